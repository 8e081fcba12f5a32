# SPDX-License-Identifier: MIT
# The bridge to ROS 2. Plain "make" leaves it out, and so needs no DDS.

ROS2_BRIDGE := $(B)/bin/lfxbuf-ros2
ROS2_PACKAGES := gcc libc6-dev cyclonedds-dev libutf8proc-dev zlib1g-dev
ROS2_SOURCES := $(wildcard userspace/ros2/*.c userspace/base/*.c)
# DDS_NDEBUG is from Cyclone's pkg-config file. Its callbacks have many parameters of no use here.
ROS2_FLAGS := -DDDS_NDEBUG -Wno-unused-parameter
ROS2_LIBS := $(LIBLFXBUF) -lddsc -lutf8proc -lz

$(call program,$(ROS2_BRIDGE),$(ROS2_SOURCES),$(ROS2_FLAGS),$(ROS2_LIBS))

.PHONY: ros2 lint/ros2-manual
ros2: $(ROS2_BRIDGE)

lint/ros2-manual:
	$(Q)mandoc -Tlint userspace/ros2/lfxbuf-ros2.1

LINTS += lint/ros2-manual
PACKAGES.ros2 += $(ROS2_PACKAGES)

HELP += 'ros2: the bridge to ROS 2, as $(ROS2_BRIDGE)'

# For "make bench": the same bridge on channels in a memfd, beside programs of Cyclone's own.
ros2_bench := $(B)/bench/bench-ros2
ros2_idl := $(B)/generated/ros2-bench
ros2_bench_sources := $(wildcard userspace/ros2/bench/*.c)
ros2_wrapped := main $(addprefix lfxbuf_,open open_typed stat type_of monitor_open monitor_wait)

$(ros2_idl)/frame.c: userspace/ros2/bench/frame.idl
	$(call step,IDLC,$@)idlc -o $(@D) $<

$(call program,$(ros2_bench),$(ROS2_SOURCES) $(ros2_bench_sources) $(ros2_idl)/frame.c \
	userspace/memfd/memfd.c,$(ROS2_FLAGS) -Ikmod -isystem $(ros2_idl), \
	$(ROS2_LIBS) $(ros2_wrapped:%=-Xlinker --wrap=%))
$(call uses_headers,$(ros2_bench),$(ros2_bench_sources),$(ros2_idl)/frame.c)

$(call bench_program,ros2,$(ros2_bench),$(ros2_bench) $(foreach prefix,$(ONLY),$(call quote,$(prefix))))

SUITES += ros2-bench
ros2-bench.needs = $(ros2_bench)
ros2-bench.run = $(ros2_bench) --check

ros2_bench_packages := $(ROS2_PACKAGES) cyclonedds-tools
PACKAGES.bench += $(ros2_bench_packages)
PACKAGES.lint += $(ros2_bench_packages)
PACKAGES.test += $(ros2_bench_packages)
