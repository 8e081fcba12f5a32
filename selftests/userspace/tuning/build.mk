# SPDX-License-Identifier: MIT
# What the speed rests on, checked without a clock.

tuning_dir := selftests/userspace/tuning

$(call program,$(B)/tests/tuning-inline,$(tuning_dir)/inline.c userspace/memfd/memfd.c,-O2 -Ikmod, \
	$(LIBLFXBUF) -Xlinker --wrap=lfx_push -Xlinker --wrap=lfx_pop)
$(call program,$(B)/tests/tuning-pause,$(tuning_dir)/pause.c userspace/memfd/memfd.c \
	$(lib_sources),-O0 -Ikmod -include $(tuning_dir)/count_relax.h)

SUITES += tuning-inline tuning-pause tuning-size
tuning-inline.needs = $(B)/tests/tuning-inline
tuning-inline.run = $(B)/tests/tuning-inline
tuning-pause.needs = $(B)/tests/tuning-pause
tuning-pause.run = $(B)/tests/tuning-pause
tuning-size.run = $(tuning_dir)/size-test g++ clang++

PACKAGES.test += clang g++
