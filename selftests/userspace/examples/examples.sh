#!/bin/sh
# SPDX-License-Identifier: MIT
# Runs the examples, which check their own results, and the README's first program.
set -u

# shellcheck source=selftests/harness/tap/tap.sh
. ./tap.sh

# run PROGRAM PATTERN: it must succeed, and print a line that matches.
run() {
	output=$("./example-$1" 2>&1) && echo "$output" | grep -qx "$2"
	status=$?
	echo "$output" | tap_note
	tap_result $status "$1"
}

run readme hello
run raw 'one value .* 1000 records .*'
run control_loop 'reached -2.0 in cycle [0-9]*'
run audio 'recorded [0-9]* blocks, .*'
run frames 'measured [0-9]* of 50 frames, all whole'
run several '4 commands, and readings that sum to 500500'
run subscribers 'new recorder: [1-9][0-9]* whole frames, .*'
run update '4 threads made 40000 updates, .*'
run typed '900 readings, mean 21.5'
# There is no liburing to cross-build with.
[ "$(uname -m)" != x86_64 ] || run uring 'served 3200 messages from 32 channels'
tap_finish
