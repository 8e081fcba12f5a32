# SPDX-License-Identifier: MIT

$(call program,$(B)/demo/demo-step,$(wildcard userspace/demo/*.c),,$(LIBLFXBUF))
DEMO_FILES += $(B)/demo/demo-step
