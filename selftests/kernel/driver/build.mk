# SPDX-License-Identifier: MIT
# The sample driver's test, and the check of the comments that document the drivers' API.

$(call kselftest,$(B)/tests/driver,selftests/kernel/driver/driver.c,-Ikmod/sample)
GUEST_TESTS += $(B)/tests/driver

LINTS += lint/kernel-doc

.PHONY: lint/kernel-doc
lint/kernel-doc: | $(KSELFTEST_DIR)/kselftest_harness.h
	$(Q)"$$(userspace/vm/fetch source)/scripts/kernel-doc" -none -Werror \
		$$(grep -rlx --include='*.h' '/\*\*' kmod uapi userspace/include)
