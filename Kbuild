# SPDX-License-Identifier: GPL-2.0

lfxbuf-version := $(shell cat $(src)/VERSION)

# Distributions backport features, so a kernel's version does not say what it has. One run of the
# preprocessor finds out which of these names its headers define, and kmod/compat.h gets
# LFXBUF_HAVE_name for each.
lfxbuf-probed-headers := hrtimer mm sched/isolation uaccess
lfxbuf-probed-names := hrtimer_setup vm_flags_mod _inline_copy_to_user HK_TYPE_DOMAIN
# "make clean" reads this file too, but has no flags for the compiler.
ifneq ($(filter %/Makefile.build,$(MAKEFILE_LIST)),)
lfxbuf-found-names := $(sort $(shell \
	$(CC) $(NOSTDINC_FLAGS) $(LINUXINCLUDE) $(KBUILD_CPPFLAGS) $(KBUILD_CFLAGS) -DMODULE \
		$(lfxbuf-probed-headers:%=-include linux/%.h) -E -dD -P -x c /dev/null | \
	grep -owF $(lfxbuf-probed-names:%=-e %)))
endif

subdir-ccflags-y := -I$(src)/uapi -I$(src)/kmod -DLFXBUF_VERSION='"$(lfxbuf-version)"'
subdir-ccflags-y += $(lfxbuf-found-names:%=-DLFXBUF_HAVE_%)

# Before 5.18 the kernel is written in C89.
ifneq ($(filter -std=gnu89,$(KBUILD_CFLAGS)),)
subdir-ccflags-y += -std=gnu11
endif

obj-m += kmod/
