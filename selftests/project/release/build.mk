# SPDX-License-Identifier: MIT
# Programs of earlier releases, on today's module and library. The file "releases" lists the commits.

$(call program,$(B)/tests/release-peer,selftests/project/release/peer.c,,$(LIBLFXBUF))

.PHONY: released-programs
released-programs: $(LIBLFXBUF) $(LIBLFXBUF_SO) module/6.1 | $(KSELFTEST_DIR)/kselftest_harness.h
	$(Q)$(call announce,BUILD,$(B)/release) selftests/project/release/build

SUITES += release
release.needs = guest/6.1 released-programs $(B)/tests/release-peer
release.run = selftests/project/release/run $(PROGRAMS)

PACKAGES.test += git
