# SPDX-License-Identifier: MIT

# example NAME,SUFFIX,LIBS[,FLAGS]: builds one, and expands to its path.
example = $(call program,$(B)/examples/example-$1,userspace/examples/$1.$2,$4,$3)$(B)/examples/example-$1

EXAMPLE_HEADERS := $(call headers_of,userspace/examples/types)

EXAMPLES := $(call example,raw,c,) $(call example,typed,cpp,$(LIBLFXBUF)) \
	$(foreach name,audio camera control_loop frames several subscribers update, \
		$(call example,$(name),c,$(LIBLFXBUF) -lm))
ROBOT_EXAMPLE := $(call example,robot,cpp,$(LIBLFXBUF),-I$(GENERATED))
$(call uses_headers,$(ROBOT_EXAMPLE),userspace/examples/robot.cpp,$(EXAMPLE_HEADERS))
URING_EXAMPLE := $(call example,uring,c,$(LIBLFXBUF) -luring)

lint/mypy/userspace/examples/%: export MYPYPATH := userspace/python

.PHONY: examples
examples: $(EXAMPLES) $(ROBOT_EXAMPLE) $(URING_EXAMPLE)

PACKAGES.examples += g++ liburing-dev
HELP += 'examples: the programs of userspace/examples, in $(B)/examples'
