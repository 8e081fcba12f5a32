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
kill -STOP "$started"
until slurp "/proc/$started/stat" && matches "$text" "*) T *"; do :; done
feed '1\n2\n3\n' lfxbuf send "$p/all" --timeout 10ms
check "send --timeout gives up on a stalled topic" gave 1
run lfxbuf stat "$p/all"
check "stat names who stalls it" showed "(pid $started, lossless, seat 0, lag 2, stalls the writers)"
run lfxbuf top --count 1 --interval 1ms --json
check "top --json has the lag and rates" showed '"seat": 0, "lag": 2}\], "written_per_s": 0.000'
run ./on-terminal '' '' lfxbuf top --count 1 --interval 1ms
check "top has the lag too" showed "LAG*$p/all * 2$nl"
check "within 80 columns" fits 80
kill -CONT "$started"
seq 3 102 | lfxbuf send "$p/all"
finish
check "a lossless subscriber gets every message" gave 0 "$(seq 102)$nl"

lfxbuf create "$p/mapped" --kind queue --mapped --count 2
./write-untyped "$p/mapped" a b
run lfxbuf stat "$p/mapped"
check "stat shows a mapped queue and its fill" showed "queue, mapped*fill: *2$nl"
start lfxbuf recv "$p/mapped" --count 4
feed 'c\nd\n' lfxbuf send "$p/mapped"
finish
check "it serves mapped writers and the command alike" gave 0 "a${nl}b${nl}c${nl}d$nl"

# A pipe holds 64k, so each frame arrives in pieces.
for kind in xbuf topic; do
	lfxbuf create "$p/$kind-cam" --kind $kind --size 200k --writers 1
	run sh -c "(head -c 300k /dev/zero; sleep 0.1; head -c 101k /dev/zero) |
		lfxbuf send $p/$kind-cam --raw"
	check "--raw reports a short last piece for the $kind" refused "1024 of 204800 bytes"
	run lfxbuf stat "$p/$kind-cam" --json
	check "after two whole frames" showed '"written": 2,'
done

done_testing
