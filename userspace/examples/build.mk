# SPDX-License-Identifier: MIT

# example NAME,SUFFIX,LIBS: builds one, and expands to its path.
example = $(call program,$(B)/examples/example-$1,userspace/examples/$1.$2,,$3)$(B)/examples/example-$1

EXAMPLES := $(call example,raw,c,) $(call example,typed,cpp,$(LIBLFXBUF)) \
	$(foreach name,audio camera control_loop frames several subscribers update, \
		$(call example,$(name),c,$(LIBLFXBUF) -lm))
URING_EXAMPLE := $(call example,uring,c,$(LIBLFXBUF) -luring)

.PHONY: examples
examples: $(EXAMPLES) $(URING_EXAMPLE)

PACKAGES.examples += g++ liburing-dev
HELP += 'examples: the programs of userspace/examples, in $(B)/examples'
