#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# A network that is absent or stalled, with and without --lossless.
# shellcheck source=selftests/userspace/ros2/ros2-tap.sh
. ./ros2-tap.sh

# A stopped bridge is not to be given up for dead, however slow the guest is.
export CYCLONEDDS_URI='<Discovery><LeaseDuration>600s</LeaseDuration></Discovery>'

# count_of NAME ROUTE WORD: from the last line of counts.
count_of() {
	sed -n "\\,$2:.*malformed,s/.* \\([0-9]*\\) $3.*/\\1/p" "$tmp/$1.log" | tail -n 1
}

peak_kib() {
	awk '/^VmHWM/ { print $2 }' "/proc/$(cat "$tmp/$1.pid")/status"
}

has_sent() {
	signal_bridge out USR1
	[ "$(count_of out 'bulk -> /bulk' sent)" = "$1" ]
}

lfxbuf create bulk --kind topic --size 256K --count 8
lfxbuf create got-bulk --kind topic --size 256K
lfxbuf create kept --kind topic --type "$number" --count 4 --lossless
bridge out --to-ros bulk --to-ros kept
bridge in --from-ros /bulk=got-bulk:bytes
await_line out 'bulk -> /bulk: 1 subscriber'
echo first | lfxbuf send bulk
counts in '/bulk -> got-bulk: 1 delivered'

before=$(peak_kib out)
signal_bridge in STOP
for round in 1 2 3 4 5 6 7 8 9 10; do
	head -c $((8 * 262144)) /dev/zero | lfxbuf send bulk --raw
	eventually has_sent $((1 + 8 * round))
done
check "a stalled subscriber does not hold the bridge up" has_sent 81
check "which keeps less than half of those 20 MiB" test $(($(peak_kib out) - before)) -lt 10240
signal_bridge in CONT
echo last | lfxbuf send bulk
check "the stream resumes" eventually sh -c 'lfxbuf read got-bulk | grep -q last'
end_bridge in
lost=$(count_of in '/bulk -> got-bulk' lost)
check "and each message is counted as delivered or as lost" \
	test $(($(count_of in '/bulk -> got-bulk' delivered) + lost)) = 82 -a "$lost" -gt 0

start lfxbuf recv kept --json --count 20 --timeout 120
await kept '"seat"'
signal_bridge out STOP
# shellcheck disable=SC2046 # A list of numbers.
check "by default a stopped bridge does not hold up a lossless topic" put kept $(seq 20)
finish
signal_bridge out CONT
check "and counts what it missed" counts out 'kept -> /kept: 0 sent, 0 earlier, 16 missed, 4 unheard'
end_bridge out

lfxbuf create from --kind topic --type "$number" --count 4 --lossless
lfxbuf create to --kind topic --type "$number" --count 4 --lossless
bridge out --to-ros from --lossless
await_line out 'from -> /from: carrying'
put from 1 2 3 4
feed '{"n": 0}\n' lfxbuf send from --json --timeout 2
check "with --lossless, publishers wait while there is no subscriber" test "$status" = 1
end_bridge out
check "the bridge still ends cleanly" matches "$status $err" '0 *from -> /from: 0 sent*'

bridge out --to-ros from --lossless
bridge in --from-ros "/from=to:$number" --lossless --to-ros bulk --to-ros kept=/from
await_line out 'from -> /from: 1 subscriber'
check "a bridge that may wait does not send to itself" says in 'kept -> /from: not carried: *use two'
# shellcheck disable=SC2046
put from $(seq 5 300) &
counts in '/from -> to: 4 delivered'
run lfxbuf recv to --json --count 300 --timeout 120
wait $!
# shellcheck disable=SC2046
check "nothing is lost, across a restart and into a topic that was full" \
	gave 0 "$(printf '{"n": %s}\n' $(seq 300))$nl"

# shellcheck disable=SC2046
put from $(seq 30)
counts in '/from -> to: 304 delivered'
counts out 'from -> /from: 330 sent'
end_bridge out
check "a sender that ends says what was not confirmed" matches "$status $err" '0 *has not confirmed*'
bridge third --from-ros /bulk=got-bulk:bytes
check "a full channel does not stop discovery" says in 'bulk -> /bulk: 1 subscriber'
end_bridge third
end_bridge in
check "a bridge that waits for room ends cleanly, and counts what it held" \
	matches "$status $err" '0 *304 delivered*, 5 refused*'

for side in a b; do
	lfxbuf create $side --kind topic --lossless --count 4
	bridge $side --lossless --to-ros $side=/both --from-ros /both=$side:bytes
done
check "a lossless topic that is bridged both ways is only looked at" says a 'both ways the bridge only looks on'
await_line b 'b -> /both: 1 subscriber'
echo 1 | lfxbuf send b
counts a '/both -> a: 1 delivered'
end_bridge b
seq 3 | lfxbuf send a
bridge b --to-ros late=/both
lfxbuf create late --kind topic
await_line b 'late -> /both: 1 subscriber'
echo 2 | lfxbuf send late
check "and nothing waits for room in it" counts a '/both -> a: 1 delivered, * 1 refused'
end_bridge a
end_bridge b
tap_finish
