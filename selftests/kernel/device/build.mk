# SPDX-License-Identifier: MIT

device_tests := $(patsubst selftests/kernel/device/%.c,%,$(wildcard selftests/kernel/device/*.c))

# The harness's assertions are large, and optimising them takes longer than running them.
$(foreach name,$(device_tests),$(call kselftest,$(B)/tests/device-$(name),selftests/kernel/device/$(name).c,-Og))
GUEST_TESTS += $(device_tests:%=$(B)/tests/device-%)
