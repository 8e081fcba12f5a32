# SPDX-License-Identifier: MIT

$(call program,$(B)/tests/types-sanitized,$(wildcard selftests/userspace/types/*.c \
	userspace/lib/types/*.c) userspace/lib/explain/line.c, \
	-O1 -fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all)

# Older sanitizers cannot start where the kernel randomises many bits of an address.
run_types = $$(setarch -R true 2>/dev/null && echo setarch -R) $(B)/tests/types-sanitized

SUITES += types
types.needs = $(B)/tests/types-sanitized
types.run = $(run_types)
LONG_SUITES += types-fuzz
types-fuzz.needs = $(B)/tests/types-sanitized
types-fuzz.run = $(run_types) $$(date +%s) 2000000
