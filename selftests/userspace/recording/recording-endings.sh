#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# lfxbuf record: SIGKILL, Ctrl-C, and a file that takes no more.

# shellcheck source=selftests/userspace/recording/recording-tap.sh
. ./recording-tap.sh

lfxbuf create "$p/stream" --kind ring --size 30
lfxbuf create "$p/history" --kind history
lfxbuf create "$p/queue" --kind queue
seq 2 | lfxbuf send "$p/history"

start_recording "$p/stream" --consume
seq 100 | lfxbuf send "$p/stream"
await "$p/stream" '"fill": 0,'
stop_recording KILL
again "$p/stream"
check 'what a killed recorder had released of a ring is in its file' \
	holds "$p/stream" "$(seq -s ' ' 100)"

run ./on-terminal '2 messages' "$(printf '\3')" lfxbuf record "$f" "$p/history" --force
check 'a terminal gets a progress line, and after Ctrl-C a summary' \
	showed '2 messages, 0 missed*Ctrl-C*recorded 2 messages'
again "$p/history"
check 'Ctrl-C leaves a complete file' gave 0
check 'with the messages' holds "$p/history" '1 2'

# fills_up KIND FILE: the recorder runs out of room. The file and the channel must add up.
fills_up() {
	lfxbuf create "$p/full" --kind "$1" --size 1000 --count 200
	lfxbuf send "$p/full" --raw <"$tmp/noise"
	run sh -c "$3 lfxbuf record '$2' '$p/full' --consume --force"
	refused 'cannot write*up to its last whole chunk' || return
	drain "$p/full" --raw >"$tmp/rest"
	lfxbuf replay "$2" --rate max 2>/dev/null
	drain "$p/full" --raw >"$tmp/saved"
	lfxbuf rm "$p/full"
	[ -s "$tmp/saved" ] && cat "$tmp/saved" "$tmp/rest" | cmp - "$tmp/noise"
}

head -c 200000 /dev/urandom >"$tmp/noise"
for kind in ring queue; do
	check "a limit on the file's size loses nothing of a $kind" \
		fills_up $kind "$f" 'ulimit -f 200;'
	if in_guest; then
		mkdir -p "$tmp/disk" && mount -t tmpfs -o size=100k tmpfs "$tmp/disk"
		check "a full disk loses nothing of a $kind" fills_up $kind "$tmp/disk/run.mcap" ''
		umount "$tmp/disk"
	else
		tap_skip "a full disk loses nothing of a $kind" 'it mounts a file system'
	fi
done

lfxbuf write "$p/queue" kept
run lfxbuf record /dev/full "$p/queue" --consume
check 'a file that takes nothing is an error' refused 'No space left'
check 'before anything is taken' holds "$p/queue" kept

# No space can be set aside in a pipe, so here a loss can only be counted.
mkfifo "$tmp/pipe"
start lfxbuf record "$tmp/pipe" "$p/queue" --consume
head -c 8 "$tmp/pipe" >/dev/null
lfxbuf write "$p/queue" doomed
finish
check 'a message that is lost after all is counted' refused '1 taken message is lost'

tap_finish
