#!/bin/sh
# SPDX-License-Identifier: MIT
# What "make demo" runs in its guest. Each step is checked, and a failure ends it.
set -eu
trap '[ $? = 0 ] || echo "The demo has FAILED." >&2' EXIT

number=0

step() {
	number=$((number + 1))
	printf '\n%d. %s\n' $number "$1"
}

# show COMMAND [PATTERN]: runs it in view of the user. Its output must match.
show() {
	echo "   \$ $1"
	output=$(eval "$1")
	[ -z "$output" ] || printf '%s\n' "$output" | sed 's/^/   /'
	printf '%s\n' "$output" | grep -q -- "${2:-}"
}

echo "lfxbuf in a virtual machine, on Linux $(uname -r)"

# The guest starts with the module loaded.
rmmod lfxbuf
step "Load the module"
show 'insmod /lfxbuf.ko mode=0666'
show 'stat -c "%A %n" /dev/lfxbuf' '^crw-rw-rw-'

step "Write, read and take on /dev/lfxbuf"
show 'echo hi >/dev/lfxbuf; cat /dev/lfxbuf' '^hi$'
./demo-step ioctls

step "Stream from a real-time process to another, through a mapped ring"
./demo-step stream

step "Share one buffer among several writers and readers"
./demo-step race

step "Kill a writer in the middle of a write"
./demo-step death

step "Kill a server in the middle of a call"
./demo-step service

step "Send 1080p frames at 30 Hz to three readers, with no copy"
show ./example-subscribers '^camera: 60 frames .* 0 refused$'

step "Look at channels from the shell"
show 'lfxbuf create robot/pose --size 64'
show 'lfxbuf create robot/jobs --kind queue --count 8'
show 'lfxbuf write robot/jobs "fetch the ball"'
show 'lfxbuf ls' 'robot/jobs.*queue'
show 'lfxbuf take robot/jobs' '^fetch the ball$'

printf '\nAll %d steps passed. "make vm" gives you a shell here, and "make bench" measures speed.\n' \
	$number
