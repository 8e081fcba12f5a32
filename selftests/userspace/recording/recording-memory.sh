#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# Neither record's memory nor replay's grows with the file.

# shellcheck source=selftests/userspace/recording/recording-tap.sh
. ./recording-tap.sh

# peak_kib MEGABYTES: record and replay so much through a ring, and set the memory that each took.
peak_kib() {
	time -f %M -o "$tmp/recording" lfxbuf record "$f" "$p/bulk" --consume --force --count $(($1 * 16)) &
	head -c $(($1 << 20)) /dev/zero | lfxbuf send "$p/bulk" --raw
	wait $!
	lfxbuf recv "$p/bulk" --raw --count $(($1 * 16)) | wc -c >"$tmp/bytes" &
	time -f %M -o "$tmp/replaying" lfxbuf replay "$f" --rate max
	wait $!
	read -r recording <"$tmp/recording"
	read -r replaying <"$tmp/replaying"
}

lfxbuf create "$p/bulk" --kind ring --fixed --size 64k --count 16
peak_kib 10
usual_recording=$recording usual_replaying=$replaying
peak_kib 100
echo "# KiB at 10M and 100M: record $usual_recording, $recording; replay $usual_replaying, $replaying"
check 'a long recording replays whole' [ "$(cat "$tmp/bytes")" = $((100 << 20)) ]
check 'ten times the file takes record no more memory' [ "$recording" -lt $((usual_recording + 4096)) ]
# A file that is not read ahead to its end is sorted, which holds a chunk or two back.
check 'nor replay' [ "$replaying" -lt $((usual_replaying + 8192)) ]

tap_finish
