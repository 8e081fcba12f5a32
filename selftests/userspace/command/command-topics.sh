#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash source-path=SCRIPTDIR
# Topics and mapped queues, and streams into channels whose messages replace one another.
. ./command-tap.sh

while IFS='|' read -r options cause; do
	# shellcheck disable=SC2086
	run lfxbuf create "$p/bad" $options
	check "create refuses $options" refused "$cause"
done <<'EOF_CASES'
--mapped|only for a queue
--kind history --lossless|only for a topic
--kind topic --subscribers 65|1 to 64
--kind topic --subscribers 64 --borrows 5|320*limit of 256
--kind topic --size 64M --subscribers 8|1 GiB*--subscribers
EOF_CASES

lfxbuf create "$p/topic" --kind topic --count 2 --size 4
feed 'a\nb\nc\n' lfxbuf send "$p/topic"
run lfxbuf read "$p/topic"
check "read gives a topic's newest" gave 0 c
run lfxbuf recv "$p/topic" --timeout 0
check "recv reads it as a history" gave 1 "b${nl}c$nl"
run lfxbuf watch "$p/topic" --initial --count 1
check "and has taken nothing" gave 0 "c$nl"

lfxbuf create "$p/all" --kind topic --lossless --count 2 --size 4 --subscribers 1
start lfxbuf recv "$p/all" --count 102
await "$p/all" '"seat": 0'
run lfxbuf recv "$p/all"
check "one subscriber too many is told the limit" refused "no free seat*limit of 1"
stop "$started"
feed '1\n2\n3\n' lfxbuf send "$p/all" --timeout 10ms
check "send --timeout gives up on a stalled topic" gave 1
run lfxbuf stat "$p/all"
check "stat names who stalls it" showed "(pid $started, lossless, seat 0, lag 2, stalls the writers, mapped)"
run lfxbuf top --count 1 --interval 1ms --json
check "top --json has the lag and rates" showed '"seat": 0, "lag": 2}\], "written_per_s": 0.000'
run ./on-terminal '' '' lfxbuf top --count 1 --interval 1ms
check "top has the lag too" showed "LAG*$p/all * 2$nl"
check "within 80 columns" fits 80
kill -CONT "$started"
seq 3 102 | lfxbuf send "$p/all"
finish
check "a lossless subscriber gets every message" [ "$status $out" = "0 $(seq 102)$nl" ]

lfxbuf create "$p/mapped" --kind queue --mapped --count 2
./write-untyped "$p/mapped" a b
run lfxbuf stat "$p/mapped"
check "stat shows a mapped queue and its fill" showed "queue, mapped*fill: *2$nl"
start lfxbuf recv "$p/mapped" --count 4
feed 'c\nd\n' lfxbuf send "$p/mapped"
finish
check "it serves mapped writers and the command alike" gave 0 "a${nl}b${nl}c${nl}d$nl"

# A pipe holds 64k, so each frame arrives in pieces.
send_frames() {
	(head -c 300k /dev/zero && sleep 0.1 && head -c 101k /dev/zero) | lfxbuf send "$1" --raw
}

for shape in xbuf topic 'history --count 4' 'queue --count 4 --overwrite'; do
	kind=${shape%% *}
	# shellcheck disable=SC2086
	lfxbuf create "$p/$kind-cam" --kind $shape --size 200k --writers 1
	run send_frames "$p/$kind-cam"
	check "--raw reports a short last piece for the $kind" refused "1024 of 204800 bytes"
	run lfxbuf stat "$p/$kind-cam" --json
	check "after two whole frames" showed '"written": 2,'
done

lfxbuf create "$p/all-cam" --kind topic --lossless --count 4 --size 200k --writers 1
run send_frames "$p/all-cam"
check "--raw sends a lossless topic its short last piece" gave 0
run lfxbuf stat "$p/all-cam" --json
check "as the third message" showed '"written": 3,'
lfxbuf read "$p/all-cam" >"$tmp/copy"
check "of the bytes that were left" [ "$(wc -c <"$tmp/copy")" = 1024 ]

without_fifo() {
	exec "$@" 3>&-
}

# outlive_writer CHANNEL COMMAND...: a writer leaves once COMMAND has put its message in $tmp/copy.
mkfifo "$tmp/fifo"
outlive_writer() {
	: >"$tmp/copy"
	lfxbuf send "$1" <"$tmp/fifo" &
	exec 3>"$tmp/fifo"
	echo a >&3
	await "$1" '"written": 1,'
	shift
	start without_fifo "$@"
	until [ -s "$tmp/copy" ]; do sleep 0.1; done
	exec 3>&-
	finish
}

for row in 'xbuf watch --initial' 'history recv' 'topic watch --initial'; do
	kind=${row%% *}
	lfxbuf create "$p/$kind-left" --kind "$kind"
	outlive_writer "$p/$kind-left" ./on-terminal another "$(printf '\003')" \
		sh -c "exec lfxbuf ${row#* } $p/$kind-left --timeout 60s >$tmp/copy"
	check "a terminal is told when the last writer of the $kind has gone" \
		gave 130 "lfxbuf: the last writer of '$p/$kind-left' has gone; waiting for another$nl"
done
lfxbuf create "$p/quiet"
outlive_writer "$p/quiet" sh -c "exec lfxbuf watch $p/quiet --initial --timeout 1s >$tmp/copy"
check "a script is not" gave 1
run ./on-terminal '' '' lfxbuf watch "$p/quiet" --timeout 600ms
check "nor is a terminal that saw no writer, and --timeout still ends it" \
	gave 1 "lfxbuf: timed out waiting for '$p/quiet'$nl"

if in_guest; then
	lfxbuf create "$p/public" --kind topic --lossless --mode 0644
	lfxbuf write "$p/public" a
	run su nobody -c "lfxbuf recv $p/public --count 1"
	check "recv reads a lossless topic that it may not stall" gave 0 "a$nl"
else
	tap_skip "recv reads a lossless topic that it may not stall" "it needs another user"
fi

tap_finish
