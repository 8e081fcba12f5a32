# SPDX-License-Identifier: MIT
# The bridge to ROS 2, against itself. ../ros2-peers has other vendors, and ../ros2-guests two machines.

ros2_tests := selftests/userspace/ros2
ros2_parts = $(patsubst %,userspace/ros2/%.c,$1 loopback network sample say uri wire) \
	$(wildcard userspace/base/*.c)

$(call program,$(B)/tests/publish-cdr,$(ros2_tests)/publish-cdr.c $(call ros2_parts), \
	$(ROS2_FLAGS),$(ROS2_LIBS))
$(call program,$(B)/tests/ros2-unit,$(ros2_tests)/unit.c userspace/memfd/memfd.c \
	$(call ros2_parts,badge echo events publishers tally),$(ROS2_FLAGS) -Ikmod,$(ROS2_LIBS))

SUITES += ros2-unit ros2-options ros2-bridges
ros2-unit.needs = $(B)/tests/ros2-unit
ros2-unit.run = $(B)/tests/ros2-unit
ros2-options.needs = $(ROS2_BRIDGE)
ros2-options.run = $(ros2_tests)/options $(ROS2_BRIDGE)

ros2_scripts := ros2-routes.sh ros2-both-ways.sh ros2-slow.sh
ros2_programs = $(ROS2_BRIDGE) $(B)/tests/publish-cdr $(B)/tests/write-untyped
ros2-bridges.needs = guest/6.1 $(ros2_programs)
ros2-bridges.run = $(VM) -k 6.1 -t 1080 $(call vm_files,$(ros2_programs) $(TAP_SH) \
	$(addprefix $(ros2_tests)/,ros2-tap.sh $(ros2_scripts)) userspace/examples/types \
	selftests/userspace/command/command-tap.sh selftests/harness/run-programs) \
	'./run-programs $(ros2_scripts)'
