# SPDX-License-Identifier: MIT
# The programs of the last release's manual, on today's headers, library and module.

SUITES += release release-judge
release.needs = lfxbuf-vm $(LIBLFXBUF) $(PYTHON_SITE)
release.run = selftests/project/release/run $(PYTHON) $(PYTHON_SITE)
release-judge.run = selftests/project/release/judge-test

TIDY_SKIP += selftests/project/release/imu.c
PACKAGES.test += git
