# SPDX-License-Identifier: MIT

$(call program,$(B)/tests/on-terminal,selftests/userspace/command/on-terminal.c,,-lutil)
GUEST_TESTS += $(patsubst %,selftests/userspace/command/command-%.sh,messages streams reports doctor)
GUEST_FILES += selftests/userspace/command/command-tap.sh $(B)/tests/on-terminal

$(call program,$(B)/tests/command-unit,selftests/userspace/command/unit.c \
	$(patsubst %,userspace/cli/%.c,args/parse fail term/text) userspace/base/escape.c \
	userspace/base/memory.c,,-lutf8proc)

SUITES += command-unit command-completion command-json
command-unit.needs = $(B)/tests/command-unit
command-unit.run = $(B)/tests/command-unit
command-completion.needs = $(B)/bin/lfxbuf
command-completion.run = selftests/userspace/command/check-completion $(B)/bin/lfxbuf
command-json.needs = guest/6.1
command-json.run = selftests/userspace/command/check-json $(VM) -k 6.1

# These depend on nothing that differs between kernels.
types_example := $(B)/examples/example-types
$(types_example).c: docs/types.md
	$(call step,GEN,$@)sed -n '/^```c$$/,/^```$$/{/^```/!p}' $< >$@

$(call program,$(types_example),$(types_example).c,-I$(GENERATED) -Wno-missing-prototypes,$(LIBLFXBUF))
$(call uses_headers,$(types_example),$(types_example).c,$(EXAMPLE_HEADERS))
$(call program,$(B)/tests/write-untyped,selftests/userspace/command/write-untyped.c,,$(LIBLFXBUF))
GUEST_TESTS.6.1 += $(patsubst %,selftests/userspace/command/command-%.sh,types topics advice \
	text looking endings services waiting)
GUEST_FILES.6.1 += docs/types.md $(types_example) $(B)/tests/write-untyped

readers_sources := $(patsubst %,selftests/userspace/command/%.c,readers fields nested fuzz) \
	$(wildcard userspace/lib/types/*.c) userspace/lib/explain/line.c \
	$(patsubst %,userspace/cli/%.c,fail args/nearest args/parse term/input term/text \
		$(addprefix json/,draft element fields_in fields_out outline plain print)) \
	userspace/cli/json/reader.cpp userspace/base/escape.c userspace/base/memory.c
readers_flags := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all
$(call program,$(B)/tests/command-readers,$(readers_sources),$(readers_flags),-lutf8proc)

# Older sanitizers cannot start where the kernel randomises many bits of an address.
run_readers = $$(setarch -R true 2>/dev/null && echo setarch -R) $(B)/tests/command-readers

SUITES += command-readers
command-readers.needs = $(B)/tests/command-readers
command-readers.run = $(run_readers)
LONG_SUITES += command-fuzz
command-fuzz.needs = $(B)/tests/command-readers
command-fuzz.run = $(run_readers) $$(date +%s) 1000000
