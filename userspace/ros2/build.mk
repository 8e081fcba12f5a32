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
PACKAGES.lint += $(ROS2_PACKAGES)
PACKAGES.test += $(ROS2_PACKAGES)

HELP += 'ros2: the bridge to ROS 2, as $(ROS2_BRIDGE)'
