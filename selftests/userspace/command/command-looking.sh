#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash source-path=SCRIPTDIR
# Looking changes nothing, and what was taken but not printed goes back.
. ./command-tap.sh

lfxbuf create "$p/goal"
lfxbuf write "$p/goal" a
start lfxbuf recv "$p/goal" --count 2 --timeout 30s
await_file "$tmp/started.out"
lfxbuf write "$p/goal" b
finish
check "recv follows an xbuf" gave 0 "a${nl}b$nl"
run lfxbuf take "$p/goal"
check "and leaves the value for take" gave 0 b

mkfifo "$tmp/fifo"
lfxbuf create "$p/early" --kind ring --mode 0644
start sh -c "exec lfxbuf send $p/early <$tmp/fifo"
exec 3>"$tmp/fifo"
echo a >&3
await "$p/early" '"fill": 1'
run lfxbuf read "$p/early"
check "read shows a ring's oldest record" gave 0 a
echo b >&3
exec 3>&-
finish
check "and its producer sees no consumer come and go" gave 0
start lfxbuf recv "$p/early" --follow --count 3 --timeout 30s
await "$p/early" '"fill": 0'
run lfxbuf read "$p/early"
check "read works beside the consumer" gave 1
lfxbuf write "$p/early" c
finish

lfxbuf create "$p/all" --kind topic --lossless --count 8
feed '1\n2\n' lfxbuf send "$p/all"
run lfxbuf read "$p/all"
run lfxbuf watch "$p/all" --initial --count 1
run lfxbuf recv "$p/all" --timeout 0
check "read and watch leave a lossless topic's messages to its subscriber" gave 1 "1${nl}2$nl"

# rest_is CHANNEL MESSAGE...
rest_is() {
	run lfxbuf recv "$1" --timeout 0
	shift
	[ "$out" = "$(printf '%s\n' "$@")$nl" ] && [ -z "$err" ]
}

lfxbuf create "$p/ring" --kind ring
lfxbuf create "$p/queue" --kind queue
lfxbuf create "$p/stack" --kind stack
for kind in all queue stack; do
	[ $kind = stack ] && lines='3\n2\n1\n' || lines='1\n2\n3\n'
	feed "$lines" lfxbuf send "$p/$kind"
	run sh -c "exec lfxbuf recv $p/$kind >/dev/full"
	check "recv reports a full disk: $kind" refused "No space"
	check "and has lost nothing" rest_is "$p/$kind" 1 2 3
done
for kind in goal queue stack; do
	lfxbuf write "$p/$kind" a
	run sh -c "exec lfxbuf take $p/$kind >/dev/full"
	check "take puts back what it cannot print: $kind" rest_is "$p/$kind" a
done

# The reader is there before the messages are, since recv does not wait long for it.
for kind in ring all queue; do
	start sh -c "lfxbuf recv $p/$kind --follow --timeout 30s | head -n 1"
	await "$p/$kind" '"handles": 1'
	feed '1\n2\n3\n' lfxbuf send "$p/$kind"
	finish
	first=$out
	run sh -c "lfxbuf recv $p/$kind --count 2 --timeout 0 | sort"
	check "head costs only the line that it prints: $kind" [ "$first$out" = "1${nl}2${nl}3$nl" ]
done

feed '1\n2\n3\n' lfxbuf send "$p/ring"
exec 3<>"$tmp/fifo"
run sh -c "exec lfxbuf recv $p/ring >&3"
check "recv does not depend on its pipe being read" gave 0
exec 3>&-
lfxbuf write "$p/ring" abc
exec 3<>"$tmp/fifo"
start sh -c "exec lfxbuf recv $p/ring --raw --follow --timeout 30s >$tmp/fifo 3>&-"
await "$p/ring" '"fill": 0'
exec 3>&-
finish
check "what is lost with a closed pipe is reported" refused "3 bytes*unread"

tap_finish
