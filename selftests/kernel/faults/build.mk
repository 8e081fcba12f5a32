# SPDX-License-Identifier: MIT

fault_names := inject random

$(foreach name,$(fault_names),$(call kselftest,$(B)/tests/fault-$(name), \
	selftests/kernel/faults/$(name).c,,$(LIBPARTY)))

# Debian's kernels can neither inject faults nor tell when one did harm.
GUEST_TESTS.debug += $(fault_names:%=$(B)/tests/fault-%)
GUEST_TESTS.coverage += $(fault_names:%=$(B)/tests/fault-%)
