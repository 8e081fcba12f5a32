#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# Two bridges in one guest: what is carried, under which names, and what is counted.
# shellcheck source=selftests/userspace/ros2/ros2-tap.sh
. ./ros2-tap.sh
export LFXBUF_MSG_PATH="$PWD/types"

for name in topic secret; do
	lfxbuf create $name --kind topic --type "$number"
done
lfxbuf create log --kind history --type "$number"
lfxbuf create value --type "$number"
lfxbuf create raw --kind topic
lfxbuf create robot/ring --kind ring
lfxbuf create text --kind topic --type std_msgs/msg/String
lfxbuf create short --kind topic --type std_msgs/msg/String --size 16
lfxbuf create jobs --kind queue --type "$number" --count 2
lfxbuf create image --kind topic --type sensor_msgs/msg/Image --size 2M
lfxbuf create other --kind topic --type "MSG: robot/Goal${nl}float32 x"
put topic 1 2 3
put value 4 5

run timeout "${PATIENCE:-120}" ./lfxbuf-ros2 --to-ros robot/ring
check "a ring that is named is refused at once" matches "$status $err" "2 *it is a ring*"
run timeout "${PATIENCE:-120}" ./lfxbuf-ros2 --from-ros "/topic:float64 x"
check "so is a channel of another type" matches "$status $err" "2 *float64 x*"
run timeout "${PATIENCE:-120}" ./lfxbuf-ros2 --from-ros /topic:bytes
check "so are bytes for a typed channel" matches "$status $err" "2 *has a type*"

start_sender() {
	bridge out --to-ros topic --to-ros log=/logs/main --to-ros value --to-ros raw --to-ros text \
		--to-ros 'robot/*' --to-ros 'robot/a*' --to-ros 'arm/*=/left' --to-ros image --to-ros other \
		--to-ros late --from-ros "/logs/main=near:$number"
}
start_sender
ROS_DOMAIN_ID=5 bridge apart --from-ros "/topic=apart:$number"
bridge in --from-ros "/topic=got:$number" --from-ros "logs/main:$number" \
	--from-ros "/value=got-value:$number" --from-ros /raw=got-raw:bytes \
	--from-ros "/secret=got-secret:$number" --from-ros /text=short:std_msgs/msg/String \
	--from-ros "/robot/a_b=got-ab:$number" --from-ros "/left/arm/n0=got-arm:$number" \
	--from-ros /image=got-image:sensor_msgs/msg/Image --from-ros "/late=jobs:$number" \
	--from-ros "/other=got-other:MSG: robot/Goal${nl}int32 x" \
	--from-ros /forged:std_msgs/msg/String --from-ros "/text=wrong:$number"
for route in 'topic -> /topic' 'raw -> /raw' 'text -> /text' 'image -> /image' 'other -> /other'; do
	await_line out "$route: 1 subscriber"
done
await_line out 'log -> /logs/main: 2 subscribers'
await_line apart carrying

check "it says where it is, and that DDS is not encrypted" \
	has_said out 'domain 0, on loopback only; DDS is not encrypted'
run netstat -uan
check "its sockets are bound to loopback" matches "$out" '*127.0.0.1:7410*'
check "and none to every address" not matches "$out" '*0.0.0.0:[0-9]*'

put secret 6
put topic 7 8
check "a topic is carried from when the bridge started" holds got 7 8
check "what came before is counted" counts out 'topic -> /topic: 2 sent, 3 earlier, 0 missed'
put log 9 10
check "a history is carried, to the topic that is given" holds logs/main 9 10
check "also to a route of the same bridge" holds near 9 10
check "an xbuf's value is latched" holds got-value 5
printf 'a\0b' | lfxbuf write raw
lfxbuf recv got-raw --raw --count 1 --timeout 120 >"$tmp/raw"
check "bytes without a type arrive unchanged" test "$(od -An -c "$tmp/raw" | tr -d ' ')" = 'a\0b'
check "a channel that is not named is not carried" has_had got-secret 0
check "another domain gets nothing" has_had apart 0
end_bridge apart

pixels=$(seq 0 69999 | awk '{ printf "%s%d", (NR > 1 ? ", " : ""), $1 % 251 }')
echo "{\"header\": {\"frame_id\": \"cam\"}, \"encoding\": \"mono8\", \"data\": [$pixels]}" |
	lfxbuf send image --json
check "an image arrives whole" test \
	"$(lfxbuf recv got-image --json --count 1 --timeout 120 | md5sum)" = \
	"$(lfxbuf read image --json | md5sum)"
