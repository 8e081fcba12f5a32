# SPDX-License-Identifier: MIT
# The bridge to ROS 2 between two guests, over a link that is cut and restored.

$(call program,$(B)/tests/ros2-guests/stream,selftests/userspace/ros2-guests/stream.c,,$(LIBLFXBUF))

LONG_SUITES += ros2-two-guests
ros2-two-guests.files = $(ROS2_BRIDGE) $(B)/tests/ros2-guests/stream $(TAP_SH) \
	selftests/userspace/command/command-tap.sh selftests/userspace/ros2/ros2-tap.sh \
	selftests/userspace/ros2-guests/guest
ros2-two-guests.needs = guest/6.1 $(ros2-two-guests.files)
ros2-two-guests.run = selftests/userspace/ros2-guests/run $(ros2-two-guests.files)

PACKAGES.test-long += $(ROS2_PACKAGES)
