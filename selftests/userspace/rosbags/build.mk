# SPDX-License-Identifier: MIT
# Recordings against rosbags and MCAP's own Python libraries.

rosbags_run = selftests/userspace/rosbags/run $(PYTHON)

$(call program,$(B)/tests/rosbags-dump,selftests/userspace/rosbags/dump.c,,$(LIBLFXBUF))

SUITES += recording-rosbags recording-info

recording-rosbags.needs = guest/6.1 $(B)/tests/rosbags-dump $(B)/tests/recording-publish
recording-rosbags.run = $(rosbags_run) round_trip.py $(VM) -k 6.1 \
	-f $(B)/tests/rosbags-dump -f $(B)/tests/recording-publish

recording-info.needs = $(B)/bin/lfxbuf
recording-info.run = $(rosbags_run) info.py $(B)/bin/lfxbuf

PACKAGES.test += python3 python3-pip
