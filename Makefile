# SPDX-License-Identifier: MIT
#
# "make help" lists the goals, and docs/contributing.md has examples of what follows.
#
# Each part of the tree describes itself in a build.mk. Paths there are relative to the top,
# and all output goes under $(B). These macros build things from .c and .cpp files:
#
#   $(call program,OUTPUT,SOURCES[,FLAGS[,LIBS[,COMPILER]]])
#	FLAGS serve to compile and to link. LIBS may name $(LIBLFXBUF), which is static,
#	$(LIBLFXBUF_SO), other archives under $(B), and -l options.
#   $(call kselftest,OUTPUT,SOURCES[,FLAGS[,LIBS[,COMPILER]]])
#	The same, with <kselftest_harness.h> and the static library.
#   $(call archive,OUTPUT,SOURCES[,FLAGS])
#   $(call crate,OUTPUT,FOLDER)
#	Copies the Rust crate in FOLDER to OUTPUT, and has "make lint" check it.
#	A recipe that needs $(OUTPUT.sources) runs $(call cargo,OUTPUT,ARGUMENTS).
#   $(call step,LABEL,TEXT)COMMAND
#	A quiet line for a recipe of your own. It also creates the target's folder.
#
# A build.mk appends to these variables:
#
#   ALL			what plain "make" builds
#   GUEST_TESTS		programs and scripts that print TAP, to run in every guest
#   GUEST_FILES		other files that those need in their working directory
#   GUEST_TESTS.K, GUEST_FILES.K	the same for kernel K alone, or for x86 (all but arm64)
#   SUITES, LONG_SUITES	names of suites for "make test" and "make test-long", each with
#	NAME.run	  a shell command for the host that prints TAP
#	NAME.needs	  the targets to make first; guest/K is all that booting kernel K takes
#	NAME.timeout	  its limit in seconds, if not the usual
#   DEMO_FILES		what selftests/project/demo/demo.sh needs in its working directory
#   PACKAGES.GOAL	Debian packages to install before anything is built for GOAL;
#			$(VM_PACKAGES) boot a guest, $(KERNEL_PACKAGES) build a kernel,
#			and $(RUST_PACKAGES) bring cargo
#   LINTS		further targets for "make lint"
#   TIDY_FLAGS.PATH	more compiler flags for clang-tidy, for a file or a folder's files
#   TIDY_SKIP		patterns of files that clang-tidy cannot compile
#   HELP		lines for "make help", each as 'goal: what it does'
#
# A recipe or a suite boots a guest with $(VM), whose options are in userspace/vm/run.
# A guest that sees the host's files takes $(LFXBUF_VM) COMMAND, and needs the target lfxbuf-vm.

B ?= build
KDIR ?= /lib/modules/$(shell uname -r)/build
JOBS ?= $(shell nproc)
VERSION := $(file <VERSION)
GOALS := $(or $(MAKECMDGOALS),all)

ifneq ($(words $(B)),1)
$(error B must be one path without spaces. It may be relative to the checkout)
endif
override B := $(patsubst ./%,%,$(B:/=))

ifneq ($(filter arm64%,$(KERNEL)),)
override B := $(B)/arm64
override CC := aarch64-linux-gnu-gcc
override CXX := aarch64-linux-gnu-g++
endif

MAKEFLAGS += --no-builtin-rules --no-print-directory
ifeq ($(MAKELEVEL)$(filter clean,$(GOALS)),0)
MAKEFLAGS += -j$(JOBS)
endif

export JOBS
export LFXBUF_BUILD := $(B)

# Progress goes to standard error, which leaves standard output to the guest and the tests.
ifeq ($(V),1)
Q :=
announce :=
else
Q := @
announce = $(if $(filter vm lfxbuf-vm,$(GOALS)),,printf '  %-7s %s\n' $1 $2 >&2;)
endif
step = $(Q)mkdir -p $(@D); $(call announce,$1,$2)
quote = '$(subst ','\'',$1)'

.DELETE_ON_ERROR:
.PHONY: all module clean help FORCE
all:

HELP := 'all: the module for the running kernel (or KDIR=), the library and the command'

include scripts/programs.mk
include scripts/rust.mk
include userspace/vm/guest.mk
include $(sort $(wildcard userspace/*/build.mk)) $(sort $(wildcard selftests/*/*/build.mk))
include $(wildcard userspace/install.mk debian/build.mk)
include selftests/harness/run.mk
include scripts/lint.mk

all: module $(ALL)

# The module lands in $(B)/kmod/host. KBUILD_FLAGS may hold the likes of LLVM=1 or ARCH=arm64.
# BTF is optional, and takes pahole.
module:
ifneq ($(shell test -e $(call quote,$(KDIR))/Makefile && echo found),)
	$(Q)$(call announce,KBUILD,$(B)/kmod/host/lfxbuf.ko) scripts/build-module \
		$(call quote,$(KDIR)) $(B)/kmod/host $(KBUILD_VERBOSITY) $(KBUILD_FLAGS) \
		$(if $(shell command -v pahole),,CONFIG_DEBUG_INFO_BTF_MODULES=)
else
	@echo "Not building the module: there are no kernel headers in "$(call quote,$(KDIR))"." \
		"Install linux-headers-$$(uname -r), or set KDIR." >&2
endif

clean:
	rm -rf $(B)

HELP += 'clean: remove $(B)/, but not the cached kernels'

help:
	@printf '%s\n' $(HELP) | sed 's/: /\t/' | expand -t 14
	@printf '\nB= sets the output folder, JOBS= the parallel jobs, and V=1 shows commands.\n'

# Packages are installed while this file is read, so that no job can start without them.
.PHONY: packages
packages: ; @:
packages := $(sort $(foreach goal,$(GOALS) $(if $(filter packages,$(GOALS)),$(FOR)), \
	$(PACKAGES.$(goal))))
dry_run := $(findstring n,$(filter-out -%,$(firstword $(MAKEFLAGS))))
ifneq ($(if $(dry_run),,$(packages)),)
ifneq ($(shell scripts/need-packages $(packages) && echo done),done)
$(error Packages are missing)
endif
endif
