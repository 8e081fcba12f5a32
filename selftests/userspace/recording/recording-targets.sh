#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# lfxbuf replay: it leaves nothing behind, disturbs no writer, and loses nothing in silence.

# shellcheck source=selftests/userspace/recording/recording-tap.sh
. ./recording-tap.sh

five='0 1\n0 2\n0 3\n0 4\n0 5\n'

# Each of these waits for a taker, and says so after a second. So they all start now.
# waits NAME METADATA
waits() {
	f=$tmp/$1.mcap forge "$five" "$p/$1" "$ours $2"
	lfxbuf replay "$tmp/$1.mcap" 2>"$tmp/$1.err" &
	echo $! >"$tmp/$1.pid"
}
waits queue lfxbuf.kind=queue
waits ring 'lfxbuf.kind=ring lfxbuf.size=8'
waits stack lfxbuf.kind=stack
waits evicting 'lfxbuf.kind=queue lfxbuf.overwrite=true lfxbuf.count=2'
waits lossless 'lfxbuf.kind=topic lfxbuf.lossless=true lfxbuf.size=8'
waits narrow 'lfxbuf.kind=topic lfxbuf.lossless=true lfxbuf.size=8 lfxbuf.count=2'

forge '0 left\n' "$p/goal" "$ours"
run lfxbuf replay "$f"
check 'a channel that replay made goes with it' lacks "$p/goal"
check 'which is said' said "'$p/goal' has gone*--keep"
run lfxbuf replay "$f" --keep
run lfxbuf read "$p/goal"
check '--keep leaves it' gave 0 left

# The second message is due 53 years after the first.
forge '0 early\n1672531200 late\n' "$p/slow" "$ours lfxbuf.kind=history"
for ending in KILL 'TERM --keep'; do
	# shellcheck disable=SC2086
	set -- $ending
	rm -f "$tmp/started.err"
	start lfxbuf replay "$f" ${2+"$2"}
	eventually test -s "$tmp/started.err"
	stop_recording "$1"
	check "$ending leaves nothing" lacks "$p/slow"
done
check 'a long wait is announced' matches "$err" '*waiting 53 years*--from 1672531200s *--max-gap*--rate max*'
run lfxbuf replay "$f" --max-gap 1ms --keep
check '--max-gap shortens it' holds "$p/slow" 'early late'

forge '0 a\n0 long\n' "$p/unfit" "$ours lfxbuf.size=1" "$p/beside" "$ours"
run lfxbuf replay "$f" --keep
check 'nor does a failure leave anything' lacks "$p/unfit"

for name in queue ring stack evicting lossless narrow; do
	eventually test -s "$tmp/$name.err"
	check "without a taker it waits, and says so: $name" grep -q 'waiting for somebody' "$tmp/$name.err"
	run lfxbuf recv "$p/$name" --count 2 --timeout 20s
	first=$out
	run lfxbuf recv "$p/$name" --count 3 --timeout 20s
	read -r pid <"$tmp/$name.pid"
	wait "$pid"
	status=$?
	order="1${nl}2${nl}3${nl}4${nl}5"
	[ $name != stack ] || order="5${nl}4${nl}3${nl}2${nl}1"
	out=$first$out
	check 'two takers in turn get every message, and then it ends' gave 0 "$order$nl"
done

# A writer that lives until the gate opens.
mkfifo "$tmp/gate"
for kind in xbuf queue; do
	lfxbuf create "$p/live" --kind $kind
	forge '0 recorded\n' "$p/live" "$ours"
	lfxbuf send "$p/live" <"$tmp/gate" &
	exec 3>"$tmp/gate"
	echo live >&3
	await "$p/live" '"written": 1,'
	run lfxbuf replay "$f"
	check "a live writer's $kind is refused" refused 'has another writer*--force'
	check 'and not written to' matches "$(lfxbuf stat "$p/live" --json)" '*"written": 1,*'
	run lfxbuf replay "$f" --force
	check 'but with --force' matches "$(lfxbuf stat "$p/live" --json)" '*"written": 2,*'
	exec 3>&-
	wait $!
	lfxbuf rm "$p/live"
done

