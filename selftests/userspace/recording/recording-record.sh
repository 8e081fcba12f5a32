#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# lfxbuf record: every kind, its options, and what it misses.

# shellcheck source=selftests/userspace/recording/recording-tap.sh
. ./recording-tap.sh

lfxbuf create "$p/xbuf" --size 100 --writers 3 --mode 0644
lfxbuf create "$p/history" --kind history --count 10 --wake tick --tick 5ms
lfxbuf create "$p/topic" --kind topic --lossless --size 70 --subscribers 3 --borrows 5
lfxbuf create "$p/ring" --kind ring --fixed --size 1 --count 300
lfxbuf create "$p/stream" --kind ring --size 30
lfxbuf create "$p/queue" --kind queue --overwrite
lfxbuf create "$p/mapped" --kind queue --mapped
lfxbuf create "$p/stack" --kind stack --count 7
set -- "$p/xbuf" "$p/history" "$p/topic" "$p/ring" "$p/stream" "$p/queue" "$p/mapped" "$p/stack"
before=$(for name; do parameters "$name"; done)

lfxbuf write "$p/history" old
for name in ring queue stack; do
	run lfxbuf record "$f" "$p/history" "$p/$name"
	check "a $name is not consumed unasked" refused "is a $name*--consume"
done
run lfxbuf record "$f" "$p/absent"
check 'a recording of nothing but a missing channel is refused' refused "no channel '$p/absent'"
run lfxbuf record "$f"
check 'and so is one without channels' refused 'needs channels*--all'
check 'and none of these leaves a file' [ ! -e "$f" ]

start_recording --consume "$@" "$p/xbuf"
kill -STOP "$started"
lfxbuf write "$p/xbuf" value
for name in history topic ring stream queue mapped stack; do
	seq 3 | lfxbuf send "$p/$name"
done
lfxbuf write "$p/stream" ''
kill -INT "$started"
stop_recording CONT
check 'SIGINT ends a recording without a word' gave 0
check 'an xbuf keeps its value' holds "$p/xbuf" value
check 'a history keeps its values' holds "$p/history" 'old 1 2 3'
run drain "$p/queue"
check 'a queue is consumed' gave 0
run drain "$p/ring"
check 'a ring is consumed' gave 0

again "$@"
check 'the file is complete' gave 0
check 'every kind comes back with its parameters' \
	[ "$(for name; do parameters "$name"; done)" = "$before" ]
check 'the value of the xbuf' holds "$p/xbuf" value
check 'the history, from before the recording began' holds "$p/history" 'old 1 2 3'
run lfxbuf read "$p/topic"
check 'the topic' gave 0 3
check 'the ring of fixed records' holds "$p/ring" '1 2 3'
check 'the ring with an empty record' holds "$p/stream" '1 2 3 '
check 'the queue' holds "$p/queue" '1 2 3'
check 'the mapped queue' holds "$p/mapped" '1 2 3'
check 'the stack, written in the order that it was taken' holds "$p/stack" '1 2 3'

cp "$f" "$tmp/copy"
run lfxbuf record "$f" "$p/history" --count 1
check 'an existing file is refused' refused 'already exists*--force'
ln -s "$tmp/nowhere" "$tmp/link"
run lfxbuf record "$tmp/link" "$p/history" --count 1
check 'and so is a link that leads nowhere' refused 'already exists'
chmod 666 "$f"
chmod 777 "$tmp"
run su nobody -c "lfxbuf record '$f' '$p/history' --force"
check 'a channel that may not be read is refused' refused 'permission denied'
check 'none of which touches the file, even with --force' cmp "$f" "$tmp/copy"
check 'or leaves another' [ -z "$(find "$tmp" -name '.lfxbuf-*')" ]
run lfxbuf record "$f" "$p/history" --count 2 --force
again "$p/history"
check '--force replaces it, and --count ends the recording' holds "$p/history" 'old 1'
run lfxbuf record "$tmp/no/folder" "$p/history"
check 'a path that cannot be written is named' refused "cannot write to '$tmp/no/folder'"
lfxbuf record /dev/stdout "$p/history" --duration 10ms | cat >"$f"
again "$p/history"
check 'a pipe takes a recording, and --duration ends it' holds "$p/history" 'old 1'

