#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash source-path=SCRIPTDIR
# Errors that name the way out, waiting for a channel, and limits of the process.
. ./command-tap.sh

lfxbuf create "$p/jobs" --kind queue --size 4 --count 1 --mode 0666
while IFS='|' read -r words cause; do
	# shellcheck disable=SC2086
	run lfxbuf $words
	check "the way out of '${words%% *}': $cause" refused "$cause"
done <<EOF_CASES
wacth x|did you mean 'watch'
read $p/josb|did you mean '*/jobs'
recv x --timout 1|did you mean --timeout
create x --size 6.2M|not a whole number of bytes*6501171 or 6501172
create x --size 4KB|4000 for the first, or 4KiB
write $p/jobs seventeen|limit is 4 bytes*--size of at least 9
EOF_CASES

run sh -c "head -c 200k /dev/zero | lfxbuf write $p/jobs"
check "write counts all of a long input" refused "--size of at least 204800"

run sh -c "exec 2>&-; echo seventeen | lfxbuf send $p/jobs; lfxbuf read $p/jobs"
check "an error is not published when standard error is closed" gave 1
printf 'full\nmore\n' >"$tmp/lines"
run ./on-terminal full "$(printf '\003')" sh -c \
	"until lfxbuf read $p/jobs; do :; done & exec lfxbuf send $p/jobs <$tmp/lines"
check "Ctrl-C ends a send that has no room" [ "$status" = 130 ]

run lfxbuf wait "$p/jobs" "$p/late" --timeout 20ms
check "wait times out" gave 1
start sh -c "lfxbuf wait $p/late && lfxbuf recv $p/later --wait --count 1"
lfxbuf create "$p/late"
lfxbuf create "$p/later" --kind history
lfxbuf write "$p/later" a
finish
check "wait and --wait end when the channel is there" gave 0 "a$nl"
start sh -c "echo b | lfxbuf send $p/last --wait && lfxbuf watch $p/last --wait --initial --count 1"
lfxbuf create "$p/last"
finish
check "send and watch take --wait too" gave 0 "b$nl"

run lfxbuf rm "$p/late" "$p/none" "$p/later"
check "rm reports one name of several" refused "no channel '$p/none'"
run lfxbuf ls --names
check "and removes the others" eval "! showed '$p/late'"

ring=$p/a/name/so/long/that/no/terminal/of/eighty/columns/has/room/for/all/of/it
lfxbuf create "$ring" --kind ring --fixed --size 4k --count 1k --mode 0666
run ./on-terminal '' '' lfxbuf ls
check "ls fits 80 columns" eval 'showed "NAME*..*of/it  *ring" && fits 80'
start lfxbuf recv "$ring"
await "$ring" '"mapped": true'
run ./on-terminal '' '' lfxbuf ls
check "also with holders, whom it cuts short" eval 'showed "of/it  *ring*lfxbuf (pid*.." && fits 80'
kill "$started"
finish

run sh -c "ulimit -v 9000; exec lfxbuf send $ring </dev/null"
check "a limit on address space is named, with the need" refused "needs 8*KiB*RLIMIT_AS"
if in_guest; then
	run su nobody -c 'ulimit -l 8192; lfxbuf doctor; lfxbuf doctor --json'
	check "doctor sees that a 4M ring cannot be locked in 8M" \
		showed 'RLIMIT_MEMLOCK) is too little*"memlock": 8388608, "memlock_ok": false'
else
	tap_skip "the limit on locked memory" "it takes a second user"
fi

tap_finish
