# SPDX-License-Identifier: MIT

$(foreach name,topic successor queue death noise, \
	$(call kselftest,$(B)/tests/circle-$(name),selftests/kernel/circle/$(name).c,-Og))
GUEST_TESTS += $(addprefix $(B)/tests/circle-,topic successor queue noise)

# It single-steps, which is slow under emulation.
LONG_SUITES += circle-death
circle-death.needs = guest/6.1 $(B)/tests/circle-death
circle-death.run = $(VM) -k 6.1 -f $(B)/tests/circle-death ./circle-death
