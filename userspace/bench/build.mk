# SPDX-License-Identifier: MIT

bench_dir := userspace/bench
bench := $(B)/bench/bench
bench_clang := $(B)/bench/bench-clang
bench_syscall := $(B)/bench/bench-syscall
bench_frame := $(B)/bench/libframe.a
bench_dpdk := $(B)/bench/dpdk
bench_crate := $(B)/bench/iceoryx2
bench_iceoryx2 := $(bench_crate)/target/release/libbench_iceoryx2.so
bench_results := $(B)/bench.jsonl

# Everything measured gets the same flags. NDEBUG takes out the peers' assertions.
bench_flags := -DNDEBUG -I. -Ikmod -I$(B)/generated -isystem $(bench_dpdk)/include \
	-isystem $(bench_dpdk)/arch
# The old kind of rpath also serves the libraries that librte_ring needs.
bench_peers := -L$(bench_dpdk)/lib -lrte_ring \
	'-Wl,--disable-new-dtags,-rpath,$$ORIGIN/dpdk/lib,-rpath-link,$(bench_dpdk)/lib' \
	-ljack -lzmq -ldl '-Wl,-rpath,$$ORIGIN/iceoryx2/target/release'

# The families run in the reverse of this order.
bench_cases := $(patsubst %,$(bench_dir)/%.cpp,depth mpmc xbuf image service topic ring ring_record \
	ring_item)

$(call archive,$(bench_frame),$(patsubst %,$(bench_dir)/%.cpp,main run placement tally channel) \
	userspace/memfd/memfd.c,$(bench_flags))
# The cases are named after the compilers. In one program the two would share inline functions.
$(call program,$(bench),$(bench_cases),$(bench_flags), \
	$(bench_frame) $(LIBLFXBUF) $(bench_peers),g++)
$(call program,$(bench_clang),$(bench_dir)/ring_item.cpp,$(bench_flags), \
	$(bench_frame) $(LIBLFXBUF),clang++)
$(call program,$(bench_syscall),$(bench_dir)/syscall.cpp $(bench_dir)/wake.cpp,$(bench_flags), \
	$(bench_frame) $(LIBLFXBUF))

$(call objects,$(bench),$(bench_cases)) $(bench_cases:%=lint/tidy/%) \
$(call objects,$(bench_clang),$(bench_dir)/ring_item.cpp): | $(bench_dpdk)/lib

$(call objects,$(bench),$(bench_dir)/image.cpp) lint/tidy/$(bench_dir)/image.cpp: \
	$(B)/generated/lfx/msg/sensor_msgs/Image.hpp

$(bench_dpdk)/lib:
	$(call step,FETCH,$(@D))$(bench_dir)/fetch-dpdk $(@D)

$(call crate,$(bench_crate),$(bench_dir)/iceoryx2)

$(bench_iceoryx2): $($(bench_crate).sources)
	$(call step,CARGO,$@)$(call cargo,$(bench_crate),build --release) && touch $@

# $(call bench_picks,FAMILY) is not empty if ONLY may pick a case of that family.
bench_picks = $(if $(ONLY),$(strip $(foreach p,$(ONLY),$(filter $p%,$1) $(filter $1%,$p))),y)
# IMPL alone picks among the cases of the native programs here.
bench_picks_whole = $(if $(ONLY)$(if $(IMPL),,y),$(call bench_picks,$1))
bench_wants_native := $(strip $(foreach family,ring xbuf mpmc topic service zero-copy image cold depth, \
	$(call bench_picks,$(family))))
bench_wants_clang := $(call bench_picks,ring-item)
bench_wants_iceoryx2 := $(if $(IMPL),$(findstring iceoryx2,$(IMPL)),y)
bench_wants_iceoryx2 := $(and $(bench_wants_iceoryx2), \
	$(strip $(foreach family,topic service zero-copy cold-publish,$(call bench_picks,$(family)))))