seq 5 | lfxbuf send "$p/queue"
run lfxbuf record "$f" "$p/queue" --consume --count 2 --force
check '--count takes no more than it records' holds "$p/queue" '3 4 5'

# A stopped recorder falls behind by an exact number.
lfxbuf create "$p/small" --kind topic --lossless --count 4
lfxbuf create "$p/evicting" --kind queue --overwrite --count 4
lfxbuf recv "$p/small" >/dev/null &
subscriber=$!
lfxbuf take "$p/xbuf" >/dev/null
start_recording "$p/xbuf" "$p/small" --duration 1h
await "$p/small" '"handles": 2,'
kill -STOP "$started"
seq 10 | lfxbuf send "$p/xbuf"
check 'a stopped recorder holds up no writer of a lossless topic' \
	sh -c "seq 20 | lfxbuf send '$p/small' --timeout 10s"
kill $subscriber
kill -TERM "$started"
stop_recording CONT
check "what it missed of a topic is counted" said "missed 16 messages of '$p/small'"
check "and of an xbuf" said "missed 9 messages of '$p/xbuf'"
lfxbuf rm "$p/small"
lfxbuf create "$p/small" --kind topic --lossless --count 4
run lfxbuf replay "$f" --rate max
check 'the file knows it too' said "had missed 16 of the messages of '$p/small'"
start_recording "$p/evicting" --consume
kill -STOP "$started"
seq 10 | lfxbuf send "$p/evicting"
kill -HUP "$started"
stop_recording CONT
check 'what a queue evicted is counted' said "missed 6 messages of '$p/evicting' and recorded 4"
start_recording "$p/mapped" --consume
kill -STOP "$started"
seq 5 | lfxbuf send "$p/mapped"
lfxbuf recv "$p/mapped" --count 2 >/dev/null
kill -TERM "$started"
stop_recording CONT
check 'and so is what went to another taker' said "missed 2 messages of '$p/mapped' and recorded 3"

start_recording "$p/small" --consume --count 504
seq 500 | lfxbuf send "$p/small"
finish
check 'with --consume, nothing of a lossless topic is missed' gave 0

lfxbuf create "$p/typed" --kind queue --type 'uint16[] values'
for text in ab odd cdef; do
	./recording-publish "$p/typed" --bytes $text
done
run lfxbuf record "$f" "$p/typed" --consume --count 3 --force
check 'a message that is no value of the type is reported' said '1 message*as bytes'
again "$p/typed"
run lfxbuf recv "$p/typed" --raw --count 3
check 'and comes back in its place' gave 0 aboddcdef

lfxbuf create "$p/note" --kind ring --fixed --size 8 --type 'uint8 LogLevel, string text'
printf 'Ahi\0rest' | lfxbuf write "$p/note" --raw
run lfxbuf record "$f" "$p/note" --consume --count 1 --force
again "$p/note"
run lfxbuf type "$p/note"
check 'a field keeps a name that ROS 2 would refuse' gave 0 "uint8 LogLevel, string text$nl"
drain "$p/note" --raw >"$tmp/replayed"
printf 'Ahi\0\0\0\0\0' >"$tmp/note"
check 'what followed the zero of its string comes back as zeros' cmp "$tmp/note" "$tmp/replayed"

start_recording "$p/stream" --consume
lfxbuf write "$p/stream" first
lfxbuf write "$p/stream" second
lfxbuf rm "$p/stream"
stop_recording INT
run lfxbuf replay "$f" --rate max --keep
check "a ring's producers may come and go" holds "$p/stream" 'first second'

start lfxbuf record "$f" "$p/never" "$p/late" --wait --count 1 --force
lfxbuf create "$p/late"
lfxbuf write "$p/late" here
finish
check "--wait waits for one channel, and not for all" \
	matches "$status $err" "0 *no channel has had the name '$p/never'*"

start_recording "$p/late" "$p/jobs"
lfxbuf create "$p/jobs" --kind queue
stop_recording INT
check 'a named channel that comes later and cannot be had fails the recording' \
	matches "$status $err" "2 *--consume*'$p/jobs' could not be recorded*"

tap_finish
