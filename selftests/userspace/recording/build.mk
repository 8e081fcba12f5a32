# SPDX-License-Identifier: MIT

recording_dir := selftests/userspace/recording
recording_libs := $(LIBLFXBUF) -lzstd -llz4 -lz -lutf8proc
recording_sources = $(recording_dir)/fail.c $(patsubst %,userspace/base/%.c,memory ros_bytes ros_names) \
	$(patsubst %,userspace/recording/%.c,mcap/mcap mcap/write $1)
recording_writing := catalog format literal mcap/definitions mcap/read schema
recording_recorder := $(addprefix record/,backlog chunk merge recorder source spool)
recording_reading := input roster mcap/order mcap/summary replay/convert replay/survey replay/track

# The format on the host, with the fuzzers.
recording_format := $(B)/tests/recording-format
$(call program,$(recording_format),$(wildcard $(recording_dir)/format*.c) \
	$(call recording_sources,$(recording_writing) $(recording_reading)), \
	-O1 -fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all,$(recording_libs))

# Older sanitizers cannot start where the kernel randomises many bits of an address.
SUITES += recording-format
recording-format.needs = $(recording_format)
recording-format.run = $$(setarch -R true 2>/dev/null && echo setarch -R) $(recording_format)

LONG_SUITES += recording-fuzz
recording-fuzz.needs = $(recording_format)
recording-fuzz.run = LFXBUF_SEED=$${LFXBUF_SEED:-$$(date +%s)} LFXBUF_FUZZ_ROUNDS=300000 \
	$(recording-format.run) 'fuzz*'

# The recorder's times and order, on the host.
$(call program,$(B)/tests/recording-times,$(recording_dir)/times.c userspace/memfd/memfd.c \
	$(call recording_sources,$(recording_writing) $(recording_recorder)),-Ikmod, \
	-Xlinker --wrap=lfxbuf_receive $(recording_libs))
SUITES += recording-times
recording-times.needs = $(B)/tests/recording-times
recording-times.run = $(B)/tests/recording-times

# The commands, in a guest.
$(call program,$(B)/tests/recording-transient,$(recording_dir)/transient.c,,$(LIBLFXBUF))
$(call program,$(B)/tests/recording-publish,$(recording_dir)/publish.c,,$(LIBLFXBUF))
forge_sources := $(recording_dir)/forge.c $(call recording_sources)
$(call program,$(B)/tests/recording-forge,$(forge_sources),$(COMMAND_FLAGS), \
	$(LIBLFXBUF) $(filter-out -lsmartcols,$(COMMAND_LIBS)))
$(call objects,$(B)/tests/recording-forge,$(forge_sources)): | command-libraries
recording_files := $(recording_dir)/recording-tap.sh $(B)/tests/recording-publish \
	$(B)/tests/recording-forge
recording_scripts = $(patsubst %,$(recording_dir)/recording-%.sh,$1)

GUEST_TESTS.6.1 += $(call recording_scripts,story stored endings choice targets access)
GUEST_TESTS.6.1 += $(call recording_scripts,all)
GUEST_FILES.6.1 += $(B)/tests/recording-transient
GUEST_TESTS.arm64 += $(call recording_scripts,story stored)
GUEST_FILES += $(recording_files) docs/recording.md $(wildcard $(recording_dir)/format-[0-9].*)

# $(call recording_suite,NAME): a script that is too slow for "make test".
define recording_suite
LONG_SUITES += recording-$1
recording-$1.needs = guest/6.1 $(B)/tests/recording-publish $(B)/tests/recording-forge
recording-$1.run = $$(VM) -k 6.1 $(addprefix -f ,$(call recording_scripts,$1) $(recording_files) \
	selftests/userspace/command/command-tap.sh $(TAP_SH)) ./recording-$1.sh
endef
$(foreach name,record replay memory,$(eval $(call recording_suite,$(name))))

SUITES += recording-foxglove
recording-foxglove.needs = guest/6.1 $(B)/tests/recording-publish
recording-foxglove.run = NODE_PATH=$$($(recording_dir)/fetch-npm) $(recording_dir)/foxglove.js \
	$(VM) -k 6.1 -f $(B)/tests/recording-publish

# Node.js from elsewhere has its own npm, and conflicts with Debian's.
PACKAGES.test += lz4 $(if $(shell command -v npm),,nodejs npm)

# For "make bench". With --check it is a test of the recorder at speed.
RECORDING_BENCH := $(B)/bench/bench-record
$(call program,$(RECORDING_BENCH),$(recording_dir)/bench.c userspace/memfd/memfd.c \
	$(call recording_sources,$(recording_writing) $(recording_recorder)),-Ikmod,$(recording_libs))

$(call bench_program,record,$(RECORDING_BENCH), \
	$(RECORDING_BENCH) $(B) $(foreach prefix,$(ONLY),$(call quote,$(prefix))))

SUITES += recording-bench
recording-bench.needs = $(RECORDING_BENCH)
recording-bench.run = $(RECORDING_BENCH) --check $(B)
