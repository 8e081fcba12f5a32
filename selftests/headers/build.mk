# SPDX-License-Identifier: MIT

$(call program,$(B)/tests/cxx_layer,selftests/headers/cxx_layer.cpp,,$(LIBLFXBUF))
GUEST_TESTS += $(B)/tests/cxx_layer

headers_clang := clang-19

SUITES += headers
headers.run = selftests/headers/compile-test $(headers_clang)
PACKAGES.test += $(headers_clang) g++-i686-linux-gnu
