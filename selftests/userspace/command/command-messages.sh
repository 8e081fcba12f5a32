#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash source-path=SCRIPTDIR
# The command line, create, rm, and the subcommands that move one message.
. ./command-tap.sh

run lfxbuf --version
check "--version" showed "lfxbuf [0-9]*.[0-9]*.[0-9]"
run lfxbuf --help
check "--help lists subcommands and examples" showed "try-write*doctor*Examples:"
run lfxbuf recv --help
check "a subcommand has its own help" showed "--timeout TIME*Examples:"
run lfxbuf "two${nl}lines"
check "an unknown subcommand is quoted on one line" refused 'two\\nlines'

while IFS='|' read -r options cause; do
	# shellcheck disable=SC2086
	run lfxbuf create "$p/bad" $options
	check "create refuses $options" refused "$cause"
done <<'EOF_CASES'
--size 0|out of range
--size=-1|not valid
--size 65M|64M
--size|needs a value
--kind queue --count 0|out of range
--writers 0|out of range
--mode 0|out of range
--kind heap|xbuf, ring
--count 2|does not fit an xbuf
--fixed|only for a ring
--kind ring --overwrite|only for a queue
--kind ring --writers 2|one producer
--wake signal --tick 1ms|does not fit
--kind queue --size 64M --count 100|too large
--group no-such-group|name or number
--follow|no option
--overwrit|no option*did you mean --overwrite
--si 4|no option
--fixed=yes|takes no value
-hx|no option
extra|one word too many
EOF_CASES
run lfxbuf read "$p/bad"
check "none of those made a channel" refused "no channel"
run lfxbuf create "$p/a${nl}b"
check "a name has no control character" refused "control character"

run lfxbuf create --size=0x10 "$p/x" --tick 2ms
run lfxbuf stat "$p/x" --json
check "options go before and after the name" showed '"xbuf", "size": 16,*"tick_ns": 2000000, "mode": "0600"'
run lfxbuf create "$p/x"
check "create refuses a name that exists" refused "already exists"

run lfxbuf read "$p/x"
check "an empty channel is status 1, in silence" gave 1
lfxbuf write "$p/x" -5
run lfxbuf try-write "$p/x" other
check "try-write displaces nothing" gave 1
feed 'seventeen letters' lfxbuf write "$p/x"
check "a long message is refused" refused "too long*16 bytes"
run ./on-terminal '' '' lfxbuf take "$p/x"
check "a terminal gets a newline" gave 0 "-5$nl"
lfxbuf try-write "$p/x" -- --help
run sh -c "lfxbuf take $p/x >&-"
check "take sees that its output is closed" refused "standard output"
run lfxbuf take "$p/x"
check "the value is still there, and exact" gave 0 "--help"
lfxbuf write "$p/x" '' </dev/zero
run lfxbuf take "$p/x"
check "an empty VALUE is a message" gave 0 ""
feed 'a\0\r\n\377\n' lfxbuf write "$p/x"
lfxbuf read "$p/x" >"$tmp/copy"
check "binary input comes back" cmp -s "$tmp/in" "$tmp/copy"
run lfxbuf read "$p/x" --seq 1
check "--seq needs a history" refused "only for a history"

fixed=--fixed
for kind in ring:one queue:one stack:two; do
	first=${kind#*:} kind=${kind%:*}
	lfxbuf create "$p/$kind" --kind "$kind" --count 2 --size 3 ${fixed:+"$fixed"}
	fixed=
	lfxbuf write "$p/$kind" one
	lfxbuf write "$p/$kind" two
	run lfxbuf write "$p/$kind" six
	check "a full $kind is status 1" gave 1
	run lfxbuf take "$p/$kind"
	check "a $kind gives $first first" gave 0 "$first"
done
run lfxbuf write "$p/ring" a
check "a fixed record has one size" refused "exactly 3"
run sh -c "lfxbuf take $p/ring >/dev/full"
check "take reports a full disk" refused "No space"
run lfxbuf read "$p/ring"
check "a ring keeps what could not be written" gave 0 two

lfxbuf create "$p/h" --kind history --count 2
feed 'a\nb\nc\n' lfxbuf send "$p/h"
run lfxbuf read "$p/h"
check "a history gives its newest" gave 0 c
run lfxbuf read "$p/h" --seq 2
check "--seq picks a value" gave 0 b
run lfxbuf read "$p/h" --seq 4
check "a value yet to come is status 1" gave 1
run lfxbuf read "$p/h" --seq 1
check "an evicted one names the oldest" refused "oldest is number 2"
run lfxbuf take "$p/h"
check "a history cannot be taken from" refused "use read"

run lfxbuf rm "$p/h"
run lfxbuf rm "$p/h"
check "rm frees the name" refused "no channel"

tap_finish
