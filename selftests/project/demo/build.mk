# SPDX-License-Identifier: MIT

$(call program,$(B)/demo/demo-step,$(wildcard selftests/project/demo/*.c),,$(LIBLFXBUF))
DEMO_FILES += $(B)/demo/demo-step $(B)/examples/example-subscribers
