# SPDX-License-Identifier: MIT
# Tests that need a guest of their own: one with an isolated CPU, whose memory they may fill.

$(call kselftest,$(B)/tests/machine,selftests/kernel/machine/machine.c,-Og)

SUITES += machine
machine.needs = guest/6.12-rt $(B)/tests/machine
machine.run = $(VM) -k 6.12-rt -m 1024 -a isolcpus=1 -f $(B)/tests/machine ./machine