check "large messages are read in place" matches "$(lfxbuf stat image)" '*lfxbuf-ros2*seat*'
check "a new channel has room for 1080p in colour" matches "$(lfxbuf stat got-image --json)" '*"size": 8388608,*'

check "a pattern passes over a ring, and says so" has_said out 'robot/ring -> /robot/ring: not carried'
for name in robot/a-b arm/0 robot/a.b; do
	lfxbuf create $name --kind topic --type "$number"
	put $name 11
done
check "a pattern follows a new channel from its first message, once, respelled" holds got-ab 11
check "a second one with that spelling is not mixed in" \
	says out 'robot/a.b -> /robot/a_b: not carried: the channel robot/a-b has that topic'
lfxbuf rm robot/a-b
await_line out 'robot/a.b -> /robot/a_b: carrying'
check "but is carried once the first has gone" holds got-ab 11 11
su nobody -c 'lfxbuf create robot/theirs --kind topic --mode 0666'
check "a pattern leaves out another user's channel" says out "/robot/theirs: not carried: it is user 65534's"
run timeout "${PATIENCE:-120}" ./lfxbuf-ros2 --from-ros /robot/theirs:bytes
check "and nothing is written into one that is open to all" matches "$status $err" "2 *another user's*"
check "a pattern's topic is a namespace" holds got-arm 11
lfxbuf rm arm/0
check "a route ends with its channel" says out 'arm/0 -> /left/arm/n0: the channel has gone'
lfxbuf create arm/0 --kind history --type "$number"
put arm/0 12
check "and starts again with the next of that name" holds got-arm 11 12

check "a name may come later" has_said out 'late: waiting for such a channel'
lfxbuf create late --kind topic --type "$number"
await_line out 'late -> /late: 1 subscriber'
put late 13 14 15
check "a full queue refuses, and that is counted" counts in '/late -> jobs: 2 delivered, * 1 refused'
check "the queue has the others" holds jobs 13 14

lfxbuf write text --json '{"data": "far too long for that channel"}'
lfxbuf write text --json '{"data": "fits"}'
check "a message that is too large is counted, with advice" \
	says in "/text -> short: a message is oversized: *channel's size is 16*--size"
run lfxbuf recv short --json --count 1 --timeout 120
check "the next one arrives" gave 0 "{\"data\": \"fits\"}$nl"
./write-untyped image 'too short'
check "one that is no value of its type is not sent" counts out 'image -> /image: 1 sent, * 1 malformed'
check "a publisher of another type is named" \
	says in '/text -> wrong: a publisher is not heard, since its type is std_msgs::msg::dds_::String_'
lfxbuf write other --json '{"x": 1.5}'
check "a type of the same name with other fields is refused" says in '/other -> got-other: *other fields'
check "and nothing of it is written" has_had got-other 0

# Another encoding, a count beyond the end, no final zero; then "ok" in both byte orders and in CDR 2.
./publish-cdr /forged std_msgs/msg/String 00030000030000006f6b0000 00010000ffffff7f6f6b0000 \
	00010000040000006f6b6f6b 00010000030000006f6b0000 00000000000000036f6b0000 00070000030000006f6b0000
check "bytes from the network that are no message are counted" \
	counts in '/forged -> forged: 3 delivered, 0 earlier, 0 lost, 3 malformed'
run lfxbuf recv forged --json --count 3 --timeout 120
check "and the others are read" gave 0 "$(printf '{"data": "%s"}\n' ok ok ok)$nl"

lfxbuf rm got
await_line in '/topic -> got: the channel has gone'
lfxbuf create got --kind history --type "$number"
await_line in '/topic -> got: the channel has gone*/topic -> got: carrying'
put topic 16
check "a channel that takes a removed one's place is written" holds got 16

end_bridge out KILL
put topic 17
start_sender
await_line out 'topic -> /topic: 1 subscriber'
put topic 18
check "a restarted sender repeats nothing" holds got 16 18

end_bridge in
check "SIGTERM ends it cleanly, with its counts" matches "$status $err" '0 */topic -> got: 4 delivered*'
run lfxbuf ls --names
check "and the channels that it made go" not matches "$out" '*got-image*'
await_line out 'topic -> /topic: 0 subscribers'
put topic 19
check "what nobody hears is counted" counts out 'topic -> /topic: 1 sent, 7 earlier, 0 missed, 1 unheard'
end_bridge out INT
check "SIGINT ends it likewise" test "$status" = 0
tap_finish
