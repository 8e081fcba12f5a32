# SPDX-License-Identifier: MIT

bench_dir := userspace/bench
bench := $(B)/bench/bench
bench_syscall := $(B)/bench/bench-syscall
bench_frame := $(B)/bench/libframe.a
bench_dpdk := $(B)/bench/dpdk
bench_results := $(B)/bench.jsonl

# Everything measured gets the same flags. NDEBUG takes out the peers' assertions.
bench_flags := -DNDEBUG -I. -Ikmod -isystem $(bench_dpdk)/include -isystem $(bench_dpdk)/arch \
	-isystem $(B)/bench/iceoryx
# The old kind of rpath also serves the libraries that librte_ring needs.
bench_peers := -L$(bench_dpdk)/lib -lrte_ring \
	'-Wl,--disable-new-dtags,-rpath,$$ORIGIN/dpdk/lib,-rpath-link,$(bench_dpdk)/lib' \
	-ljack $(addprefix -liceoryx_,posh_roudi posh hoofs platform)

# The families run in the reverse of this order.
bench_cases := $(patsubst %,$(bench_dir)/%.cpp,depth mpmc xbuf zero_copy ring)

$(call archive,$(bench_frame),$(patsubst %,$(bench_dir)/%.cpp,main run channel) \
	userspace/memfd/memfd.c,$(bench_flags))
$(call program,$(bench),$(bench_cases),$(bench_flags),$(bench_frame) $(LIBLFXBUF) $(bench_peers))
$(call program,$(bench_syscall),$(bench_dir)/syscall.cpp,$(bench_flags), \
	$(bench_frame) $(LIBLFXBUF))

$(call objects,$(bench),$(bench_cases)) $(bench_cases:%=lint/tidy/%): \
	| $(bench_dpdk)/lib $(B)/bench/iceoryx

$(bench_dpdk)/lib:
	$(call step,FETCH,$(@D))$(bench_dir)/fetch-dpdk $(@D)

# Its folder has the version in its name, and may not be installed yet when this is read.
$(B)/bench/iceoryx:
	$(Q)mkdir -p $(@D) && ln -sfn /usr/include/iceoryx/v2.* $@

# Which of the two programs ONLY asks for. IMPL alone picks among the native cases.
bench_only_syscall := $(foreach p,$(ONLY),$(if $(filter $p%,syscall)$(filter syscall%,$p),$p))
bench_wants_native := $(if $(ONLY),$(filter-out $(bench_only_syscall),$(ONLY)),y)
bench_wants_syscall := $(if $(ONLY)$(IMPL),$(strip $(bench_only_syscall)),y)
bench_wants_guest := $(if $(shell test -w /dev/lfxbuf && echo y),,$(bench_wants_syscall))
bench_kernel := $(or $(KERNEL),6.1)

bench_args = --json $(if $(IMPL),--impl $(call quote,$(IMPL))) \
	$(if $(RUNS),--runs $(call quote,$(RUNS))) $(foreach p,$(ONLY),$(call quote,$p))
bench_run_syscall = $(if $(bench_wants_guest),$(VM) -k $(bench_kernel) -f $(bench_syscall) \
	$(call quote,./bench-syscall $(bench_args)),$(bench_syscall) $(bench_args))

.PHONY: bench bench-docs
bench: $(if $(bench_wants_native),$(bench)) $(if $(bench_wants_syscall),$(bench_syscall)) \
	$(if $(bench_wants_guest),guest/$(bench_kernel))
	$(Q)$(if $(bench_wants_native),$(bench) $(bench_args),:) >$(bench_results)
	$(Q)$(bench_dir)/describe-machine $(CXX) $(call quote,$(CXXFLAGS)) >$(B)/bench.machine
	$(Q)$(if $(bench_wants_syscall),$(bench_run_syscall) >>$(bench_results))
	$(Q)$(bench_dir)/report.py $(bench_results)

bench-docs:
	$(Q)$(bench_dir)/report.py $(bench_results) --page docs/benchmarks.md

SUITES += bench bench-syscall bench-report
bench.needs = $(bench)
bench.run = $(bench) --check
bench-syscall.needs = $(bench_syscall) guest/6.1
bench-syscall.run = $(VM) -k 6.1 -f $(bench_syscall) './bench-syscall --check'
bench-report.run = $(bench_dir)/report_test.py

bench_packages := g++ python3 libacl1-dev libatomic-queue-dev libboost-dev libck-dev \
	libconcurrentqueue-dev libiceoryx-posh-dev libjack-jackd2-dev libreaderwriterqueue-dev \
	libbsd0 libfdt1 libnuma1
PACKAGES.bench += $(bench_packages) $(if $(bench_wants_guest),$(VM_PACKAGES))
PACKAGES.bench-docs += python3
PACKAGES.test += $(bench_packages)
PACKAGES.lint += $(bench_packages)

HELP += 'bench: measure lfxbuf beside its peers; ONLY= picks by prefix; also IMPL=a,b and RUNS='
HELP += 'bench-docs: put the figures of the last whole run into docs/benchmarks.md'
