#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# Channels that are bridged both ways. The names start with a/ and b/, as if on two machines.
# shellcheck source=selftests/userspace/ros2/ros2-tap.sh
. ./ros2-tap.sh

start_side() {
	bridge "$1" --to-ros "$1/chat=/chat" --from-ros "/chat=$1/chat:$number" \
		--to-ros "$1/mode=/mode" --from-ros "/mode=$1/mode:$number"
	await_line "$1" carrying
}

# An echo would have been sent before this later message.
settle() {
	put "$1/chat" "$3"
	eventually is "$2/chat" "$3"
}

lfxbuf create a/chat --kind history --type "$number"
lfxbuf create a/mode --type "$number"
lfxbuf create b/mode --type "$number"
start_side a
start_side b
await_line a 'a/chat -> /chat: 1 subscriber'
await_line b 'b/chat -> /chat: 1 subscriber'

put a/chat 1
settle a b 2
put b/chat 3
settle b a 4
settle a b 5
check "a history has each message once" holds a/chat 1 2 3 4 5
check "and so has a topic that the bridge made" holds b/chat 1 2 3 4 5
check "each side sent only its own" counts a 'a/chat -> /chat: 3 sent, 0 earlier, 0 missed'

put a/mode 6
check "an xbuf's value goes one way" eventually is b/mode 6
put b/mode 7
check "and the other" eventually is a/mode 7
end_bridge b
check "neither was sent back" matches "$err" '*b/mode -> /mode: 1 sent*/mode -> b/mode: 1 delivered*'

# a still latches 6.
start_side b
check "an older latched value is set aside" counts b '/mode -> b/mode: 0 delivered, 1 earlier'
check "so a restart keeps the newer one" is b/mode 7
check "on both sides" is a/mode 7
end_bridge b
put a/mode 8
start_side b
check "a value that changed meanwhile arrives" eventually is b/mode 8
end_bridge b
end_bridge a
check "and is not replaced by the restarted side's" is a/mode 8

lfxbuf create split --kind topic --type "$number"
bridge out --to-ros split
bridge in --from-ros "/split:$number"
await_line out 'split -> /split: 1 subscriber'
put split 9
check "two bridges on one channel say that they would loop" says in 'give both directions to one bridge'
check "and do not" holds split 9
end_bridge out
end_bridge in
tap_finish
