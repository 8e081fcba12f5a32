#!/bin/sh
# SPDX-License-Identifier: MIT
# The tests of messages' times again, on a clock source that only the kernel can read.
sources=/sys/devices/system/clocksource/clocksource0
before=$(cat $sources/current_clocksource)

echo hpet >$sources/current_clocksource
if [ "$(cat $sources/current_clocksource)" != hpet ]; then
	echo "1..0 # SKIP there is no HPET"
	exit
fi
./library-times "$@"
status=$?
echo "$before" >$sources/current_clocksource
exit $status
