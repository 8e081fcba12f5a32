# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# What the tests of the bridge share, in a guest that has ./lfxbuf-ros2. Each bridge gets a NAME,
# which is a shell word, and its standard error is in $tmp/NAME.log.

# shellcheck source=selftests/userspace/command/command-tap.sh
. ./command-tap.sh

# One that is left would keep the script's output open.
kill_bridges() {
	for file in "$tmp"/*.pid; do
		[ ! -e "$file" ] || kill -KILL "$(cat "$file")" 2>/dev/null
	done
}

# The names are plain, as topics have them, and the next script in the guest may use the same.
remove_channels() {
	lfxbuf ls --names | while IFS= read -r name; do
		lfxbuf rm "$name" 2>/dev/null
	done
}
in_guest || tap_bail_out "this runs only in a guest"
trap 'kill_bridges; remove_channels; clean_up' EXIT

# bridge NAME OPTION...
bridge() {
	bridge_name=$1
	shift
	: >"$tmp/$bridge_name.log"
	./lfxbuf-ros2 "$@" 2>>"$tmp/$bridge_name.log" &
	echo $! >"$tmp/$bridge_name.pid"
}

# signal_bridge NAME SIGNAL
signal_bridge() {
	read -r bridge_pid <"$tmp/$1.pid"
	kill "-$2" "$bridge_pid"
}

# end_bridge NAME [SIGNAL]: sets $status, and $err to all that it said.
end_bridge() {
	signal_bridge "$1" "${2:-TERM}"
	wait "$bridge_pid" 2>/dev/null
	status=$? out=
	rm "$tmp/$1.pid"
	slurp "$tmp/$1.log"
	err=$text
}

# has_said NAME PATTERN: sets $err likewise.
has_said() {
	slurp "$tmp/$1.log"
	err=$text
	matches "$err" "*$2*"
}

# eventually COMMAND...: until it succeeds, or fails after two minutes or PATIENCE seconds.
eventually() {
	IFS=. read -r began _ </proc/uptime
	until "$@"; do
		IFS=. read -r now _ </proc/uptime
		[ $((now - began)) -lt "${PATIENCE:-120}" ] || return 1
		sleep 0.1
	done
}

# says NAME PATTERN: waits for it.
says() {
	eventually has_said "$@"
}

# await_line NAME PATTERN: the same, but ends the script if it does not come.
await_line() {
	says "$@" && return
	tail -n 40 "$tmp"/*.log | tap_note
	tap_bail_out "$1 never said $2"
}

ask_for_counts() {
	has_said "$@" || ! signal_bridge "$1" USR1
}

# counts NAME PATTERN: asks for the counts, until they have that.
counts() {
	eventually ask_for_counts "$@"
}

# put CHANNEL NUMBER...: writes messages of the type $number.
# shellcheck disable=SC2034 # The scripts use it.
number='int32 n'
put() {
	put_channel=$1
	shift
	printf '{"n": %s}\n' "$@" | lfxbuf send "$put_channel" --json --timeout 120
}

# holds CHANNEL NUMBER...: waits for so many messages, and succeeds if the channel never had others.
holds() {
	held_channel=$1
	shift
	run lfxbuf recv "$held_channel" --json --count $# --timeout 120
	gave 0 "$(printf '{"n": %s}\n' "$@")$nl" && has_had "$held_channel" $#
}

# has_had CHANNEL COUNT
has_had() {
	run lfxbuf stat "$1" --json
	showed "\"written\": $2,"
}

# is CHANNEL NUMBER: that is its newest message.
is() {
	run lfxbuf read "$1" --json
	gave 0 "{\"n\": $2}$nl"
}

not() {
	! "$@"
}
