# SPDX-License-Identifier: MIT

library_tests := $(filter-out compat peer32, \
	$(basename $(notdir $(wildcard selftests/userspace/library/*.c))))

# The harness's assertions are large, and optimising them takes longer than running them.
$(foreach name,$(library_tests) compat, \
	$(call kselftest,$(B)/tests/library-$(name),selftests/userspace/library/$(name).c,-Og))

# These test the library more than the module, so one kernel of "make test" is enough.
library_only := alignment departure explain fork interrupt loan presence receive rivals service status system \
	times typed
GUEST_TESTS += $(patsubst %,$(B)/tests/library-%,$(filter-out $(library_only),$(library_tests)))
$(foreach kernel,6.1 5.10 newest-rt arm64 arm64-16k local, \
	$(eval GUEST_TESTS.$(kernel) += $(library_only:%=$(B)/tests/library-%)))

$(call program,$(B)/tests/library-peer32,selftests/userspace/library/peer32.c \
	$(wildcard userspace/lib/*/*.c),-static,,i686-linux-gnu-gcc)
GUEST_TESTS.x86 += $(B)/tests/library-compat
GUEST_FILES.x86 += $(B)/tests/library-peer32

# It changes the clock source, so it stays off a machine whose owner runs "make selftest".
GUEST_TESTS.6.1 += selftests/userspace/library/library-coarse-clock.sh
GUEST_FILES.6.1 += $(B)/tests/library-times
