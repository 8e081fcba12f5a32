#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# lfxbuf replay: choosing a part of a recording, and the names that it goes to.

# shellcheck source=selftests/userspace/recording/recording-tap.sh
. ./recording-tap.sh

# The messages are an hour apart, so a replay that waited for those left out would not end.
forge '3600 a\n7200 b\n7200.001 c\n10800 d\n' "$p/log" "$ours lfxbuf.kind=queue lfxbuf.count=4" \
	"$p/x=y" "$ours"

run lfxbuf replay "$f" --keep --from 1h --to 2h --rename "$p/log=$p/x=y" --rename "$p/x=y=$p/log"
check 'a range leaves no message that counts as missed' gave 0
check '--from takes its time in, --to leaves its time out, and two names can be swapped' \
	holds "$p/x=y" 'b c'

start lfxbuf replay "$f" "$p/log" --rename "$p/log=$p/loop" --from 60m --to 3601 --loop --await-readers
run lfxbuf recv "$p/loop" --wait --count 5
check 'they go with a name, --loop and --await-readers' gave 0 "b${nl}c${nl}b${nl}c${nl}b$nl"
stop_recording TERM
lfxbuf rm "$p/log" "$p/x=y"

# refuses WORDS OPTION...
refuses() {
	words=$1
	shift
	run lfxbuf replay "$f" --keep --rate max "$@"
	refused "$words"
}

check 'a range that ends where it starts is refused' refuses 'from 5s to 5s is empty' --from 5 --to 5s
check 'and one without a message' refuses 'no message from 1s to 2s; it lasts 7200s' --from 1 --to 2
check 'or none of the named channels' refuses 'no message of those channels' "$p/x=y" --to 1
check 'a name that is not in the file' refuses "did you mean '$p/log'" --rename "$p/lgo=$p/new"
check 'two channels for one name' refuses "both go to '$p/log'" --rename "$p/x=y=$p/log"
check 'two names for one channel' refuses 'renamed both' --rename "$p/log=$p/a" --rename "$p/log=$p/b"
check 'an empty new name' refuses 'cannot be renamed' --rename "$p/log="
check 'no new name' refuses 'give the name in the file and the new one' --rename "$p/log"
check 'none of them has created anything' matches "$(lfxbuf ls --names | grep -c "^$p/")" 0

run lfxbuf replay format-1.mcap format-1/jobs --rename "format-1/jobs=$p/jobs" --keep --rate max
run drain "$p/jobs" --raw
check 'misfits follow their channel to its new name' showed 'firstodd'

# The recording leaves out what follows the string's zero.
lfxbuf create "$p/fixed" --kind ring --fixed --size 8 --type 'string text'
printf 'hi\0\0\0\0\0\0' >"$tmp/record"
lfxbuf write "$p/fixed" --raw <"$tmp/record"
lfxbuf record "$f" "$p/fixed" --consume --duration 0 --force
again "$p/fixed"
drain "$p/fixed" --raw >"$tmp/replayed"
check "a fixed ring's record is filled up again" cmp "$tmp/record" "$tmp/replayed"

lfxbuf create "$p/fixer" --kind service
run lfxbuf record "$f" "$p/fixe*" --consume --duration 0 --force
check 'a pattern passes a service over' gave 0
run lfxbuf record "$f" --all --duration 0 --force
check 'and so does --all' matches "$status $(echo "$err" | grep -c fixer)" '0 0'
run lfxbuf record "$f" "$p/fixer" --duration 0 --force
check 'a service cannot be recorded by its name' refused 'is a service'
forge '0 a\n' "$p/fixer" "$ours" "$p/parts" "lfxbuf.format=2 lfxbuf.type=int8%20a%0A---%0Aint8%20b"
check 'or replayed to' refuses 'is a service, which takes no messages'
run lfxbuf replay "$f" "$p/parts"
check "a service's type in a file is not used" said 'as bytes*a request and a response'

tap_finish
