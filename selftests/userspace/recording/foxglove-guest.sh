# SPDX-License-Identifier: MIT
# shellcheck shell=dash
# Usage: foxglove-guest.sh LAYOUT...
#
# The guest's part of foxglove.js, which supplies the folder "in" and judges what is left in /out.
set -e

lfxbuf create every --kind topic --type @in/every.msg
lfxbuf create text --kind queue --type @in/text.msg
lfxbuf create respelled --type @in/respelled.msg
lfxbuf create bulk --kind history --size 10000 --count 300
lfxbuf send every --json <in/every.json
./recording-publish every --bytes odd
lfxbuf send text --json <in/text.json
printf '\1\2\3\4\5hi\0more' | lfxbuf write respelled --raw
lfxbuf send bulk --raw <in/bulk
date +%s >/out/clock
lfxbuf record /out/ours.mcap every text respelled bulk --consume --duration 0
date +%s >>/out/clock

replay() {
	status=0
	lfxbuf replay "in/$1.mcap" --keep 2>"/out/$1.err" || status=$?
	echo "status $status" >>"/out/$1.err"
}

for layout; do
	replay "$layout"
	lfxbuf recv /every --json --count 2 --timeout 0 >"/out/$layout.every"
	lfxbuf recv /text --json --count 2 --timeout 0 >"/out/$layout.text"
	lfxbuf read /nested --json >"/out/$layout.nested"
	lfxbuf rm /every /text /nested
done
