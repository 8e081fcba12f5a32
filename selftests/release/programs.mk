# SPDX-License-Identifier: MIT
# Read in a release's own tree, after its Makefile. It fills a folder for each way in which that
# release's programs can meet today's code:
#
#   static/	as they were released, with the release's library linked in
#   shared/	linked against the release's liblfxbuf.so.1, to be run with today's

library_programs := $(filter $(B)/tests/library-%,$(GUEST_TESTS) $(GUEST_TESTS.x86)) \
	$(B)/tests/cxx_layer $(EXAMPLES) $(URING_EXAMPLE) $(B)/bin/lfxbuf
helpers := $(B)/tests/library-peer32 $(B)/tests/on-terminal $(B)/examples/example-readme \
	selftests/examples/examples.sh $(wildcard selftests/command/command-*.sh)
device_programs := $(filter $(B)/tests/device-%,$(GUEST_TESTS))

define copy_rule
release-programs: $1/$(notdir $2)
$1/$(notdir $2): $2
	mkdir -p $1 && cp $$< $$@
endef

define shared_rule
release-programs: shared/$(notdir $1)
shared/$(notdir $1): $1 $(LIBLFXBUF_SO)
	mkdir -p shared && $(CXX) -pthread -Wl,--as-needed -o $$@ \
		$$$$(find $(call object_dir,$1) -name '*.o') \
		$(patsubst $(LIBLFXBUF),$(LIBLFXBUF_SO),$($1.libs))
endef

.PHONY: release-programs
$(foreach file,$(device_programs) $(library_programs) $(helpers),$(eval $(call copy_rule,static,$(file))))
$(foreach file,$(helpers),$(eval $(call copy_rule,shared,$(file))))
$(foreach file,$(library_programs),$(eval $(call shared_rule,$(file))))
