#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash source-path=SCRIPTDIR
# send, recv and watch: what comes through, when they end, and how they fail.
. ./command-tap.sh

odd='a\rb\n\n\0\377\nlast'
for kind in ring queue history; do
	lfxbuf create "$p/$kind" --kind $kind --size 8 --count 4
	feed "$odd" lfxbuf send "$p/$kind"
	echo >>"$tmp/in"
	lfxbuf recv "$p/$kind" --count 4 >"$tmp/copy"
	check "CR, NUL, an empty line and an open last one pass a $kind" cmp -s "$tmp/in" "$tmp/copy"
done

seq 700 >"$tmp/lines"
for kind in ring queue; do
	lfxbuf recv "$p/$kind" --count 700 >"$tmp/copy" &
	lfxbuf send "$p/$kind" <"$tmp/lines"
	wait $!
	check "send waits for room in a $kind" cmp -s "$tmp/lines" "$tmp/copy"

	feed '1\n2\n12345678\n123456789\n5\n' lfxbuf send "$p/$kind"
	check "a line too long for a $kind is named" refused "line 4 *8 bytes"
	run lfxbuf recv "$p/$kind" --count 1
	run lfxbuf recv "$p/$kind" --timeout 0
	check "recv takes no more than --count from a $kind" [ "$out" = "2${nl}12345678$nl" ]
	check "and says that send has failed" refused "was killed or failed"
done
run lfxbuf recv "$p/ring" --timeout 50ms
check "recv waits for a first producer" gave 1

start lfxbuf recv "$p/ring"
await "$p/ring" '"mapped": true'
run lfxbuf take "$p/ring"
check "a second consumer is told of the first" refused "already has a consumer, lfxbuf (pid $started)"
lfxbuf send "$p/ring" </dev/null
finish
check "recv ends with a producer that sent nothing" gave 0

start lfxbuf recv "$p/ring" --follow --count 2
lfxbuf write "$p/ring" a
await "$p/ring" '"fill": 0'
lfxbuf write "$p/ring" b
finish
check "--follow outlasts a producer" gave 0 "a${nl}b$nl"

mkfifo "$tmp/fifo"
start sh -c "exec lfxbuf send $p/ring <$tmp/fifo"
exec 3>"$tmp/fifo"
echo a >&3
run lfxbuf recv "$p/ring" --count 1
check "send holds no line back" gave 0 "a$nl"
echo b >&3
exec 3>&-
finish
check "send fails when its consumer has gone" refused "consumer*has gone"

lfxbuf create "$p/log" --kind ring --size 8 --count 4
start sh -c "exec lfxbuf send $p/log --follow <$tmp/fifo"
exec 3>"$tmp/fifo"
echo a >&3
run lfxbuf recv "$p/log" --count 1
printf 'b\nc\n' >&3
exec 3>&-
finish
check "send --follow outlasts its consumer" gave 0
run lfxbuf recv "$p/log" --timeout 0
check "and the next consumer gets the rest" gave 0 "b${nl}c$nl"

lfxbuf create "$p/fixed" --kind ring --fixed --size 4 --count 1k
feed 'abcdef\nghi' lfxbuf send "$p/fixed" --raw
check "a partial last record is reported" refused "2 of 4 bytes"
run lfxbuf recv "$p/fixed" --raw --count 2
check "the whole records came through" gave 0 "abcdef${nl}g"

# A file size limit of 512 bytes stops output in the middle of record 103.
seq 1001 1200 >"$tmp/lines"
lfxbuf send "$p/fixed" <"$tmp/lines"
run sh -c "ulimit -f 1; exec lfxbuf recv $p/fixed >$tmp/copy"
check "recv reports a write that fails" refused "standard output"
run lfxbuf recv "$p/fixed" --count 1
check "a ring releases exactly what was written" gave 0 "1103$nl"

head -c 3001 /dev/urandom >"$tmp/noise"
lfxbuf recv "$p/ring" --raw >"$tmp/copy" &
lfxbuf send "$p/ring" --raw <"$tmp/noise"
wait $!
check "--raw carries a byte stream" cmp -s "$tmp/noise" "$tmp/copy"

lfxbuf write "$p/queue" a
run sh -c "lfxbuf recv $p/queue | head -n 1"
check "recv flushes before it sleeps, and ends with its reader" gave 0 "a$nl"
lfxbuf write "$p/queue" "$(printf '\033[2J\377')"
run ./on-terminal xff "$(printf '\003')" lfxbuf recv "$p/queue"
check "a terminal gets escapes, and Ctrl-C ends recv" gave 130 "\\x1b[2J\\xff$nl"

# This is more than a pipe holds, and nobody reads the pipe.
lfxbuf create "$p/big" --kind stack --size 2M --count 1 --writers 1
head -c 2000000 /dev/zero | lfxbuf write "$p/big"
exec 3<>"$tmp/fifo"
start sh -c "exec lfxbuf recv $p/big >&3"
await "$p/big" '"fill": 0'
kill "$started"
finish
check "a signal ends blocked output" [ "$status" = 143 ]
run lfxbuf stat "$p/big" --json
check "and the message is put back" showed '"fill": 1,'

start sh -c "exec lfxbuf recv $p/big >&3"
await "$p/big" '"fill": 0'
lfxbuf write "$p/big" other
kill "$started"
finish
exec 3>&-
check "if its room is gone, the loss is reported" refused "1 taken message is lost"

start lfxbuf watch "$p/history" --count 4
await "$p/history" '"handles": 1'
stop "$started"
feed '1\n2\n3\n4\n5\n6\n7\n' lfxbuf send "$p/history"
kill -CONT "$started"
finish
check "a slow reader gets what is left" [ "$out" = "4${nl}5${nl}6${nl}7$nl" ]
check "and is told how many it missed" matches "$err" "lfxbuf: missed 3 values*"

lfxbuf create "$p/x" --writers 1
lfxbuf write "$p/x" old
start lfxbuf watch "$p/x" --count 1
await "$p/x" '"handles": 1'
feed 'new\n' lfxbuf send "$p/x"
finish
check "watch prints what is new" gave 0 "new$nl"
run lfxbuf watch "$p/x" --initial --timeout 0
check "--initial prints what is there" gave 1 "new$nl"
run lfxbuf watch "$p/queue"
check "watch would not take" refused "use recv"

tap_finish
