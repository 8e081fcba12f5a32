# SPDX-License-Identifier: MIT

abi_module := $(B)/kmod/6.1/lfxbuf.ko

SUITES += abi
abi.needs = $(LIBLFXBUF_SO) module/6.1
abi.run = selftests/project/abi/run $(LIBLFXBUF_SO) $(abi_module)

# The numbers in uapi.c, inline.c and type.c are changed only by editing them.
.PHONY: abi-baseline
abi-baseline: $(abi.needs)
	$(Q)selftests/project/abi/describe library $(LIBLFXBUF_SO) >$(B)/liblfxbuf.abi
	$(Q)selftests/project/abi/describe module $(abi_module) >$(B)/lfxbuf.symbols
	$(Q)mv $(B)/liblfxbuf.abi $(B)/lfxbuf.symbols selftests/project/abi

PACKAGES.test += abigail-tools
PACKAGES.abi-baseline += abigail-tools $(MODULE_PACKAGES)

HELP += 'abi-baseline: record what the library and the module export now'