# A mapped taker has the right to write, and is no writer.
lfxbuf create "$p/live" --kind queue --mapped
start lfxbuf recv "$p/live" --count 1 --timeout 30s
await "$p/live" '"handles": 1,'
run lfxbuf replay "$f"
finish
check 'a taker is not mistaken for a writer' gave 0 "recorded$nl"

start lfxbuf replay "$f" --await-readers
await "$p/live" '"handles": 1,'
lfxbuf send "$p/live" <"$tmp/gate" &
exec 3>"$tmp/gate"
await "$p/live" '"handles": 2,'
lfxbuf recv "$p/live" >/dev/null 3>&- &
finish
kill $!
check 'a writer that comes later stops the replay' matches "$status $err" '2 *has another writer*'
exec 3>&-

# slowly NAME OPTION...: replay $f to a reader that is stuck until the replay has ended.
slowly() {
	name=$1
	shift
	lfxbuf recv "$name" --wait --timeout 20s "$@" | {
		read -r _ <"$tmp/gate"
		cat >"$tmp/got"
	} &
	run lfxbuf replay "$f" --await-readers
	echo >"$tmp/gate"
	wait $!
}

got() {
	[ "$(stat -c %s "$tmp/got")" = "$1" ]
}

for _ in $(seq 10); do printf '0 x%1099999s\n' ''; done | ./recording-forge "$p/big" '' >"$f"
slowly "$p/big" --raw --count 10
check 'with --await-readers, ten large messages all reach a busy reader' got 11000000
for _ in $(seq 10); do printf '0 x%69999s\n' ''; done |
	./recording-forge "$p/log" "$ours lfxbuf.kind=history lfxbuf.size=70000 lfxbuf.count=2" >"$f"
slowly "$p/log" --raw --count 10
check 'also through a history that held two' got 700000

# No channel can hold all the messages of a loop.
forge "$five" "$p/loop" "$ours lfxbuf.kind=topic lfxbuf.size=8 lfxbuf.count=2"
start lfxbuf replay "$f" --await-readers --loop --rate max
run lfxbuf recv "$p/loop" --wait --count 20
check 'where not all fit, a subscriber sets the pace' gave 0 "$(for _ in 1 2 3 4; do seq 5; done)$nl"
stop_recording TERM
start lfxbuf replay "$f" --await-readers --loop --rate max
run lfxbuf watch "$p/loop" --wait --count 10 --timeout 20s
check 'and a mere reader does not stall it' [ "$status" = 0 ]
stop_recording TERM
check 'but is said to be at risk' matches "$err" '*cannot see how far its reader has come*'

# The numbers of channels count up, so they show whether any was created in between.
next_id() {
	lfxbuf create "$p/probe"
	lfxbuf stat "$p/probe" --json | sed 's/.*"id": \([0-9]*\).*/\1/'
	lfxbuf rm "$p/probe"
}

# exceeds PARAMETER LIMIT WORDS: each channel of $f is within the limit, but not all three.
exceeds() {
	parameter=/sys/module/lfxbuf/parameters/$1
	read -r usual <"$parameter"
	id=$(next_id)
	echo "$2" >"$parameter"
	run su nobody -c "lfxbuf replay '$f' --keep"
	echo "$usual" >"$parameter"
	refused "$3" && [ "$(next_id)" = $((id + 1)) ]
}

if in_guest; then
	large="$ours lfxbuf.kind=queue lfxbuf.size=4096 lfxbuf.count=256"
	forge '' "$p/a" "$large" "$p/b" "$large" "$p/c" "$large"
	check 'too much memory is refused before anything is created' exceeds user_memory 3000000 'need 3.*room for 2.9MB'
	check 'and so are too many channels' exceeds user_channels 2 'needs 3 new channels'
else
	tap_skip 'quotas' 'it changes parameters of the module'
fi

lfxbuf create "$p/sole" --sole-writer --untimed
lfxbuf write "$p/sole" a
start_recording "$p/sole"
stop_recording TERM
again "$p/sole"
run lfxbuf stat "$p/sole"
check 'an untimed xbuf with a sole writer comes back as one' showed 'xbuf, sole-writer, untimed'
check 'with its value' holds "$p/sole" a
start lfxbuf replay "$f" --loop --rate max
await "$p/sole" '"write": true'
run lfxbuf replay "$f"
check 'a second writer is not told to add --force' matches "$status $err" "2 *stop that one$nl"
stop_recording TERM

tap_finish
