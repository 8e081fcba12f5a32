#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# A robot's run, from its type to its replay; and the example that opens the manual's page.

# shellcheck source=selftests/userspace/recording/recording-tap.sh
. ./recording-tap.sh

lfxbuf create "$p/pose" --kind topic \
	--type 'uint64 time, float64[3] position, bool moving, string<=15 frame'
# The removal of its only channel would end the recorder.
lfxbuf create "$p/idle"
start_recording "$p/pose" "$p/idle"
lfxbuf watch "$p/pose" --json --count 50 >"$tmp/watched" &
watcher=$!
await "$p/pose" '"handles": 2,'
./recording-publish "$p/pose" 50
wait $watcher
check 'watch shows the fields that a C program published' \
	grep -q '"time": *18446744073709551565,.*"moving": *false,.*"frame": *"map-050"' "$tmp/watched"
drain "$p/pose" --raw >"$tmp/published"

# No more messages come, so only the passing of time can put these into the file.
has_all() {
	lfxbuf rm "$p/pose" 2>/dev/null
	lfxbuf replay "$f" "$p/pose" --rate max --keep 2>/dev/null && [ "$(drain "$p/pose" --json | wc -l)" = 50 ]
}
eventually has_all
stop_recording KILL
check 'the recorder is killed' [ "$status" = 137 ]

lfxbuf rm "$p/pose"
run lfxbuf replay "$f" "$p/pose" --keep
check 'its file replays, and is said to be truncated' said truncated
run lfxbuf type "$p/pose"
check 'the topic is back with its type' \
	gave 0 "uint64 time, float64[3] position, bool moving, string<=15 frame$nl"
drain "$p/pose" --json >"$tmp/fields"
check 'with the same values' cmp "$tmp/watched" "$tmp/fields"
drain "$p/pose" --raw >"$tmp/replayed"
check 'and the same bytes' cmp "$tmp/published" "$tmp/replayed"

# In the page's first block, lines that start with "$ " are typed and the others are printed.
sed -n '/^    /,$ { /^$/q; s/^    //p; }' recording.md >"$tmp/example"
sed -n 's/^\$ //p' "$tmp/example" | sed "s|robot/|$p/robot/|" >"$tmp/typed"
mkdir "$tmp/empty"
run sh -ec "cd '$tmp/empty' && . ../typed"
check "the manual's example prints what it shows" gave 0 "$(grep -v '^\$ ' "$tmp/example")$nl"

tap_finish
