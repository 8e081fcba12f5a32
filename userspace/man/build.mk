# SPDX-License-Identifier: MIT

man_stamp := $(B)/man/generated
man_examples := $(wildcard userspace/man/examples/*.c)
man_sources := $(wildcard userspace/man/*.py userspace/man/*.in) $(man_examples) \
	$(wildcard userspace/include/*.h userspace/include/lfxbuf/*.h) \
	uapi/lfxbuf/abi.h uapi/lfxbuf/shared.h VERSION

.PHONY: man lint/man
man: $(man_stamp)

$(man_stamp): $(man_sources)
	$(call step,MAN,$(@D))rm -rf $(@D)/man3 $(@D)/man4 && \
		python3 -B userspace/man/generate.py $(VERSION) $(@D) && touch $@

lint/man: man
	$(Q)mandoc -Tlint $(B)/man/man3/*.3 $(B)/man/man4/*.4

LINTS += lint/man
PACKAGES.lint += mandoc python3

SUITES += man
man.needs = man
man.run = userspace/man/pages-test $(B)/man

man_program = $(1:userspace/man/examples/%.c=$(B)/tests/example-%)
$(foreach source,$(man_examples), \
	$(call program,$(call man_program,$(source)),$(source),,$(LIBLFXBUF_SO)))
GUEST_TESTS.6.1 += userspace/man/examples-test
GUEST_FILES.6.1 += $(man_examples) $(call man_program,$(man_examples))

HELP += 'man: the manual pages of the library and the device, in $(B)/man'
