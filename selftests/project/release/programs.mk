# SPDX-License-Identifier: MIT
# Read in a release's own tree, after its Makefile. It fills a folder for each way in which that
# release's programs can meet today's code:
#
#   static/	as they were released, with the release's library linked in
#   shared/	linked against the release's liblfxbuf.so.1, to be run with today's
#   rebuilt/	compiled anew, with today's headers and library

$(call program,$(B)/tests/peer,today/release/peer.c,,$(LIBLFXBUF))

library_programs := $(B)/tests/cxx_layer $(EXAMPLES) $(URING_EXAMPLE) $(B)/bin/lfxbuf \
	$(filter $(B)/tests/library-%,$(GUEST_TESTS) $(GUEST_TESTS.x86))
example_helpers := $(B)/examples/example-readme selftests/userspace/examples/examples.sh
helpers := $(example_helpers) $(B)/tests/library-peer32
# These are slow, and the library's tests show as much of the static library.
command_tests := $(B)/tests/on-terminal $(wildcard selftests/userspace/command/command-*.sh)
mixed_test := $(B)/tests/peer today/release/mixed.sh
device_programs := $(filter $(B)/tests/device-% $(B)/tests/driver,$(GUEST_TESTS))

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

# Today's folders come first, so no header of the release is found. A new warning counts as a
# break, since users build with -Werror too.
todays_headers := $(shell find today/uapi/ today/include/ -type f)
TODAY := -Itoday/uapi -Itoday/include -Werror
compiler_for = $(if $(filter %.cpp,$1),$(CXX) $(TODAY) $(BASE_FLAGS.cpp),$(CC) $(TODAY) $(BASE_FLAGS.c))

$(B)/rebuilt/%.o: % $(todays_headers)
	mkdir -p $(@D) && $(call compiler_for,$<) -O2 -c -o $@ $<

# The tests are large, so they are only checked.
$(B)/rebuilt/tests-compile: $(todays_headers) | $(KSELFTEST_DIR)/kselftest_harness.h
	$(call compiler_for,.c) $(KSELFTEST_FLAGS) -fsyntax-only \
		$(wildcard selftests/kernel/device/*.c selftests/userspace/library/*.c)
	mkdir -p $(@D) && touch $@

define rebuilt_rule
release-programs: rebuilt/$(notdir $1)
rebuilt/$(notdir $1): $(patsubst %,$(B)/rebuilt/%.o,$2) today/lib/liblfxbuf.a
	mkdir -p rebuilt && $(CXX) -pthread -Wl,--as-needed -o $$@ $$^ \
		$(filter-out $(LIBLFXBUF),$($1.libs))
endef

.PHONY: release-programs
release-programs: $(B)/rebuilt/tests-compile
$(foreach file,$(device_programs) $(library_programs) $(helpers) $(mixed_test), \
	$(eval $(call copy_rule,static,$(file))))
$(foreach file,$(helpers) $(command_tests),$(eval $(call copy_rule,shared,$(file))))
$(foreach file,$(library_programs),$(eval $(call shared_rule,$(file))))
$(foreach file,$(example_helpers),$(eval $(call copy_rule,rebuilt,$(file))))
$(foreach source,$(wildcard userspace/examples/*.c userspace/examples/*.cpp), \
	$(eval $(call rebuilt_rule,$(B)/examples/example-$(basename $(notdir $(source))),$(source))))
$(eval $(call rebuilt_rule,$(B)/tests/cxx_layer,selftests/userspace/headers/cxx_layer.cpp))
$(eval $(call rebuilt_rule,$(B)/bin/lfxbuf,$(wildcard userspace/cli/*.c)))
