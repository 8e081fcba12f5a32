# SPDX-License-Identifier: MIT
# The bridge against DDS implementations other than its own.

peers_dir := selftests/userspace/ros2-peers

peers_samples := $(patsubst %,$(B)/tests/ros2-samples/%.jsonl,Image JointState Survey)
$(peers_samples): $(B)/tests/ros2-samples/%.jsonl: $(peers_dir)/samples.py
	$(call step,GEN,$@)PYTHONUTF8=1 $< $* >$@

# $(call peer_suite,NAME,PEER)
define peer_suite
$1.needs = guest/6.1 $$(ROS2_BRIDGE) $2 $(peers_samples)
$1.run = $$(VM) -k 6.1 $$(call vm_files,$$(ROS2_BRIDGE) $2 $(peers_samples) $$(TAP_SH) \
	selftests/userspace/command/command-tap.sh selftests/userspace/ros2/ros2-tap.sh \
	userspace/examples/types $(peers_dir)/messages $(peers_dir)/ros2-peers.sh) \
	'./ros2-peers.sh ./$(notdir $2)'
endef

# Optimising and debug information would only make it slower to compile.
fastdds_peer := $(B)/tests/fastdds-peer
$(call program,$(fastdds_peer),$(peers_dir)/fastdds.cpp,-O0 -g0,-lfastrtps -lfastcdr)
SUITES += ros2-fastdds
$(eval $(call peer_suite,ros2-fastdds,$(fastdds_peer)))
PACKAGES.test += libfastrtps-dev libfastcdr-dev
PACKAGES.lint += libfastrtps-dev libfastcdr-dev

client_crate := $(B)/tests/ros2-client
client_peer := $(client_crate)/target/debug/ros2-client-peer
$(call crate,$(client_crate),$(peers_dir)/ros2-client)
$(client_peer): $($(client_crate).sources)
	$(call step,CARGO,$@)$(call cargo,$(client_crate),build) && touch $@

LONG_SUITES += ros2-client
$(eval $(call peer_suite,ros2-client,$(client_peer)))
PACKAGES.test-long += $(RUST_PACKAGES)
