# SPDX-License-Identifier: MIT

.PHONY: deb
deb: $(TARBALL)
	$(Q)$(call announce,DEB,$(B)) packaging/make-debs $< $(B)

PACKAGES.deb += build-essential debhelper dh-dkms dh-python python3 python3-dev

HELP += 'deb: Debian packages'
