#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# Usage: ros2-peers.sh PEER
#
# The bridge and another implementation of DDS, on a guest's loopback. A peer runs as
#
#	PEER reliable|best-effort|transient-local [publish|subscribe TYPE TOPIC]...
#
# For each line "TOPIC N" of its input it publishes sample N of that topic's type, and it ends with
# its input. It prints "TOPIC matched", "TOPIC sent N" and "TOPIC got N". The last is followed by
# "altered" if any field differs from sample N. Line N of TYPE.jsonl is that sample too.

# shellcheck source=selftests/userspace/ros2/ros2-tap.sh
. ./ros2-tap.sh

program=$1
export LFXBUF_MSG_PATH="$PWD/types:$PWD/messages"
image=sensor_msgs/msg/Image
joints=sensor_msgs/msg/JointState
survey=peer_msgs/msg/Survey

# peer NAME ARGUMENT...: its input is open before this returns, and it holds both ends.
# Its log is where the helpers look for that of a bridge of the same name.
peer() {
	local name="$1"

	shift
	mkfifo "$tmp/$name.in"
	: >"$tmp/$name.log"
	{ "$program" "$@" <&3 >>"$tmp/$name.log" 2>&1 & } 3<>"$tmp/$name.in"
	peers="$peers $!"
}

# await_peer NAME LINE...
await_peer() {
	local name="$1" wanted

	shift
	for wanted; do
		await_line "$name" "$wanted$nl"
	done
}

# publish PEER TOPIC FIRST LAST
publish() {
	seq "$3" "$4" | sed "s|^|$2 |" 1<>"$tmp/$1.in"
}

# samples TYPE FIRST LAST
samples() {
	sed -n "$2,$3p" "$1.jsonl"
}

# send CHANNEL TYPE FIRST LAST
send() {
	samples "$2" "$3" "$4" | lfxbuf send "$1" --json || tap_bail_out "cannot send to $1"
}

is_written() {
	! matches "$(lfxbuf stat "$1" --json)" '*"written": 0,*'
}

greeting_arrives() {
	is_written "$2" && return
	publish "$1" "/$2" 0 0
	sleep 0.4
	false
}

# greet PEER CHANNEL: a volatile reader in Cyclone DDS skips what it lacks when the first heartbeat
# of another vendor's writer comes. That may be long after the match, and amid the fragments of the
# first message. So sample 0 is repeated until one arrives, and the checks leave it out.
greet() {
	eventually greeting_arrives "$@" || tap_bail_out "nothing reaches $2"
}

without_greetings() {
	grep -v -e '^{"header": {"stamp": {"sec": 0,' -e '^{"offsets": \[\], "number": 0,' "$@"
}

# receive CHANNEL COUNT: waits for so many messages, and leaves them in $tmp/got.
receive() {
	mkfifo "$tmp/stream"
	lfxbuf recv "$1" --json --timeout 120s >"$tmp/stream" &
	without_greetings -m "$2" <"$tmp/stream" >"$tmp/got"
	kill $! 2>/dev/null
	wait $! 2>/dev/null
	rm "$tmp/stream"
}

# got_wanted: compares $tmp/got with $tmp/wanted.
got_wanted() {
	cmp -s "$tmp/wanted" "$tmp/got" && return
	diff "$tmp/wanted" "$tmp/got" | cut -c 1-400 | head -n 12 | tap_note
	false
}

# channel_gets CHANNEL TYPE FIRST LAST
channel_gets() {
	samples "$2" "$3" "$4" >"$tmp/wanted"
	receive "$1" $(($4 - $3 + 1))
	got_wanted
}

# peer_gets PEER TOPIC FIRST LAST: those and no others, in order and unaltered.
peer_gets() {
	says "$1" "$2 got $4[!0-9]"
	seq "$3" "$4" | sed "s|^|$2 got |" >"$tmp/wanted"
	grep "^$2 got " "$tmp/$1.log" >"$tmp/got"
	got_wanted
}

# holds_once CHANNEL: each of the 20 joint states, in any order.
holds_once() {
	sort JointState.jsonl >"$tmp/wanted"
	lfxbuf recv "$1" --json --timeout 0 | without_greetings | sort >"$tmp/got"
	got_wanted
}

