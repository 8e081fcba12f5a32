# SPDX-License-Identifier: MIT
# <lfxbuf.hpp> on the device. Without optimisation it builds faster, the compiler removes no
# copy that the header makes, and files with and without exceptions share their inline functions.

cxx_manual := $(B)/tests/cxx-manual
cxx_no_exceptions := $(B)/tests/cxx_no_exceptions.a

# The suite generate-headers compiles these too.
service_types := selftests/userspace/generate/types
SERVICE_HEADERS := $(patsubst $(service_types)/%.srv,$(GENERATED)/lfx/msg/%.hpp, \
	$(wildcard $(service_types)/*/srv/*.srv))
cxx_headers := $(EXAMPLE_HEADERS) $(SERVICE_HEADERS)

$(GENERATED)/lfx/msg/%.hpp: $(service_types)/%.srv $(GENERATOR) $(call messages_in,userspace/examples/types)
	$(call step,GEN,$@)$(GENERATOR) --path $(service_types) --path userspace/examples/types \
		$(basename $@) $* && touch $@ $(basename $@).h

$(cxx_manual)/snippets.hpp: docs/cxx.md selftests/project/manual/extract
	$(call step,GEN,$@)rm -f $(@D)/* && selftests/project/manual/extract $< $(@D) && \
		cat $$(ls -v $(@D)/cpp-*) >$@

$(call archive,$(cxx_no_exceptions),selftests/userspace/cxx/no_exceptions.cpp, \
	-O0 -g1 -fno-exceptions -I$(cxx_manual) -I$(GENERATED))
$(call objects,$(cxx_no_exceptions),selftests/userspace/cxx/no_exceptions.cpp) \
lint/tidy/selftests/userspace/cxx/no_exceptions.cpp: $(cxx_manual)/snippets.hpp $(cxx_headers)

$(call program,$(B)/tests/cxx_layer,selftests/userspace/cxx/main.cpp,-O0 -g1 -I$(GENERATED), \
	$(cxx_no_exceptions) $(LIBLFXBUF))
$(call uses_headers,$(B)/tests/cxx_layer,selftests/userspace/cxx/main.cpp,$(cxx_headers))
# It adds nothing to what the kernel sees from C, so one kernel of each processor is enough.
GUEST_TESTS.6.1 += $(B)/tests/cxx_layer
GUEST_TESTS.arm64 += $(B)/tests/cxx_layer
