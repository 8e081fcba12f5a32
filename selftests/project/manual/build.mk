# SPDX-License-Identifier: MIT

SUITES += manual
manual.needs = lfxbuf-vm $(LIBLFXBUF) $(PYTHON_SITE) $(ROS2_BRIDGE)
manual.run = selftests/project/manual/run $(PYTHON) $(PYTHON_SITE)
