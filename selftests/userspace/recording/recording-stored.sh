#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# Every release plays what earlier ones recorded.

# shellcheck source=selftests/userspace/recording/recording-tap.sh
. ./recording-tap.sh

# Never make this file again: it stands for all that people have recorded in format 1.
# format-1.txt describes the channels as they were before they were recorded.
run lfxbuf replay format-1.mcap --rate max --keep
check 'a recording in format 1 plays' said "had missed 2 of the messages of 'format-1/log'"
for name in pose log samples jobs pool state; do
	echo "$name: $(parameters "format-1/$name")"
	lfxbuf type "format-1/$name" 2>/dev/null
	# Of the poses, format-1.txt has only the last.
	if [ $name = pose ]; then lfxbuf read format-1/pose; else drain "format-1/$name" --raw; fi |
		od -An -v -tx1
	lfxbuf rm "format-1/$name"
done >"$tmp/stored"
run diff format-1.txt "$tmp/stored"
check 'with its parameters, types and bytes' gave 0

# Nor this one. Its log came while it was recorded, and a misfit is among its jobs.
run lfxbuf replay format-2.mcap --rate max --keep
check 'a recording in format 2 plays' said "had missed 2 of the messages of 'format-2/log'"
check 'with an untyped channel' holds format-2/log '3 4 5 6'
check 'with a final zero and a misfit' \
	[ "$(drain format-2/jobs --raw | tr '\0\1' 01)" = 1000first0odd ]
run lfxbuf read format-2/scan-é --json
check 'with nested values, under the names that they had' gave 0 \
	'{"stamp": {"sec": 7, "nanosec": 8}, "beams": [{"Range": 1.5, "tags": ["a", "bc"]}, {"Range": -2.0, "tags": []}], "frame": "map"}'"$nl"
lfxbuf write format-2/scan-é --json '{"beams": [{}]}'
run lfxbuf read format-2/scan-é --json
check 'and with the defaults of its type' showed '"Range": 1.5*"frame": "map"'
lfxbuf rm format-2/scan-é format-2/jobs format-2/log

forge '0 a\n' "$p/later" lfxbuf.format=3
run lfxbuf info "$f"
check 'info says that a format is later than its own' said 'format 3*newer lfxbuf'

tap_finish
