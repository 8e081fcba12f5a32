#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# lfxbuf record: patterns, and channels that come and go.

# shellcheck source=selftests/userspace/recording/recording-tap.sh
. ./recording-tap.sh

descriptors() {
	set -- /proc/"$started"/fd/*
	echo $#
}

has_descriptors() {
	[ "$(descriptors)" = "$1" ]
}

has_monitor() {
	for fd in /proc/"$started"/fd/*; do
		matches "$(readlink "$fd")" '*lfxbuf-monitor*' && return
	done
	return 1
}

# How often the recorder has gone to sleep.
sleeps() {
	grep ^voluntary "/proc/$started/status"
}

stays_asleep() {
	before=$(sleeps)
	sleep 0.5
	[ "$(sleeps)" = "$before" ]
}

told_once() {
	[ "$status" = 0 ] && [ "$(grep -c "$1" "$tmp/err")" = 1 ]
}

umask 022
lfxbuf create "$p/in/open" --kind topic --mode 0644
lfxbuf create "$p/in/jobs" --kind queue
lfxbuf create "$p/out" --kind topic
start_recording "$p/in/*"
check 'a file is private while channels may come' [ "$(stat -c %a "$f")" = 600 ]
idle=$(descriptors)

# The recorder comes to this channel late, when two of its messages are gone.
stop "$started"
lfxbuf create "$p/in/late-1" --kind history --count 4
seq 6 | lfxbuf send "$p/in/late-1"
kill -CONT "$started"
await "$p/in/late-1" '"handles": 1,'
lfxbuf rm "$p/in/late-1" "$p/in/jobs"
lfxbuf create "$p/in/jobs" --kind queue

# The second is created as soon as the first has lost its writer.
./recording-transient "$p/in/brief" 'int8 n' a "$p/in/brief" 'int8 n' b "$p/in/brief" 'int16 n' cd
check 'a channel that goes with its last user is not kept' lacks "$p/in/brief"
eventually has_descriptors "$idle"
eventually stays_asleep
tap_result 0 'the recorder closes what has gone, and then sleeps without a timer'
stop_recording INT
check 'a queue is skipped, and mentioned once' told_once "skipping.*'$p/in/jobs'.*--consume"
check "what a late channel had lost is missed" said "missed 2 messages of '$p/in/late-1'"
check 'a private channel that comes later keeps the file private' [ "$(stat -c %a "$f")" = 600 ]
run lfxbuf replay "$f" --rate max --keep "$p/in/late-1"
check 'it is recorded from the oldest that it held' holds "$p/in/late-1" '3 4 5 6'
check 'a channel that comes again with another type has a topic of its own' grep -q in/brief_2 "$f"
run lfxbuf replay "$f" "$p/out"
check 'one that does not match is not' refused "$p/out"

lfxbuf write "$p/out" here
start_recording "$p/out" "$p/absent" "$p/never"
lfxbuf rm "$p/out"
lfxbuf create "$p/out" --kind topic
lfxbuf write "$p/out" again
stop "$started"
lfxbuf create "$p/absent"
lfxbuf write "$p/absent" late
kill -INT "$started"
stop_recording CONT
check 'a name that never comes is mentioned' said "no channel has had the name '$p/never'"
again "$p/out" "$p/absent"
check 'it holds up no other, and a named channel may be replaced' holds "$p/out" 'here again'
check 'one that comes just before the end is recorded' holds "$p/absent" late

lfxbuf create "$p/[o]*"
lfxbuf write "$p/[o]*" literal
run lfxbuf record "$f" "$p/[o]*" --force --duration 0
lfxbuf rm "$p/out"
again "$p/[o]*"
check "a channel's own name is no pattern" lacks "$p/out"
check 'and is recorded' holds "$p/[o]*" literal

start lfxbuf record "$f" "$p/awaited" --force --wait --duration 0
eventually has_monitor
stop "$started"
lfxbuf create "$p/awaited" --kind history --count 4
seq 6 | lfxbuf send "$p/awaited"
stop_recording CONT
check 'what an awaited channel had lost is missed' said "missed 2 messages of '$p/awaited'"
run lfxbuf record "$f" "$p/awaited" --force --wait --duration 0
check 'but not if it was there before' gave 0

lfxbuf create "$p/bad" --kind ring
./recording-publish "$p/bad" --spoil
run lfxbuf record "$f" "$p/bad" --force --consume
check 'a corrupt channel ends a recording of nothing else' matches "$status $err" '2 *is corrupt*'
start_recording "$p/bad" "$p/next" --consume
eventually grep -q corrupt "$tmp/started.err"
lfxbuf create "$p/next"
lfxbuf write "$p/next" after
stop_recording INT
check 'beside another, it gives status 2' matches "$status $err" "2 *'$p/bad' could not be recorded*"
lfxbuf rm "$p/bad"
again "$p/next"
check 'and the other is recorded when it comes' holds "$p/next" after

# Every read of these seems to lose a race.
lfxbuf create "$p/spoilt/topic" --kind topic
lfxbuf create "$p/spoilt/queue" --kind queue --mapped
start_recording "$p/spoilt/topic" "$p/spoilt/queue" --consume --duration 20s
stop "$started"
for kind in topic queue; do
	lfxbuf write "$p/spoilt/$kind" lost
	./recording-publish "$p/spoilt/$kind" --spoil
done
stop_recording CONT
for kind in topic queue; do
	check "a $kind that can never be read is corrupt" \
		matches "$status $err" "2 *'$p/spoilt/$kind' is no longer recorded*corrupt*"
	lfxbuf rm "$p/spoilt/$kind"
done

# There are descriptors for only a few channels.
for i in 1 2 3 4 5 6; do lfxbuf create "$p/many/$i"; done
lfxbuf write "$p/many/1" first
run sh -c "ulimit -n 12 && exec lfxbuf record '$f' '$p/many/*' --force --duration 0"
check 'a channel for which no descriptor is left gives status 2' \
	matches "$status $err" "2 *skipping*'$p/many/6'*ulimit*"
again "$p/many/1"
check 'and the others are recorded' holds "$p/many/1" first
for i in 2 3 4 5 6; do lfxbuf write "$p/many/$i" other; done
run sh -c "ulimit -Sn 8 && lfxbuf record '$f' '$p/many/*' --force --duration 0 &&
	lfxbuf replay '$f' --rate max"
check 'record and replay go beyond the soft limit on descriptors' [ "$status" = 0 ]

if in_guest; then
	chmod 777 "$tmp"
	lfxbuf write "$p/in/open" seen
	run su nobody -c "lfxbuf record '$tmp/all.mcap' --all --duration 0"
	check '--all skips what may not be read' told_once "skipping.*'$p/absent'"
	check 'which does not narrow the file' [ "$(stat -c %a "$tmp/all.mcap")" = 644 ]
	lfxbuf rm "$p/in/open"
	run lfxbuf replay "$tmp/all.mcap" --keep "$p/in/open"
	check 'and records the rest' holds "$p/in/open" seen
fi

tap_finish
