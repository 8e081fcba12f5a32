# SPDX-License-Identifier: MIT

.PHONY: deb
deb: $(TARBALL)
	$(Q)$(call announce,DEB,$(B)) packaging/make-debs $< $(B)

# Without valgrind's headers the library is built without its annotations for that checker.
PACKAGES.deb += build-essential debhelper dh-dkms dh-python $(WHEEL_PACKAGES) valgrind \
	$(ROS2_PACKAGES)

HELP += 'deb: Debian packages'
