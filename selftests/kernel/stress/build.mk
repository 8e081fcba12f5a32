# SPDX-License-Identifier: MIT

stress_names := traffic xbuf death edge noise service-noise
stress_programs := $(stress_names:%=$(B)/tests/stress-%)

# Without shared libraries, the thousands of forks are cheaper.
stress_flags.death := -static
$(foreach name,$(stress_names),$(call kselftest,$(B)/tests/stress-$(name), \
	selftests/kernel/stress/$(subst -,_,$(name)).c,$(stress_flags.$(name)),$(LIBPARTY)))
GUEST_TESTS += $(stress_programs)

$(call kselftest,$(B)/tests/stress-kills,selftests/kernel/stress/kills.c,-static)
$(call kselftest,$(B)/tests/stress-service-kills,selftests/kernel/stress/service_kills.c,-static)
kills_programs := $(B)/tests/stress-kills $(B)/tests/stress-service-kills
GUEST_TESTS.6.1 += $(kills_programs)
GUEST_TESTS.debug += $(B)/tests/stress-kills

KILLS ?= 100000
LONG_SUITES += kills
kills.needs = guest/6.1 $(kills_programs)
kills.run = $(VM) -t 3300 $(call vm_files,selftests/kernel/stress/kills $(TAP_SH) $(kills_programs)) \
	"./kills $(KILLS) $$(date +%s)"

# A million rounds of edge-triggered epoll, over 40 routes.
define edge_suite
LONG_SUITES += edge-$1
edge-$1.needs = guest/$1 $(B)/tests/stress-edge
edge-$1.run = $(VM) -k $1 -t 3300 -f $(B)/tests/stress-edge \
	'LFXBUF_EDGE_ROUNDS=50000 LFXBUF_CASE_TIMEOUT=900 ./stress-edge'
endef
$(foreach kernel,6.1 6.12-rt debug,$(eval $(call edge_suite,$(kernel))))

# The program that is running when the time is up finishes first.
SOAK_SECONDS ?= 600
soak_programs := $(B)/tests/fault-random $(stress_programs)

LONG_SUITES += soak
soak.needs = guest/debug $(soak_programs)
soak.timeout = $(shell expr $(SOAK_SECONDS) + 1000)
soak.run = $(VM) -k debug -t $$(($(SOAK_SECONDS) + 900)) \
	$(call vm_files,selftests/kernel/stress/soak $(TAP_SH) $(soak_programs)) \
	'./soak $(SOAK_SECONDS) $(notdir $(soak_programs))'
