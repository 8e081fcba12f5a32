#!/bin/sh
# SPDX-License-Identifier: MIT
# A released program and one of today's on one channel. It runs in a folder of the release's
# programs, and today's are in the folder above.
# shellcheck disable=SC2086,SC2317 # No value has spaces but lists, and check calls the functions.
set -u

number=0
result=0
name=mixed

old_peer=./peer old_command=./lfxbuf
new_peer=../release-peer new_command=/bin/lfxbuf

mkfifo $name.opened
trap 'rm $name.opened' EXIT

# check TITLE COMMAND...
check() {
	title=$1
	shift
	if ! output=$("$@" 2>&1); then
		echo "$output" | sed 's/^/# /'
		printf 'not '
		result=1
	fi
	echo "ok $((number += 1)) $title"
	$new_command rm $name 2>/dev/null
}

# stream CREATOR RECEIVER SENDER...: with $options and $receive, as both_ways sets them.
stream() {
	"$1" create $name --size 64 $options || return
	"$2" "$receive" $name $(($# - 2)) >$name.opened &
	peers=$! writer=0 status=0
	cat $name.opened
	shift 2
	for sender; do
		"$sender" send $name "$writer" &
		peers="$peers $!" writer=$((writer + 1))
	done
	for peer in $peers; do
		wait "$peer" || status=1
	done
	return "$status"
}

# both_ways CREATOR take|follow OPTION...
both_ways() {
	creator=$1 receive=$2
	shift 2
	options=$*
	check "$*: old to new" stream "$creator" $new_peer $old_peer
	check "$*: new to old" stream $new_command $old_peer $new_peer
	case $options in
	*ring*) ;;
	*) check "$*: old and new write at once" stream $new_command $old_peer $old_peer $new_peer ;;
	esac
}

both_ways $old_command follow --kind xbuf
both_ways $old_command follow --kind history --count 8
both_ways $old_command take --kind queue --count 8
both_ways $old_command take --kind stack --count 8
both_ways $old_command take --kind ring --count 8
both_ways $old_command take --kind ring --count 8 --fixed
both_ways $old_command take --kind ring --count 8 --wake tick

# The release knows none of these, and uses them through system calls.
both_ways $new_command take --kind queue --count 8 --mapped
both_ways $new_command follow --kind topic --count 8
both_ways $new_command take --kind topic --count 8 --lossless

# hand_over WRITER READER
hand_over() {
	$new_command create $name --kind topic && "$1" write $name hello &&
		[ "$("$2" read $name)" = hello ]
}

old_command_lists() {
	$new_command create $name --kind topic && $old_command ls | grep "^$name  *unknown "
}

# It takes a kind that it does not know for a queue, and a topic has nothing to take.
old_command_is_refused() {
	$new_command create $name --kind topic && $new_command write $name hello || return
	said=$(timeout 30 $old_command recv $name 2>&1) && return 1
	echo "$said"
	case $said in "lfxbuf: "*"'$name'"*) ;; *) return 1 ;; esac
	[ "$($new_command read $name)" = hello ]
}

check "topic: the old command writes" hand_over $old_command $new_command
check "topic: the old command reads" hand_over $new_command $old_command
check "topic: the old command lists it" old_command_lists
check "topic: the old command's recv fails, says so, and takes nothing" old_command_is_refused

echo "1..$number"
exit $result
