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

tap_finish
