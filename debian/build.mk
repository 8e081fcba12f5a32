# SPDX-License-Identifier: MIT

.PHONY: deb
deb: $(TARBALL)
	$(Q)$(call announce,DEB,$(B)) packaging/make-debs $< $(B)

PACKAGES.deb += build-essential debhelper dh-dkms python3

HELP += 'deb: Debian packages'
