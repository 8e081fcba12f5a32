# SPDX-License-Identifier: MIT

headers_clang := clang-19

SUITES += headers
headers.run = selftests/userspace/headers/compile-test $(headers_clang)
PACKAGES.test += $(headers_clang) g++-i686-linux-gnu

# The quick suite has stand-ins for these libraries' macros.
LONG_SUITES += neighbours
neighbours.run = selftests/userspace/headers/neighbours-test
PACKAGES.test-long += g++ libboost-dev libncurses-dev libx11-dev pkgconf python3-dev qtbase5-dev

TIDY_SKIP += selftests/userspace/headers/flexible.cpp selftests/userspace/headers/removed.cpp
