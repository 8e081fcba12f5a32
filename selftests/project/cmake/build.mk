# SPDX-License-Identifier: MIT

SUITES += cmake
cmake.needs = installable lfxbuf-vm $(PYTHON_SITE)
cmake.run = selftests/project/cmake/run $(PYTHON) $(PYTHON_SITE)

LONG_SUITES += ctest
ctest.needs = lfxbuf-vm
ctest.run = selftests/project/cmake/run ctest

PACKAGES.test += cmake g++ git
PACKAGES.test-long += cmake g++ gcc-aarch64-linux-gnu libc6-dev-arm64-cross ninja-build

# Only CMake makes their headers.
TIDY_SKIP += selftests/project/cmake/user/typed.%
