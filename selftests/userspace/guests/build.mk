# SPDX-License-Identifier: MIT
# Tests of scripts/lfxbuf-vm, of userspace/vm/run, and of the probes for kernel features.

$(call program,$(B)/tests/shared-hello,selftests/userspace/guests/hello.c,,-L$(B)/lib -llfxbuf)
$(B)/tests/shared-hello: | $(LIBLFXBUF_SO)

SUITES += lfxbuf-vm probes
lfxbuf-vm.needs = lfxbuf-vm $(B)/tests/shared-hello
lfxbuf-vm.run = selftests/userspace/guests/lfxbuf-vm-test.py $(B)/tests/shared-hello
probes.needs = kernel/6.12-rt
probes.run = selftests/userspace/guests/probes-test

PACKAGES.test += cmake