bench_wants_syscall := $(strip $(call bench_picks_whole,syscall) $(call bench_picks_whole,wake))
bench_wants_guest := $(if $(shell test -w /dev/lfxbuf && echo y),,$(bench_wants_syscall))
bench_kernel := $(or $(KERNEL),6.1)

bench_args = --json --none-ok $(if $(IMPL),--impl $(call quote,$(IMPL))) \
	$(if $(RUNS),--runs $(call quote,$(RUNS))) $(if $(MS),--ms $(call quote,$(MS))) \
	$(foreach p,$(ONLY),$(call quote,$p))
bench_run_syscall = $(if $(bench_wants_guest),$(VM) -k $(bench_kernel) -f $(bench_syscall) \
	$(call quote,./bench-syscall $(bench_args)),$(bench_syscall) $(bench_args))

# $(call bench_program,FAMILY,NEEDS,COMMAND) adds another part's program to "make bench".
# COMMAND prints lines of bench.jsonl, for cases whose names start with FAMILY.
define bench_program_rules
bench: $2
bench_commands += $3 &&
endef
bench_program = $(if $(call bench_picks_whole,$1),$(eval $(bench_program_rules)))

.PHONY: bench bench-docs
bench: $(if $(bench_wants_native),$(bench)) $(if $(bench_wants_clang),$(bench_clang)) \
	$(if $(bench_wants_iceoryx2),$(bench_iceoryx2)) \
	$(if $(bench_wants_syscall),$(bench_syscall)) $(if $(bench_wants_guest),guest/$(bench_kernel))
	$(Q)$(bench_dir)/describe-machine $(call quote,$(CXXFLAGS)) >$(B)/bench.machine
	$(Q)$(if $(bench_wants_native),$(bench) $(bench_args),:) >$(bench_results)
	$(Q)$(if $(bench_wants_clang),$(bench_clang) $(bench_args) >>$(bench_results))
	$(Q){ $(bench_commands) :; } >>$(bench_results)
	$(Q)$(if $(bench_wants_syscall),$(bench_run_syscall) >>$(bench_results))
	$(Q)$(bench_dir)/report.py $(bench_results)

bench-docs:
	$(Q)$(bench_dir)/report.py $(bench_results) docs/benchmarks.md README.md

LONG_SUITES += bench-clang bench-iceoryx2
bench-clang.needs = $(bench_clang)
bench-clang.run = $(bench_clang) --check
bench-iceoryx2.needs = $(bench) $(bench_iceoryx2)
bench-iceoryx2.run = $(bench) --check --impl iceoryx2

SUITES += bench bench-syscall bench-report
bench.needs = $(bench)
bench.run = $(bench) --check --without iceoryx2
bench-syscall.needs = $(bench_syscall) guest/6.1
bench-syscall.run = $(VM) -k 6.1 -f $(bench_syscall) './bench-syscall --check'
bench-report.run = $(bench_dir)/report_test.py

bench_packages := clang g++ python3 libatomic-queue-dev libboost-dev libck-dev \
	libconcurrentqueue-dev libjack-jackd2-dev libreaderwriterqueue-dev \
	libzmq3-dev libbsd0 libfdt1 libnuma1
# iceoryx2's build reads C headers with the library that comes with clang.
PACKAGES.bench += $(bench_packages) $(if $(bench_wants_guest),$(VM_PACKAGES)) \
	$(if $(bench_wants_iceoryx2),$(RUST_PACKAGES))
PACKAGES.bench-docs += python3
PACKAGES.test += $(bench_packages)
PACKAGES.test-long += $(bench_packages) $(RUST_PACKAGES)
PACKAGES.lint += $(bench_packages)

HELP += 'bench: measure lfxbuf beside its peers; ONLY= picks by prefix; also IMPL=a,b, RUNS= and MS='
HELP += 'bench-docs: put the figures of the last whole run into the README and docs/benchmarks.md'
