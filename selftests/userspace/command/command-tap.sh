# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# What the tests of the command share. Starting a program is slow in a guest, so
# this makes do with the shell's built-ins.

# shellcheck source=selftests/harness/tap/tap.sh
. ./tap.sh

# Channels' names start with this, so that they meet none of a user's.
p=test-$$
nl='
'
tmp=$(mktemp -d)
chmod 755 "$tmp"

clean_up() {
	lfxbuf ls --names | while IFS= read -r name; do
		case $name in "$p"/*) lfxbuf rm "$name" ;; esac
	done
	rm -rf "$tmp"
}
trap clean_up EXIT

# Only one of the project's guests may be disturbed.
in_guest() {
	[ -e /lfxbuf.ko ] && [ -e /command ]
}

# slurp FILE: sets $text to all of it.
slurp() {
	text=
	while IFS= read -r line; do text=$text$line$nl; done <"$1"
	text=$text$line
}

# collect STATUS: sets $status, $out and $err from a command that wrote to $tmp/out and $tmp/err.
collect() {
	status=$1
	slurp "$tmp/out"
	out=$text
	slurp "$tmp/err"
	err=$text
}

run() {
	"$@" >"$tmp/out" 2>"$tmp/err"
	collect $?
}

# feed FORMAT COMMAND...: run, with printf's output as input.
feed() {
	# shellcheck disable=SC2059
	printf "$1" >"$tmp/in"
	shift
	run "$@" <"$tmp/in"
}

# start COMMAND... and later finish: run, in the background.
start() {
	"$@" >"$tmp/started.out" 2>"$tmp/started.err" &
	started=$!
}

finish() {
	wait "$started" 2>/dev/null
	set -- $?
	mv "$tmp/started.out" "$tmp/out"
	mv "$tmp/started.err" "$tmp/err"
	collect "$1"
}

# await CHANNEL TEXT: until stat's JSON has TEXT in it.
await() {
	tries=600
	while [ $((tries -= 1)) -gt 0 ]; do
		case $(lfxbuf stat "$1" --json) in *"$2"*) return ;; esac
		sleep 0.1
	done
	tap_bail_out "$1 never showed $2"
}

# await_file FILE: until it is not empty, or for so long that the next check fails.
await_file() {
	tries=300
	until [ -s "$1" ] || [ $((tries -= 1)) = 0 ]; do sleep 0.1; done
}

# stop PID
stop() {
	kill -STOP "$1"
	until slurp "/proc/$1/stat" && matches "$text" "*) T *"; do :; done
}

# check TITLE COMMAND...
check() {
	title=$1
	shift
	if "$@"; then
		tap_result 0 "$title"
	else
		printf 'expected: %s\nstatus: %s\nout: %s\nerr: %s\n' "$*" "$status" "$out" "$err" |
			head -n 30 | tap_note
		tap_result 1 "$title"
	fi
}

matches() {
	# shellcheck disable=SC2254
	case $1 in $2) ;; *) return 1 ;; esac
}

# These judge the last command that was run.
gave() {
	[ "$status" = "$1" ] && [ "$out" = "${2-}" ] && [ -z "$err" ]
}

showed() {
	[ "$status" = 0 ] && matches "$out" "*$1*" && [ -z "$err" ]
}

refused() {
	[ "$status" = 2 ] && matches "$err" "lfxbuf: *$1*$nl" && ! matches "$err" "*$nl*$nl"
}

# fits COLUMNS
fits() {
	! grep -q "^.\{$1\}." "$tmp/out"
}
