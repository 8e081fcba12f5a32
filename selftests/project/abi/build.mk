# SPDX-License-Identifier: MIT

SUITES += abi
abi.needs = $(LIBLFXBUF_SO) module/6.1
abi.run = selftests/project/abi/run $(LIBLFXBUF_SO) $(B)/kmod/6.1/lfxbuf.ko
