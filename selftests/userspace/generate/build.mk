# SPDX-License-Identifier: MIT
# Generated code. selftests/userspace/cxx has it on every kind of channel.

generate_dir := selftests/userspace/generate
generate_headers := $(call headers_of,$(generate_dir)/types) $(EXAMPLE_HEADERS)

generated_sources := $(patsubst %,$(generate_dir)/%,reference.c from_c.c from_cxx.cpp)
generated_flags := -I$(GENERATED) -O0 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
$(call program,$(B)/tests/generated,$(generated_sources),$(generated_flags),$(LIBLFXBUF))
$(call uses_headers,$(B)/tests/generated,$(generated_sources),$(generate_headers))

SUITES += generate-messages generate-headers
generate-messages.needs = $(B)/tests/generated
# Older sanitizers cannot start where the kernel randomises many bits of an address.
generate-messages.run = $$(setarch -R true 2>/dev/null && echo setarch -R) $(B)/tests/generated
generate-headers.needs = $(B)/bin/lfxbuf $(GENERATOR) $(generate_headers) $(SERVICE_HEADERS)
generate-headers.run = $(generate_dir)/check-headers $(headers_clang)

$(call program,$(B)/tests/generated_in_place,$(generate_dir)/in_place.c,-I$(GENERATED),$(LIBLFXBUF))
$(call uses_headers,$(B)/tests/generated_in_place,$(generate_dir)/in_place.c,$(EXAMPLE_HEADERS))
GUEST_TESTS.6.1 += $(B)/tests/generated_in_place

TIDY_SKIP += $(generate_dir)/misuse.cpp
