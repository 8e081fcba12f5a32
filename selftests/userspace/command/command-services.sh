#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash source-path=SCRIPTDIR
# lfxbuf call and serve, and what the other subcommands make of a service.
. ./command-tap.sh

s=$p/square
not_run='; the request did not run'
maybe='; the request may have run'

# ended STATUS TEXT: the one line on standard error ends in TEXT, and there is no output.
ended() {
	[ "$status" = "$1" ] && [ -z "$out" ] && matches "$err" "lfxbuf: *$2$nl" &&
		! matches "$err" "*$nl*$nl"
}

# The request chooses what it does. With 0 it says so, and waits for a line from the gate.
mkfifo "$tmp/working" "$tmp/gate"
cat >"$tmp/square" <<EOF
read -r request
n=\${request#*: } n=\${n%?}
echo "\$n" >>$tmp/ran
case \$n in
0) echo >$tmp/working && read -r _ <$tmp/gate ;;
1) printf 'no\\033[2J\\377\\nmore\\n' && exit 7 ;;
2) echo four && exit ;;
esac
echo "{\\"square\\": \$((n * n))}"
EOF

run lfxbuf call "$s" '{}'
check "a missing service is an error" ended 2 "no channel*$not_run"
start lfxbuf call "$s" '{"n": 12}' --wait
printf 'int32 n # any\r\n---\r\nint64 square\r\n' >"$tmp/Square.srv"
lfxbuf create "$s" --type "@$tmp/Square.srv" --clients 3 --in-flight 2
await "$s" '"clients": 1'
run lfxbuf call "$s" '{}'
check "and so is one without a server" ended 2 "has no server*$not_run"
run lfxbuf call "$s" '{}' --wait --timeout 10ms
check "the wait for a server can time out" ended 1 "a server of*$not_run"
lfxbuf serve "$s" -- sh "$tmp/square" 2>/dev/null &
server=$!
finish
check "--wait waits for the service and for its server" gave 0 "{\"square\": 144}$nl"

feed '\357\273\277{\r\n"n": -3\r\n}\r\n' lfxbuf call "$s"
check "a request can come from standard input" gave 0 "{\"square\": 9}$nl"
run lfxbuf call "$s" '{"m": 3}'
check "a bad request is not sent" ended 2 "no request for*$not_run"
run lfxbuf call "$s" '{"n": 1}'
check "a server's error stays text" ended 2 'error 7: no\\x1b\[2J\\xff'"$maybe"
run lfxbuf call "$s" '{"n": 2}'
check "serve refuses output that is no response" ended 2 "error -1: *is no response*$maybe"
run lfxbuf call "$s" --raw x
check "and a request that is no value" ended 2 "error -1: the request is not a value*$maybe"

start lfxbuf call "$s" '{"n": 0}'
read -r _ <"$tmp/working"
run lfxbuf call "$s" '{"n": 5}' --timeout 10ms
check "a call that is not accepted in time did not run" ended 1 "timed out*$not_run"
lfxbuf call "$s" '{"n": 6}' 2>"$tmp/queued" &
queued=$!
await "$s" '"unread": 1'
run lfxbuf stat "$s"
check "stat shows a service" showed "request: *int32 n${nl}response: *int64 square$nl*\
servers: *1 of 16${nl}clients: *2 of 3${nl}in-flight: *2$nl*\
in use: *2${nl}waiting: *1${nl}calls: *8${nl}unanswered: *1${nl}refused: *1$nl*client, "
run lfxbuf ls
check "so does ls" showed "SERVERS  CLIENTS  WAITING*$s *service * 2/64 * 1  *2  *1  *server"
run lfxbuf top --count 1 --interval 1ms
check "and top" showed "SERVERS  CLIENTS  WAITING*$s *service * 2/64 * 1  *2  *1$nl"
run lfxbuf stat "$s" --json
check "and their JSON" \
	showed '"max_clients": 3, "in_flight": 2*"servers": 1, "clients": 2*"role": "server"'
kill -INT $queued
wait $queued 2>/dev/null
check "SIGINT withdraws a request" matches "$? $(cat "$tmp/queued")" "130 *$not_run"
kill -TERM "$started"
finish
check "SIGTERM gives up one that was accepted" ended 143 "signal$maybe"
echo >"$tmp/gate"

start lfxbuf call "$s" '{"n": 0}'
read -r _ <"$tmp/working"
kill -KILL $server
finish
check "a client is told at once that its server was killed" ended 2 "has died*$maybe"
echo >"$tmp/gate"
slurp "$tmp/ran"
check "no request has run twice, or after it was withdrawn" \
	[ "$text" = "12$nl-3${nl}1${nl}2${nl}0${nl}0$nl" ]

start lfxbuf serve "$s" --raw --count 1 -- echo odd
run lfxbuf call "$s" '{}' --wait
check "a response that is no value is an error" ended 2 "not a value of its type*$maybe"
finish
check "serve ends after --count requests" gave 0

mkdir -p "$tmp/arm/srv"
echo --- >"$tmp/arm/srv/Home.srv"
LFXBUF_MSG_PATH=$tmp lfxbuf create "$p/home" --kind service --type arm/srv/Home
start lfxbuf serve "$p/home" --count 1 -- true
feed 'not read' lfxbuf call "$p/home" --wait
check "a request and a response without fields need no text" gave 0 "{}$nl"
finish

lfxbuf create "$p/bytes" --kind service --size 4
start lfxbuf serve "$p/bytes" --count 1 -- tr a b
run lfxbuf call "$p/bytes" abcde
check "a request that is too long is not sent" ended 2 "4 bytes$not_run"
feed 'a\nc' lfxbuf call "$p/bytes" --wait
check "a service without a type has bytes" gave 0 "b${nl}c"
finish

for command in write read send recv watch; do
	run lfxbuf $command "$s" --json </dev/null
	check "$command refuses a service" refused "is a service, which has calls and no messages; use"
done
lfxbuf create "$p/value"
run lfxbuf call "$p/value" x
check "call refuses any other kind" ended 2 "only a service*$not_run"

tap_finish
