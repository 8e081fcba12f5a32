# SPDX-License-Identifier: GPL-2.0

lfxbuf-version := $(shell cat $(src)/VERSION)

subdir-ccflags-y := -I$(src)/uapi -I$(src)/kmod -DLFXBUF_VERSION='"$(lfxbuf-version)"'

obj-m += kmod/
