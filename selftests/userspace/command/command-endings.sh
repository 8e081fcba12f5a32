#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash source-path=SCRIPTDIR
# What the command says of gaps, of writers that die, and of channels that go or fill up.
. ./command-tap.sh

# outrun CHANNEL COMMAND...: five messages come while COMMAND is stopped.
outrun() {
	channel=$1
	shift
	start "$@"
	await "$channel" '"mapped": true, "lane"'
	stop "$started"
	feed '1\n2\n3\n4\n5\n' lfxbuf send "$channel"
	kill -CONT "$started"
	finish
}

lfxbuf create "$p/x"
outrun "$p/x" lfxbuf watch "$p/x" --count 1
check "watch says what it skipped of an xbuf" matches "$status $out$err" "0 5${nl}lfxbuf: missed 4 *"
lfxbuf create "$p/evicting" --kind queue --overwrite --mapped --count 2
outrun "$p/evicting" lfxbuf recv "$p/evicting" --count 1
check "recv says what a queue evicted" matches "$status $out$err" "0 4${nl}lfxbuf: missed 3 *"

start lfxbuf recv "$p/evicting" --count 2
await "$p/evicting" '"fill": 0'
stop "$started"
feed '6\n7\n' lfxbuf send "$p/evicting"
run lfxbuf take "$p/evicting"
kill -CONT "$started"
finish
check "but not what another taker got" gave 0 "5${nl}7$nl"

# kill_sender SIGNAL CHANNEL: once its first line is in the channel.
mkfifo "$tmp/fifo"
kill_sender() {
	lfxbuf send "$2" <"$tmp/fifo" &
	exec 3>"$tmp/fifo"
	echo half >&3
	await_file "$tmp/started.out"
	kill "-$1" $!
	wait $! 2>/dev/null
	exec 3>&-
}

cut_short() {
	[ "$out" = "$1" ] && refused "was killed or failed"
}

lfxbuf create "$p/ring" --kind ring --size 4
lfxbuf create "$p/queue" --kind queue
lfxbuf create "$p/all" --kind topic --lossless --count 2
for row in KILL:ring TERM:ring KILL:queue TERM:all; do
	start lfxbuf recv "$p/${row#*:}" --raw --timeout 30s
	kill_sender "${row%:*}" "$p/${row#*:}"
	finish
	check "recv --raw prints what came, and fails: $row" cut_short half
done
feed 'a\ntoo long\n' lfxbuf send "$p/ring"
run lfxbuf recv "$p/ring"
check "so does a recv that comes after send has failed" cut_short "a$nl"
feed 'b\n' lfxbuf send "$p/ring"
run lfxbuf recv "$p/ring"
check "the next whole stream ends well" gave 0 "b$nl"

start lfxbuf recv "$p/queue" --count 2 --timeout 30s
kill_sender KILL "$p/queue"
await_file "$tmp/started.err"
lfxbuf write "$p/queue" next
finish
check "a queue's taker of lines is told, and goes on" \
	matches "$status $out$err" "0 half${nl}next${nl}lfxbuf: *was killed or failed*"

feed '1\n2\n3\n' lfxbuf send "$p/all" --timeout 30s
check "send says why a lossless topic is full" refused "no lossless subscriber*2 messages sent*--follow"
run lfxbuf write "$p/all" 3
check "so does write" refused "no lossless subscriber*--timeout"
run lfxbuf write "$p/all" 3 --timeout 1ms
check "which can wait" gave 1
run lfxbuf stat "$p/all"
check "stat explains it too" showed "unread: *2 (full: no lossless subscriber"
start sh -c "printf '3\n4\n' | exec lfxbuf send $p/all --follow"
await "$p/all" '"write": true'
run lfxbuf recv "$p/all" --count 4 --timeout 30s
check "send --follow waits for the subscriber" gave 0 "1${nl}2${nl}3${nl}4$nl"
finish

for row in watch:x recv:queue recv:ring recv:all; do
	start lfxbuf "${row%:*}" "$p/${row#*:}" --timeout 30s
	await "$p/${row#*:}" '"handles": 1'
	lfxbuf rm "$p/${row#*:}"
	finish
	check "a wait ends when its channel is removed: $row" refused "was removed"
done
lfxbuf create "$p/full" --kind queue --count 1
start sh -c "printf '1\n2\n' | exec lfxbuf send $p/full --timeout 30s"
await "$p/full" '"fill": 1'
lfxbuf rm "$p/full"
finish
check "so does a wait for room" refused "was removed"

tap_finish
