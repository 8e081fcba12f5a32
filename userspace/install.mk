# SPDX-License-Identifier: MIT
# "make install", "make uninstall", the same for the bridge to ROS 2, and "make dist".
# docs/install.md describes the folders.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man
SYSTEMDIR ?= $(PREFIX)/lib
# DKMS looks only in /usr/src. But an install under a prefix of one's own stays inside it.
SRCDIR ?= $(if $(filter-out /usr/local /usr/local/,$(PREFIX)),$(PREFIX),/usr)/src

install_folders := DESTDIR PREFIX BINDIR LIBDIR INCLUDEDIR DATADIR MANDIR SYSTEMDIR SRCDIR
run_install = $(foreach name,$(install_folders),$(name)=$(call quote,$($(name)))) packaging/install

TARBALL := $(B)/lfxbuf-$(VERSION).tar.gz

.PHONY: installable install uninstall installable-ros2 install-ros2 uninstall-ros2 dist

# DKMS builds the module, so installing needs no kernel headers.
installable: $(LIBLFXBUF) $(LIBLFXBUF_SO) $(B)/bin/lfxbuf $(GENERATOR) man

install: installable
	$(Q)$(run_install) add

# What was built names the files to remove.
uninstall: $(LIBLFXBUF_SO) man
	$(Q)$(run_install) remove

installable-ros2: $(ROS2_BRIDGE)

install-ros2: installable-ros2
	$(Q)$(run_install) add ros2

uninstall-ros2:
	$(Q)$(run_install) remove ros2

PACKAGES.install-ros2 += $(ROS2_PACKAGES)

dist: $(TARBALL)

$(TARBALL): FORCE
	$(call step,TAR,$@)packaging/make-tarball >$(@:.gz=) && gzip -9nf $(@:.gz=)

HELP += 'install: the library, the command and the source for DKMS; also PREFIX=, DESTDIR=, LIBDIR='
HELP += 'uninstall: remove them again'
HELP += 'install-ros2: the bridge to ROS 2 and its systemd unit; uninstall-ros2 removes them'
HELP += 'dist: a release tarball'
