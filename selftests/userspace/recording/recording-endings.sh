#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# lfxbuf record: SIGKILL, Ctrl-C, a file that takes no more, and channels that end.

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

# adds_up FILE: the recorder has failed. FILE and a second recording must have each message once.
# A stack's messages are reversed when they are recorded, and again when they are received.
adds_up() {
	refused 'cannot write*nothing after that was consumed' &&
		lfxbuf record "$tmp/rest.mcap" "$full" --consume --force --duration 0 &&
		lfxbuf replay "$1" "$full" --rate max 2>/dev/null &&
		lfxbuf replay "$tmp/rest.mcap" --rate max &&
		drain "$full" --raw | cmp - "$tmp/noise"
}

# fills_up FILE SETUP [NAME]: the recorder runs out of room.
fills_up() {
	lfxbuf send "$full" --raw <"$tmp/noise"
	run sh -c "$2 exec lfxbuf record '$1' '$full' ${3-} --consume --force"
	adds_up "$1"
}

# The pipe's reader leaves, with a chunk in the pipe that it has not read.
breaks_pipe() {
	lfxbuf send "$full" --raw <"$tmp/noise"
	start lfxbuf record "$tmp/pipe" "$full" --consume
	dd if="$tmp/pipe" of="$f" bs=1 count=1500 2>/dev/null
	finish
	adds_up "$f"
}

head -c 200000 /dev/urandom >"$tmp/noise"
mkfifo "$tmp/pipe"
for kind in ring queue stack 'topic --lossless'; do
	full=$p/full-${kind%% *}
	# shellcheck disable=SC2086
	lfxbuf create "$full" --kind $kind --size 1000 --count 200
	check "a limit on the file's size loses nothing of a $kind" fills_up "$f" 'ulimit -f 200;'
	check "a broken pipe loses nothing of a $kind" breaks_pipe
done

if in_guest; then
	mkdir -p "$tmp/disk" && mount -t tmpfs -o size=152k tmpfs "$tmp/disk"
	for kind in ring topic; do
		full=$p/full-$kind
		check "a full disk loses nothing of a $kind" fills_up "$tmp/disk/run.mcap" ''
	done
	full=$p/full-queue
	lfxbuf create "$p/bulk" --size 200000 --writers 1
	lfxbuf write "$p/bulk" <"$tmp/noise"
	check 'nor of a queue, though another channel fills it' fills_up "$tmp/disk/run.mcap" '' "$p/bulk"
	umount "$tmp/disk"
else
	tap_skip 'a full disk loses nothing' 'it mounts a file system'
fi

lfxbuf write "$p/queue" kept
run lfxbuf record /dev/full "$p/queue" --consume
check 'a file that takes nothing is an error' refused 'No space left'
check 'before anything is taken' holds "$p/queue" kept

lfxbuf create "$p/lossless" --kind topic --lossless --size 8
seq 5 | lfxbuf send "$p/lossless"
run lfxbuf record "$f" "$p/lossless" --consume --force --duration 0
run drain "$p/lossless"
check 'it consumes what a lossless topic held at the start' gave 0
again "$p/lossless"
check 'and saves it' holds "$p/lossless" '1 2 3 4 5'

# The recorder has its channel, but cannot begin until the pipe has room.
lfxbuf create "$p/short" --kind history --count 4
seq 4 | lfxbuf send "$p/short"
exec 3<>"$tmp/pipe"
head -c 65536 /dev/zero >&3
start lfxbuf record "$tmp/pipe" "$p/short" --count 4
await "$p/short" '"handles": 1,'
seq 10 | lfxbuf send "$p/short"
head -c 65536 <&3 >/dev/null
finish
exec 3<&-
check 'what was held at the start, and evicted unread, counts as missed' said 'missed 10 messages'

lfxbuf create "$p/cut" --kind ring --fixed --size 4
start_recording "$p/cut" --consume
lfxbuf send "$p/cut" <"$tmp/pipe" &
exec 3>"$tmp/pipe"
echo half >&3
await "$p/cut" '"written": 1,'
kill -KILL $!
wait $! 2>/dev/null
exec 3>&-
stop_recording INT
check "a producer's death fails the recording" matches "$status $err" "2 *producer of '$p/cut' died*"
again "$p/cut"
check 'whose file is complete' gave 0
check 'with what had come' holds "$p/cut" half

for kind in topic 'topic --lossless' ring queue stack; do
	# shellcheck disable=SC2086
	lfxbuf create "$p/removed" --kind $kind --size 8
	lfxbuf write "$p/removed" last
	start_recording "$p/removed" --consume
	lfxbuf rm "$p/removed"
	eventually grep -q 'has been removed' "$tmp/started.err"
	stop_recording INT
	run lfxbuf replay "$f" --keep
	check "a removed $kind is recorded to its end, and let go" holds "$p/removed" last
	lfxbuf rm "$p/removed"
done

tap_finish
