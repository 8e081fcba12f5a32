# SPDX-License-Identifier: MIT

SUITES += install install-source
install.needs = installable installable-ros2
install.run = selftests/project/install/host
install-source.needs = kernel/6.1
install-source.run = selftests/project/install/source

LONG_SUITES += debian fresh
debian.needs = deb
debian.run = selftests/project/install/debian $(B)/*lfxbuf*_$(VERSION)_*.deb
debian.timeout = 5400
fresh.run = selftests/project/install/fresh

PACKAGES.test += cmake fakeroot kmod pkgconf $(ROS2_PACKAGES)
PACKAGES.test-long += $(PACKAGES.deb) debootstrap e2fsprogs git lintian
