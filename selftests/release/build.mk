# SPDX-License-Identifier: MIT
# Programs of earlier releases, on today's module and library. The file "releases" lists the commits.

.PHONY: released-programs
released-programs: $(LIBLFXBUF) $(LIBLFXBUF_SO) | $(KSELFTEST_DIR)/kselftest_harness.h
	$(Q)$(call announce,BUILD,$(B)/release) selftests/release/build

SUITES += release
release.needs = guest/6.1 released-programs
release.run = selftests/release/run $(PROGRAMS)

PACKAGES.test += git
