#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash source-path=SCRIPTDIR
# Waiting for channels, for their writers and for new messages.
. ./command-tap.sh

# await_sleep PID: until that lfxbuf sleeps, which it does only to wait for others.
await_sleep() {
	tries=600
	until slurp "/proc/$1/stat" && matches "$text" "*(lfxbuf) S *"; do
		[ -e "/proc/$1" ] || tap_bail_out "$1 has ended without sleeping"
		[ $((tries -= 1)) != 0 ] || tap_bail_out "$1 never slept"
		sleep 0.05
	done
}

start lfxbuf recv "$p/brief" --wait --only-new --count 2 --timeout 30s
await_sleep "$started"
./write-untyped --create "$p/brief" a b
finish
check "--wait gets the messages of a creator that left at once" gave 0 "a${nl}b$nl"
start lfxbuf record "$tmp/brief.mcap" "$p/brief" --wait --count 1 --duration 30s
await_sleep "$started"
./write-untyped --create "$p/brief" a
finish
run lfxbuf info "$tmp/brief.mcap" --json
check "and so does record" showed '"messages": 1,'

start lfxbuf take "$p/jobs" --wait --timeout 30s
lfxbuf create "$p/jobs" --kind ring
await "$p/jobs" '"take": true'
lfxbuf write "$p/jobs" a
finish
check "take waits for its channel and for a message" gave 0 a
run lfxbuf read "$p/jobs" --timeout 10ms
check "read can time out" gave 1
run lfxbuf recv "$p/jobs" --only-new --timeout 0
check "--only-new is not for messages that are taken" refused "does not fit"

for kind in xbuf 'topic --lossless'; do
	# shellcheck disable=SC2086
	lfxbuf create "$p/$kind" --kind $kind
	lfxbuf write "$p/$kind" old
	start lfxbuf recv "$p/$kind" --only-new --count 1 --timeout 30s
	await "$p/$kind" '"handles": 1'
	lfxbuf write "$p/$kind" new
	finish
	check "--only-new leaves out what was there: $kind" gave 0 "new$nl"
done

mkfifo "$tmp/input" "$tmp/lines"
lfxbuf recv "$p/xbuf" --only-new 2>"$tmp/reader" &
reader=$!
await_sleep $reader
start lfxbuf wait "$p/xbuf" --writers 1 --timeout 30s
await_sleep "$started"
lfxbuf send "$p/xbuf" <"$tmp/input" &
writer=$!
exec 3>"$tmp/input"
finish
check "wait ends when a writer comes" gave 0
run lfxbuf wait "$p/xbuf" --writers 2 --timeout 10ms
check "but not before there are enough" gave 1
await_sleep $reader
run lfxbuf stat "$p/xbuf" --json
check "a reader's monitor of writers is no handle of its own" showed '"handles": 2,'
start lfxbuf wait "$p/xbuf" "$p/none" --writers 0 --timeout 30s
await_sleep "$started"
kill -KILL $writer
finish
check "wait ends when the last has gone, or the channel is missing" gave 0
await_file "$tmp/reader"
check "a writer's death wakes a reader" grep -q 'was killed' "$tmp/reader"
kill $reader
exec 3>&-

# next_change: sets $out to the next line about one of this test's channels.
next_change() {
	while IFS= read -r out <&3 && ! matches "$out" "*$p/*"; do :; done
}

lfxbuf rm "$p/jobs" "$p/topic --lossless"
lfxbuf ls --follow >"$tmp/lines" &
lister=$!
exec 3<"$tmp/lines"
next_change
check "ls --follow starts with the channels that there are" [ "$out" = "+ $p/xbuf" ]
lfxbuf create "$p/new one"
next_change
check "and tells of one that comes" [ "$out" = "+ $p/new one" ]
exec 3<&-
wait $lister 2>/dev/null
check "it ends with its reader" [ $? = 141 ]
lfxbuf rm "$p/xbuf"
lfxbuf ls --follow --json >"$tmp/lines" &
exec 3<"$tmp/lines"
next_change
lfxbuf rm "$p/new one"
next_change
check "it tells of one that goes, also in JSON" matches "$out" '{*/new one"*"exists": false}'
exec 3<&-

tap_finish
