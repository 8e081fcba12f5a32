# SPDX-License-Identifier: MIT
# The test goals. Each suite is a target, suite/NAME, so that make runs some while it still
# builds what others need.

# A suite that calls make starts afresh, not as part of this run.
RUN_SUITES := env -u MAKEFLAGS -u MAKELEVEL -u RESUME selftests/harness/run-suites.py

# guest_list VARIABLE,KERNEL: what is registered for that kernel.
guest_list = $($1) $(if $(filter arm64%,$2),,$($1.x86)) $($1.$2)
guest_tests = $(filter $(or $(GUEST_ONLY.$1),%),$(call guest_list,GUEST_TESTS,$1))
guest_files = $(sort $(call guest_tests,$1) $(call guest_list,GUEST_FILES,$1))

# Emulating arm64 is slow, and these are the tests that the size of a page bears on.
GUEST_ONLY.arm64-16k := $(addprefix $(B)/tests/,device-% library-% circle-%)

# PROGRAMS='a b' narrows the guest suites to the programs of those names.
chosen_programs = $(filter $(or $(addprefix %/,$(PROGRAMS)),%),$(call guest_tests,$1))

# "make test" runs every program on 6.1. On its other kernels it repeats those that are registered
# for that kernel alone, and these: what works the module directly, for the debug kernel's checks,
# and what sleeps and wakes, for PREEMPT_RT. The rest are in the long suite rest-KERNEL.
QUICK.debug := $(addprefix $(B)/tests/,device-% circle-topic circle-queue circle-noise driver \
	wait-hangup wait-uring stress-noise)
QUICK.6.12-rt := $(addprefix $(B)/tests/,driver wait-% %-interrupt %-service-wait \
	stress-traffic stress-edge)
quick_patterns = $(if $(PROGRAMS),%,$(or $(QUICK.$1),%)) $(GUEST_TESTS.$1)
quick_programs = $(filter $(call quick_patterns,$1),$(call chosen_programs,$1))
other_programs = $(filter-out $(QUICK.$1) $(GUEST_TESTS.$1),$(call chosen_programs,$1))

# program_suite NAME,KERNEL,FUNCTION: runs the programs that FUNCTION gives for KERNEL.
# The suite's own limit is the one that counts, but the guest's comes first and explains more.
define program_suite
$1.needs = guest/$2 $$(call $3,$2) $$(call guest_list,GUEST_FILES,$2)
$1.run = $(VM) -k $2 -t $$(GUEST_TIMEOUT) $$(vm_options) \
	$$(call vm_files,selftests/harness/run-programs $$(sort $$(filter-out guest/%,$$($1.needs)))) \
	'./run-programs $$(notdir $$(call $3,$2))'
endef
$(foreach kernel,$(KERNELS),$(eval $(call program_suite,guest-$(kernel),$(kernel),quick_programs)))
$(foreach kernel,debug 6.12-rt,$(eval $(call program_suite,rest-$(kernel),$(kernel),other_programs)))

define kunit_suite
kunit-$1.needs = guest/$1
kunit-$1.run = $(VM) -k $1 -t $$(GUEST_TIMEOUT) $$(vm_options) -f selftests/harness/run-kunit \
	'./run-kunit /lfxbuf_kunit.ko'
endef
$(foreach kernel,$(KERNELS),$(eval $(call kunit_suite,$(kernel))))

# Programs for arm64 take another compiler, and so another run of make.
# Both kernels use the same programs, so one run builds at a time.
define cross_suite
guest-$1.needs = kernel/$1
guest-$1.run = mkdir -p $(B) && flock $(B)/arm64.lock $$(MAKE) KERNEL=$1 needs/guest-$1 && \
	$$(MAKE) KERNEL=$1 tap/guest-$1
endef
ifeq ($(filter arm64%,$(KERNEL)),)
$(foreach kernel,$(filter arm64%,$(KERNELS)),$(eval $(call cross_suite,$(kernel))))
endif

