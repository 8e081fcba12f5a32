# SPDX-License-Identifier: MIT

$(call program,$(B)/tests/property,$(wildcard selftests/algorithms/property/*.c) \
	$(addprefix selftests/harness/native/,calls.c model.c) userspace/memfd/memfd.c,-Ikmod,$(LIBLFXBUF))

SUITES += property
property.needs = $(B)/tests/property
property.run = $(B)/tests/property

# Other seeds each time.
LONG_SUITES += property-long
property-long.needs = $(B)/tests/property
property-long.run = $(B)/tests/property '*' $$(date +%s)0000 5000
