#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# lfxbuf replay: its timing, the channels that it finds or makes, and files that are bad.

# shellcheck source=selftests/userspace/recording/recording-tap.sh
. ./recording-tap.sh

# takes_at_least CENTISECONDS COMMAND...: a busy machine can only make this more true.
takes_at_least() {
	least=$1
	shift
	IFS='. ' read -r seconds hundredths _ </proc/uptime
	began=$((seconds * 100 + 1$hundredths))
	run "$@"
	IFS='. ' read -r seconds hundredths _ </proc/uptime
	[ "$status" = 0 ] && [ $((seconds * 100 + 1$hundredths - began)) -ge "$least" ]
}

forge '1000 a\n1001 b\n' "$p/timed" "$ours lfxbuf.kind=history"
check 'the recorded timing is kept' takes_at_least 99 lfxbuf replay "$f" --keep
forge '0 c\n0.1 d\n' "$p/timed" "$ours"
check 'a rate below 1 slows it' takes_at_least 99 lfxbuf replay "$f" --rate 0.1
forge '0 e\n36000 f\n' "$p/timed" "$ours"
check 'ten hours can pass in a second' takes_at_least 99 lfxbuf replay "$f" --rate 36000
run lfxbuf replay "$f" --rate max
check 'or at once' gave 0
check 'all of it went to the channel that was there' holds "$p/timed" 'a b c d e f e f'
for rate in 0 -1 nan inf 1,5 fast ''; do
	run lfxbuf replay "$f" --rate "$rate"
	check "the rate '$rate' is refused" refused 'above 0*or max'
done

forge '3 c\n1 a\n4 d\n2 b\n' "$p/sorted" "$ours lfxbuf.kind=queue"
run lfxbuf replay "$f" --rate max --keep
check 'messages come in the order of their times' holds "$p/sorted" 'a b c d'

forge '0 1\n0 2\n0 3\n0 4\n0 5\n' "$p/narrow" "$ours lfxbuf.kind=queue lfxbuf.count=2"
start lfxbuf replay "$f" --loop --rate max
eventually lfxbuf stat "$p/narrow" >/dev/null 2>&1
run lfxbuf recv "$p/narrow" --count 12
check 'it waits for room, and --loop starts again' gave 0 "$(seq 5; seq 5; seq 2)$nl"
stop_recording TERM

forge '0 1\n0 2\n0 3\n0 4\n0 5\n' "$p/lossless" \
	"$ours lfxbuf.kind=topic lfxbuf.count=2 lfxbuf.lossless=true"
start lfxbuf replay "$f" --await-readers
eventually lfxbuf stat "$p/lossless" >/dev/null 2>&1
run lfxbuf recv "$p/lossless" --count 5
check 'with --await-readers, a subscriber that comes late gets everything' gave 0 "$(seq 5)$nl"
finish

forge '0 a\n' "$p/ring" "$ours lfxbuf.kind=ring lfxbuf.size=8 lfxbuf.count=1"
start lfxbuf replay "$f" --loop --rate max
eventually lfxbuf stat "$p/ring" >/dev/null 2>&1
lfxbuf recv "$p/ring" --count 1 >/dev/null
run lfxbuf recv "$p/ring" --count 1000
check "when a ring's consumer has gone, it goes on for the next" [ "$status $(wc -l <"$tmp/out")" = '0 1000' ]
stop_recording TERM

forge '' "$p/nothing" "$ours"
run lfxbuf replay "$f" --loop
check 'a file without messages does not loop' said 'no messages'

forge '0 a\n' "$p/first" "$ours" "$p/second" "$ours"
run lfxbuf replay "$f" "$p/secnod"
check 'a name that is not in the file is refused' refused "did you mean '$p/second'"
run lfxbuf replay "$f" "$p/second" --keep
check 'names choose the channels' lacks "$p/first"

forge '0 hello\n' "$p/foreign" ''
run lfxbuf replay "$f" --keep
check "another program's messages are bytes, which is said" said "'$p/foreign' is replayed as bytes"
check 'they go to a new topic' matches "$(parameters "$p/foreign")" '*kind:topic*'
check 'where they can be received afterwards' holds "$p/foreign" hello
forge "$(seq 1000 | sed 's/^/0 /')\n" "$p/many" ''
lfxbuf replay "$f" --keep 2>/dev/null
check 'even if there are many' holds "$p/many" "$(seq -s ' ' 1000)"