# The same programs on this machine, whose owner has loaded the module.
local.needs = $(call guest_files,local) $(ALL)
local.run = rm -rf $(B)/local && mkdir $(B)/local && cp $(call guest_files,local) $(B)/local && \
	PATH="$$(realpath -m $(B)/bin):$$PATH" LD_LIBRARY_PATH="$$(realpath $(B)/lib)" \
	selftests/harness/run-programs $(addprefix $(B)/local/,$(notdir $(call chosen_programs,local)))

SUITES += runner
runner.run = selftests/harness/run-suites-test

# Those that wait for a kernel to be built come first, so that the build starts at once.
SUITES := kunit-debug guest-debug guest-6.1 guest-6.12-rt $(SUITES)
# The longest of the long suites come first, so that no core is idle at the end.
LONGEST := mutants kills guest-5.10 guest-newest-rt guest-arm64-16k guest-arm64 kunit-kcsan \
	guest-kcsan debian rest-debug rest-6.12-rt
LONG_SUITES := $(LONGEST) $(filter-out $(LONGEST),$(LONG_SUITES))
known_suites := $(sort $(SUITES) $(LONG_SUITES) $(KERNELS:%=guest-%) $(KERNELS:%=kunit-%) local)

is_long = $(filter $1,$(LONG_SUITES))
GUEST_TIMEOUT = $(if $(call is_long,$*),3300,1080)
suite_timeout = $(or $($1.timeout),$(if $(call is_long,$1),3600,1200))
suite_log = $(1:%=$(B)/logs/%.log)

.PHONY: test test-long kunit selftest $(foreach step,needs suite tap,$(known_suites:%=$(step)/%))

$(known_suites:%=needs/%): needs/%: $$($$*.needs)
	@:

$(known_suites:%=suite/%): suite/%: $$($$*.needs)
	$(Q)$(RUN_SUITES) run $(call suite_log,$*) $(call suite_timeout,$*) $(call quote,$($*.run))

$(known_suites:%=tap/%): tap/%: $$($$*.needs)
	$(Q)$($*.run)

# A word of ONLY is a suite's name, or else the start of some names.
only_patterns = $(foreach word,$(ONLY),$(or $(filter $(word),$1),$(word)%))
only = $(filter $(or $(only_patterns),%),$1)
test: suites = $(call only,$(SUITES))
test-long: suites = $(call only,$(LONG_SUITES))
kunit: suites = kunit-$(or $(KERNEL),debug)
selftest: suites = local

# RESUME=1 keeps the result of each suite that has passed, and runs the others.
kept = $(if $(filter-out 0 n no,$(RESUME)),$(shell $(RUN_SUITES) passed $(call suite_log,$(suites))))

# run_suites CHOSEN,KEPT
define run_suites
$(if $2,@echo 'Kept from an earlier run: $2')
$(Q)rm -f $(call suite_log,$(filter-out $2,$1))
+$(Q)$(if $(filter-out $2,$1),$(MAKE) -k $(addprefix suite/,$(filter-out $2,$1)) || true)
$(Q)$(RUN_SUITES) report $(call suite_log,$1)
endef

# A suite that fails to build leaves no log, which the report counts as a failure.
test test-long kunit selftest:
	$(call run_suites,$(suites),$(kept))

TEST_PACKAGES := $(VM_PACKAGES) $(KERNEL_PACKAGES) g++ gcc-i686-linux-gnu libc6-dev-i386-cross \
	liburing-dev python3
PACKAGES.test += $(TEST_PACKAGES)
PACKAGES.test-long += $(PACKAGES.test) $(ARM64_PACKAGES)
PACKAGES.selftest += $(filter-out qemu-%,$(PACKAGES.test))
PACKAGES.kunit += $(VM_PACKAGES) $(KERNEL_PACKAGES) python3

HELP += 'test: the quick suites; ONLY= picks by name or prefix from $(SUITES)'
HELP += 'test-long: the long suites; RESUME=1 skips those that have passed: $(LONG_SUITES)'
HELP += 'kunit: the KUnit suites alone'
HELP += 'selftest: the guest tests on this machine, once you have loaded the module'
