# SPDX-License-Identifier: MIT
# Line coverage of the module, from KUnit and the guest programs. PROGRAMS= narrows the latter.

coverage_out := $(B)/coverage
coverage_files = selftests/project/coverage/collect selftests/harness/run-kunit selftests/harness/run-programs \
	$(sort $(call chosen_programs,coverage) $(call guest_list,GUEST_FILES,coverage))

LONG_SUITES += coverage
coverage.needs = guest/coverage $(coverage_files)
coverage.run = rm -rf $(coverage_out) && \
	$(VM) -k coverage -t $(GUEST_TIMEOUT) -o $(coverage_out) $(call vm_files,$(coverage_files)) \
	'./collect $(notdir $(call chosen_programs,coverage))' && \
	selftests/project/coverage/report.py $(coverage_out) $(B)/kmod/coverage/src

SUITES += coverage-report
coverage-report.run = selftests/project/coverage/report-test

.PHONY: coverage
coverage: tap/coverage

PACKAGES.coverage += $(PACKAGES.test)

HELP += 'coverage: the lines of kmod/ and uapi/ that the tests miss'