# ended_clean ROUTES: the bridge may print counts at any time, and prints each route's as it ends.
ended_clean() {
	grep ' earlier, ' "$tmp/bridge.log" | tail -n "$1" >"$tmp/counts"
	[ "$status" = 0 ] && [ "$(grep -c -e ' 0 missed, 0 unheard, 0 malformed$' \
		-e ' 0 lost, 0 malformed, 0 oversized, 0 refused$' "$tmp/counts")" = "$1" ]
}

# Every interface is in the group of all hosts, 224.0.0.1.
joins_no_group() {
	[ "$(awk '/^\t/ { print $1 }' /proc/net/igmp)" = 010000E0 ]
}

create() {
	lfxbuf create "$@" || tap_bail_out "cannot create $1"
}

create out/image --kind topic --type $image --size 256k --count 8
create out/joints --kind topic --type $joints
create out/survey --kind topic --type $survey --size 16k
create out/latched --kind xbuf --type $joints
create in/image --kind topic --type $image --size 256k --count 64
create in/both --kind topic --type $joints
create in/latched --kind xbuf --type $joints

# These two values are older than the bridge.
send out/latched JointState 5 5
peer early transient-local publish JointState /in/latched
publish early /in/latched 7 7
await_peer early '/in/latched sent 7'

# The bridge creates in/joints, in/survey and in/hasty.
bridge bridge --to-ros out/image --to-ros out/joints --to-ros out/survey --to-ros out/latched \
	--from-ros /in/image:$image --from-ros /in/joints:$joints --from-ros /in/survey:$survey \
	--from-ros /in/hasty:$joints --from-ros /in/both:$joints --from-ros /in/latched:$joints
peer steady reliable subscribe Image /out/image subscribe JointState /out/joints \
	subscribe Survey /out/survey publish Image /in/image publish JointState /in/joints \
	publish Survey /in/survey publish JointState /in/both
peer hasty best-effort subscribe JointState /out/joints publish JointState /in/hasty \
	publish JointState /in/both

await_peer steady '/out/image matched' '/out/joints matched' '/out/survey matched' \
	'/in/image matched' '/in/joints matched' '/in/survey matched' '/in/both matched'
await_peer hasty '/out/joints matched' '/in/hasty matched' '/in/both matched'
for wanted in '/out/image: 1 subscriber' '/out/joints: 2 subscribers' '/out/survey: 1 subscriber' \
	'in/image: 1 publisher' 'in/joints: 1 publisher' 'in/survey: 1 publisher' \
	'in/hasty: 1 publisher' 'in/both: 2 publishers'; do
	await_line bridge "$wanted"
done

check "a transient-local publisher's value reaches a bridge that starts later" \
	channel_gets in/latched JointState 7 7

# What is sent with best effort fits in a socket's buffer, and goes before any image can fill that.
send out/joints JointState 1 20
check 'JointState reaches a reliable subscriber' peer_gets steady /out/joints 1 20
check 'JointState reaches a best-effort subscriber' peer_gets hasty /out/joints 1 20

publish hasty /in/hasty 1 20
check 'JointState comes from a best-effort publisher' channel_gets in/hasty JointState 1 20

greet steady in/joints
publish steady /in/joints 1 20
check 'JointState comes from a reliable publisher' channel_gets in/joints JointState 1 20

greet steady in/both
for first in 1 5 9 13 17; do
	publish steady /in/both $first $((first + 1))
	publish hasty /in/both $((first + 2)) $((first + 3))
done
receive in/both 20
check 'a reliable and a best-effort publisher share a channel' holds_once in/both

send out/survey Survey 1 8
check 'nested sequences reach a subscriber' peer_gets steady /out/survey 1 8
greet steady in/survey
publish steady /in/survey 1 8
check 'nested sequences come from a publisher' channel_gets in/survey Survey 1 8

send out/image Image 1 3
check 'a fragmented Image reaches a subscriber' peer_gets steady /out/image 1 3
greet steady in/image
publish steady /in/image 1 3
check 'a fragmented Image comes from a publisher' channel_gets in/image Image 1 3

peer late transient-local subscribe JointState /out/latched
check "an xbuf's value reaches a late transient-local subscriber" peer_gets late /out/latched 5 5
send out/latched JointState 6 6
check 'and so does its next value' peer_gets late /out/latched 5 6

check 'nobody has joined a multicast group' joins_no_group

end_bridge bridge
check 'the bridge ends with nothing lost, malformed or refused' ended_clean 10
check 'no message of the two publishers came again later' holds_once in/both

# shellcheck disable=SC2086
kill $peers
tap_finish
