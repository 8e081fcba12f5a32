#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# A recording is no more open than its channels, and neither is what is replayed from it.

# shellcheck source=selftests/userspace/recording/recording-tap.sh
. ./recording-tap.sh

if ! in_guest; then
	tap_skip 'permissions' 'it acts as other users'
	tap_finish
	exit
fi

umask 022
lfxbuf create "$p/private" --mode 0600
lfxbuf create "$p/public" --mode 0666
lfxbuf create "$p/ours" --mode 0640 --group 7
lfxbuf create "$p/theirs" --mode 0640 --group 8

# gets 'MODE GROUP' NAME...: a new recording of the channels.
gets() {
	expected=$1
	shift
	rm -f "$f"
	run lfxbuf record "$f" "$@" --duration 0
	[ "$(stat -c '%a %g' "$f")" = "$expected" ]
}
check 'a private channel gives a private file' gets '600 0' "$p/public" "$p/private"
check "a group's channel gives a file of that group" gets '640 7' "$p/public" "$p/ours"
check "two groups' channels give a file for neither" gets '600 7' "$p/ours" "$p/theirs"
check 'the umask applies' gets '644 0' "$p/public"

cp "$f" "$tmp/before"
exec 3<"$f"
run lfxbuf record "$f" "$p/private" --duration 0 --force
check 'a file that is replaced gets the mode too' [ "$(stat -c %a "$f")" = 600 ]
check 'and whoever had it open sees nothing new' cmp - "$tmp/before" <&3
run lfxbuf record "$f" "$p/public" --duration 0 --force
check 'replacing a file does not widen it' [ "$(stat -c %a "$f")" = 600 ]
ln -s "$f" "$tmp/link"
run lfxbuf record "$tmp/link" "$p/public" --duration 0 --force
check 'a link stays a link' [ -L "$tmp/link" ]

gets '640 7' "$p/ours"
again "$p/ours"
check 'a replayed channel has its group again' \
	matches "$(lfxbuf stat "$p/ours" --json)" '*"gid": 7,*'
lfxbuf rm "$p/ours"
chmod 644 "$f"
run su nobody -c "lfxbuf replay '$f' --keep"
check "another group does not get that group's rights" matches "$(parameters "$p/ours")" '*mode:0600*'

lfxbuf write "$p/private" secret
gets '600 0' "$p/private"
lfxbuf rm "$p/private"
su nobody -c "lfxbuf create '$p/private' --mode 0666"
run lfxbuf replay "$f"
check "a private recording is not played into another user's open channel" refused 'belongs to nobody*--force'

tap_finish