# meets CREATE_OPTION...: replay $f into an existing channel.
meets() {
	lfxbuf rm "$p/there" 2>/dev/null
	lfxbuf create "$p/there" "$@"
	run lfxbuf replay "$f" --keep
}

forge '0 ab\n0 abcd\n' "$p/there" "$ours" "$p/beside" "$ours"
meets --kind queue --size 3
check 'a channel that is too small is refused' refused 'up to 3 bytes*one of 4'
run drain "$p/there"
check 'before anything is written' gave 0
check 'or created' lacks "$p/beside"
meets --kind ring --fixed --size 4
check 'and so are fixed records of another size' refused 'exactly 4 bytes*one of 2'
meets --type 'uint32 n'
check 'or a type of another size' refused 'exactly 4 bytes*one of 2'
forge '0 abcd\n' "$p/there" ''
meets --type 'uint32 n'
check "another program's bytes do not go into a typed channel" refused 'only bytes'

lfxbuf rm "$p/there"
lfxbuf create "$p/there" --type 'float32 x, float32 y'
lfxbuf write "$p/there" --json '{"x": 1}'
lfxbuf record "$f" "$p/there" --count 1 --force
meets --type 'float32 x, int32 y'
check 'a channel of another type is refused at its field' refused "'int32 y'*'float32 y'"
meets --size 8
check 'and so is one without a type' refused 'has no type'

# hostile NAME METADATA WORDS: a good channel comes first, and must not be left behind.
hostile() {
	forge '0 a\n' "$p/good" "$ours" "$1" "$2"
	run lfxbuf replay "$f" --keep
	refused "$3" && lacks "$p/good"
}

check 'a name with control characters is refused, and stays text' \
	hostile "$(printf 'a\033[2Jb')" "$ours" 'a\\x1b\[2Jb*control character'
run lfxbuf replay "$f" "$p/good" --keep
check 'the rest of such a file can be named' gave 0
lfxbuf rm "$p/good"
check 'an empty name' hostile '' "$ours" 'name is empty'
check 'a long name' hostile "$(printf %0128d 0)" "$ours" 'longer than 127'
check 'a later format' hostile "$p/bad" lfxbuf.format=3 'format 3*newer lfxbuf'
check 'an unknown kind' hostile "$p/bad" "$ours lfxbuf.kind=heap" "lfxbuf.kind, 'heap'"
check 'a number that overflows' hostile "$p/bad" "$ours lfxbuf.size=4294967297" 'bad lfxbuf.size'
check 'a negative number' hostile "$p/bad" "$ours lfxbuf.count=-1" 'bad lfxbuf.count'
check 'a channel past the limits' hostile "$p/bad" \
	"$ours lfxbuf.kind=queue lfxbuf.size=60000000 lfxbuf.count=1000000" 'cannot create'
check 'a flag of another kind' hostile "$p/bad" "$ours lfxbuf.fixed=true" 'cannot create'
forge '0 a\n' "$p/untypable" "$ours lfxbuf.type=int8"
run lfxbuf replay "$f"
check 'a bad type makes bytes' said 'as bytes*bad lfxbuf.type'
forge '' "$p/open" "$ours lfxbuf.mode=7777 lfxbuf.later=ignored"
(umask 027 && lfxbuf replay "$f" --keep 2>/dev/null)
check 'a file gives no more rights than the umask allows' \
	matches "$(parameters "$p/open")" '*mode:0750*'

forge '0 first\n0 second\n' "$p/damaged" "$ours lfxbuf.kind=queue"
sed 's/second/sec0nd/' "$f" >"$tmp/bad.mcap"
run lfxbuf replay "$tmp/bad.mcap"
check 'a bad CRC is refused' refused 'damaged at byte*CRC*head -c'
check 'before anything is created' lacks "$p/damaged"
whole=${err##*head -c }
head -c "${whole%\'*}" "$tmp/bad.mcap" >"$f"
run lfxbuf replay "$f" --keep
check 'the advice gives a file that plays' said truncated
check 'up to the damage' holds "$p/damaged" first

run lfxbuf replay "$tmp/absent"
check 'a missing file' refused 'No such file'
run lfxbuf replay "$tmp"
check 'a folder, as ROS 2 makes' refused 'give the .mcap file in it'
run lfxbuf replay recording-tap.sh
check 'another kind of file' refused 'not an MCAP file'
mkfifo "$tmp/pipe"
run lfxbuf replay "$tmp/pipe"
check 'a pipe' refused 'not a regular file'

tap_finish
