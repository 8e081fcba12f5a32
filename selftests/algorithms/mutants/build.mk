# SPDX-License-Identifier: MIT

SUITES += mutants-apply
mutants-apply.run = selftests/algorithms/mutants/run.py --check

# MUTANTS='aba-* property' picks by the name of a mutant or of its test program.
LONG_SUITES += mutants
mutants.needs = kernel/6.1 kernel/debug
mutants.run = selftests/algorithms/mutants/run.py $(foreach pattern,$(MUTANTS),$(call quote,$(pattern)))

.PHONY: mutants
mutants: tap/mutants

PACKAGES.mutants += $(VM_PACKAGES) $(KERNEL_PACKAGES) python3
HELP += 'mutants: break the code in many ways, and see a test catch each; MUTANTS= picks some'
