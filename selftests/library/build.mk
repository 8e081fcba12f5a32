# SPDX-License-Identifier: MIT

library_tests := $(filter-out compat peer32, \
	$(basename $(notdir $(wildcard selftests/library/*.c))))

# The harness's assertions are large, and optimising them takes longer than running them.
$(foreach name,$(library_tests) compat, \
	$(call kselftest,$(B)/tests/library-$(name),selftests/library/$(name).c,-Og))
GUEST_TESTS += $(library_tests:%=$(B)/tests/library-%)

$(call program,$(B)/tests/library-peer32,selftests/library/peer32.c \
	$(wildcard userspace/lib/*.c),-static,,i686-linux-gnu-gcc)
GUEST_TESTS.x86 += $(B)/tests/library-compat
GUEST_FILES.x86 += $(B)/tests/library-peer32
