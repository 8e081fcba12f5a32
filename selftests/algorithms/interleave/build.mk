# SPDX-License-Identifier: MIT

# Threads switch stacks with _longjmp(), which a fortified C library takes for an attack.
$(call program,$(B)/tests/interleave,$(wildcard selftests/algorithms/interleave/*.c) \
	$(addprefix selftests/harness/native/,calls.c model.c) userspace/memfd/memfd.c \
	$(lib_sources), \
	-Ikmod -include selftests/algorithms/interleave/primitives.h -U_FORTIFY_SOURCE, \
	-Xlinker --wrap=lfx_handle_alloc -Xlinker --wrap=lfx_handle_free -Xlinker --wrap=lfx_ticks)

SUITES += interleave
interleave.needs = $(B)/tests/interleave
interleave.run = $(B)/tests/interleave

LONG_SUITES += interleave-long
interleave-long.needs = $(B)/tests/interleave
interleave-long.run = $(B)/tests/interleave --long
