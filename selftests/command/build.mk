# SPDX-License-Identifier: MIT

$(call program,$(B)/tests/on-terminal,selftests/command/on-terminal.c,,-lutil)
GUEST_TESTS += $(patsubst %,selftests/command/command-%.sh,messages streams reports doctor)
GUEST_FILES += selftests/command/command-tap.sh $(B)/tests/on-terminal

$(call program,$(B)/tests/command-unit, \
	selftests/command/unit.c userspace/cli/parse.c userspace/cli/text.c)

SUITES += command-unit command-completion command-json
command-unit.needs = $(B)/tests/command-unit
command-unit.run = $(B)/tests/command-unit
command-completion.needs = $(B)/bin/lfxbuf
command-completion.run = selftests/command/check-completion $(B)/bin/lfxbuf
command-json.needs = guest/6.1
command-json.run = selftests/command/check-json $(VM) -k 6.1
