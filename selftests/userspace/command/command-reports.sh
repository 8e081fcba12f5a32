#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash source-path=SCRIPTDIR
# ls, stat and top, and what a channel's mode lets others do.
. ./command-tap.sh

esc=$(printf '\033')
odd=$p/$(printf 'a b\342\200\256\377')
lfxbuf create "$odd" --kind queue --size 8 --count 2 --overwrite --mode 640
feed '1\n2\n3\n4\n5\n' lfxbuf send "$odd"
lfxbuf try-write "$odd" 6
run lfxbuf ls
check "ls shows an escaped name, fill, mode, drops and refusals" \
	showed 'a b\\xe2\\x80\\xae\\xff *queue * 8 * 2/2 *K * 0640  * 3  * 1  -'
lfxbuf create "$p/é姿"
run lfxbuf stat "$p/é姿"
check "a table shows other UTF-8 as it is" showed "name: *$p/é姿$nl"
if in_guest; then
	mv /lib/locale /lib/no-locale
	run timeout 60 lfxbuf ls
	mv /lib/no-locale /lib/locale
	check "and escapes it on a system without locales" showed '\\xc3\\xa9\\xe5\\xa7\\xbf  *xbuf'
else
	skip "a system without locales" "it takes a guest"
fi
lfxbuf rm "$p/é姿"
run lfxbuf ls --names
check "--names is exact in a pipe" showed "$odd$nl"
run sh -c 'lfxbuf ls >/dev/full'
check "ls reports a full disk" refused "No space"

lfxbuf create "$p/ring" --kind ring
start lfxbuf recv "$p/ring"
await "$p/ring" '"mapped": true'
run lfxbuf stat "$p/ring"
check "stat shows who is attached" showed "attached: *lfxbuf (pid $started, consumer, mapped)"
stop "$started"
lfxbuf rm "$p/ring"
run lfxbuf ls
check "ls leaves out a channel without a name" eval "! showed 'pid $started,'"
run lfxbuf ls --all
check "--all has it" showed "(unnamed *pid $started,"
kill -CONT "$started"
finish

lfxbuf create "$p/timed"
lfxbuf create "$p/untimed" --untimed --sole-writer
lfxbuf write "$p/timed" a
lfxbuf write "$p/untimed" a
run lfxbuf stat "$p/timed"
check "stat shows the age of the newest message" showed "${nl}age: *[0-9]*[sm]${nl}written"
run lfxbuf stat "$p/untimed"
check "an untimed channel shows its flags" showed "xbuf, sole-writer, untimed"
check "and no age" eval "! showed '${nl}age:'"
run lfxbuf take "$p/untimed"
check "nobody takes from a sole writer" refused "sole writer*use read"
run lfxbuf top --count 1 --interval 1ms
check "top shows ages" showed "AGE*/timed *[0-9sum][sm]$nl*/untimed * -$nl"
lfxbuf rm "$p/timed" "$p/untimed"

run lfxbuf top --count 2 --interval 10ms
check "top prints plain frames in a pipe" showed "WRITTEN/s*2/2 *100%*WRITTEN/s*2/2"
check "without escape sequences" eval "! showed '$esc'"
start sh -c "yes | exec lfxbuf send \"\$0\"" "$odd"
tries=100
until run lfxbuf top --count 1 --interval 100ms; showed '100% * [1-9]*[0-9kM]  *[1-9]*[0-9kM]  * 0 ' ||
	[ $((tries -= 1)) = 0 ]; do :; done
check "top shows a writer's rate" [ $tries -gt 0 ]
run lfxbuf stat "$odd" --json
pid=${out#*\"pid\": }
kill "${pid%%,*}"
finish

for key in q:0 "$(printf '\003'):130"; do
	run env TERM=vt100 ./on-terminal HANDLES "${key%:*}" lfxbuf top
	check "top restores the terminal, with status ${key#*:}" \
		matches "$status $out" "${key#*:} $esc??1049h*HANDLES*$esc??25h$esc??1049l"
done

if in_guest; then
	lfxbuf create "$p/read" --mode 0644
	lfxbuf create "$p/write" --mode 0622
	lfxbuf create "$p/group" --mode 0660 --group nogroup
	lfxbuf write "$p/read" a
	run su nobody -c "lfxbuf read $p/read && lfxbuf watch $p/read --initial --count 1"
	check "0644 lets others read and watch" gave 0 "aa$nl"
	run su nobody -c "lfxbuf take $p/read"
	check "but not take" refused "needs read and write permission*0644"
	run su nobody -c "lfxbuf write $p/write a && echo b | lfxbuf send $p/write"
	check "0622 lets others write and send" gave 0
	run su nobody -c "lfxbuf read $p/write"
	check "but not read" refused "needs read permission"
	run su nobody -c "lfxbuf write $p/group a && lfxbuf take $p/group"
	check "--group lets its members in" gave 0 a
	run su nobody -c "lfxbuf rm $p/group"
	check "only the owner removes" refused "belongs to root"
	run su nobody -c "lfxbuf create $p/other --group 0"
	check "--group must be one's own" refused "not in the group root"
else
	tap_skip "permissions" "it takes a second user"
fi

tap_finish
