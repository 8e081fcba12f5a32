# SPDX-License-Identifier: MIT
# What the speed rests on, checked without a clock.

tuning_dir := selftests/userspace/tuning

tuning_ticks := -Xlinker --wrap=lfx_ticks -Xlinker --wrap=lfx_ticks_per_us

$(call program,$(B)/tests/tuning-window,$(tuning_dir)/window.c userspace/memfd/memfd.c,-O2 -Ikmod, \
	$(LIBLFXBUF) $(tuning_ticks))
$(call program,$(B)/tests/tuning-ring-pace,$(tuning_dir)/ring_pace.c userspace/memfd/memfd.c \
	userspace/lib/kinds/pause.c,-O0 -Ikmod -include $(tuning_dir)/count_relax.h, \
	$(LIBLFXBUF) $(tuning_ticks))
$(call program,$(B)/tests/tuning-inline,$(tuning_dir)/inline.c userspace/memfd/memfd.c,-O2 -Ikmod, \
	$(LIBLFXBUF) $(tuning_ticks) -Xlinker --wrap=lfx_push -Xlinker --wrap=lfx_pop)
$(call program,$(B)/tests/tuning-pause,$(tuning_dir)/pause.c userspace/memfd/memfd.c \
	$(lib_sources),-O0 -Ikmod -include $(tuning_dir)/count_relax.h,$(tuning_ticks))

SUITES += tuning-inline tuning-pause tuning-ring-pace tuning-size tuning-window
tuning-inline.needs = $(B)/tests/tuning-inline
tuning-inline.run = $(B)/tests/tuning-inline
tuning-pause.needs = $(B)/tests/tuning-pause
tuning-pause.run = $(B)/tests/tuning-pause
tuning-ring-pace.needs = $(B)/tests/tuning-ring-pace
tuning-ring-pace.run = $(B)/tests/tuning-ring-pace
tuning-window.needs = $(B)/tests/tuning-window
tuning-window.run = $(B)/tests/tuning-window
tuning-size.run = $(tuning_dir)/size-test g++ clang++

PACKAGES.test += clang g++
