# SPDX-License-Identifier: MIT

$(foreach name,topic queue death noise, \
	$(call kselftest,$(B)/tests/circle-$(name),selftests/circle/$(name).c,-Og))
GUEST_TESTS += $(addprefix $(B)/tests/circle-,topic queue noise)
# It single-steps, and a compare-and-swap of an ARMv8.0 never succeeds that way.
GUEST_TESTS.x86 += $(B)/tests/circle-death
