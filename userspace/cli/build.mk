# SPDX-License-Identifier: MIT

# With the static library, the command runs from the build folder and from any PREFIX.
$(call program,$(B)/bin/lfxbuf,$(wildcard userspace/cli/*.c),,$(LIBLFXBUF))
ALL += $(B)/bin/lfxbuf

.PHONY: lint/command-manual
lint/command-manual:
	$(Q)mandoc -Tlint userspace/cli/lfxbuf.1

LINTS += lint/command-manual
PACKAGES.lint += mandoc
