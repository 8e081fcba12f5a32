# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# What the tests of record and replay add to the helpers of the command's tests.

# shellcheck source=selftests/userspace/command/command-tap.sh
. ./command-tap.sh

f=$tmp/run.mcap
# shellcheck disable=SC2034
ours=lfxbuf.format=1

# forge MESSAGES NAME METADATA...: make $f. MESSAGES is a format for lines of "SECONDS TEXT".
forge() {
	messages=$1
	shift
	# shellcheck disable=SC2059
	printf "$messages" | ./recording-forge "$@" >"$f"
}

# eventually COMMAND...: until it succeeds.
eventually() {
	tries=600
	until "$@"; do
		[ $((tries -= 1)) != 0 ] || tap_bail_out "Never true: $*"
		sleep 0.1
	done
}

# start_recording ARG...: into $f, in the background, until the recorder has all its channels.
start_recording() {
	rm -f "$f"
	start lfxbuf record "$f" "$@"
	eventually test -s "$f"
}

stop_recording() {
	kill -"$1" "$started"
	finish
}

# again NAME...: remove the channels, and replay $f to bring them back.
again() {
	lfxbuf rm "$@"
	run lfxbuf replay "$f" --rate max --keep
}

# drain NAME: what the channel holds, a line for each message.
drain() {
	lfxbuf recv "$@" --timeout 0
	[ $? -le 1 ]
}

# said TEXT: the last command succeeded, with TEXT on standard error.
said() {
	[ "$status" = 0 ] && matches "$err" "*$1*"
}

# holds NAME TEXT: the channel's messages, joined by spaces, are TEXT. It takes them if it can.
holds() {
	out=$(drain "$1" | tr '\n' ' ')
	[ "$out" = "$2 " ]
}

lacks() {
	! lfxbuf stat "$1" >/dev/null 2>&1
}

# parameters NAME: all that replay restores, on one line.
parameters() {
	lfxbuf stat "$1" --json | tr ',' '\n' | tr -d ' "{' |
		grep -E '^(kind|size|count|writers|subscribers|borrows|wake|tick_ns|mode|fixed|overwrite|mapped|lossless):' |
		tr '\n' ' '
}
