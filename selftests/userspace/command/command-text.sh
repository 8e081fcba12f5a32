#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash source-path=SCRIPTDIR
# Plain text as the value of a typed channel, and text as Windows saves it.
. ./command-tap.sh

mark='\357\273\277'

# next_channel TYPE: sets $c to a new queue.
number=0
next_channel() {
	c=$p/$((number += 1))
	lfxbuf create "$c" --kind queue --type "$1"
}

# holds VALUE...: the queue has just these, for the field x.
holds() {
	run lfxbuf recv "$c" --json --timeout 0
	gave 1 "$(printf '{"x": %s}\n' "$@")$nl"
}

next_channel 'bool x'
lfxbuf write "$c" 0
lfxbuf try-write "$c" true
feed '0\n1\n' lfxbuf send "$c"
check "text for a bool is its value, not its bytes" holds false true false true

next_channel 'int32 x'
feed '100\n' lfxbuf write "$c"
lfxbuf write "$c" -123
feed "${mark}7\r\n" lfxbuf write "$c"
feed "${mark}1000\r\n\r\n 2 \r\n3" lfxbuf send "$c"
check "so it is for a number, however the file was saved" holds 100 -123 7 1000 2 3
run lfxbuf write "$c" four
check "other text of the message's size is refused" refused 'cannot be "four"*whole number*--raw'
feed '\1\0\0\0' lfxbuf write "$c"
check "and so are bytes" refused "zero byte*--raw"
feed '1\n\n2.5\n3\n' lfxbuf send "$c"
check "send names the line that is no value" refused "line 3: *cannot be 2.5"
feed '100\n' lfxbuf write "$c" --raw
lfxbuf try-write "$c" --raw 1234
check "--raw writes bytes, and what was refused is not there" holds 1 170930225 875770417
run lfxbuf write "$c" --raw --json '{}'
check "--raw does not go with --json" refused "leave one out"

next_channel 'float32[2] x'
lfxbuf write "$c" '[1, 2.5]'
check "an array is written in brackets" holds '[1.0, 2.5]'

next_channel 'string<=7 x'
lfxbuf write "$c" ' é '
feed 'a\n' lfxbuf write "$c"
feed "${mark}a\r\nb\r\n" lfxbuf write "$c"
feed "${mark}a\r\n\r\n1234567" lfxbuf send "$c"
lfxbuf write "$c" --json '{"x": "é\u00e9"}'
feed "$mark"'{"x": "\\ud836\\udc00"}\r\n' lfxbuf send "$c" --json
check "a string is the text, less its last line end" \
	holds '" é "' '"a"' '"a\u000ab"' '"a"' '""' '"1234567"' '"éé"' '"𝠀"'
run lfxbuf write "$c" 12345678
check "one that leaves no room for its zero is refused" refused "at most 7"

next_channel 'int16 x, int16 y'
run lfxbuf write "$c" '1, 2'
check "several fields take no plain text" refused "add --json*--raw"
feed '1, 2\n' lfxbuf send "$c"
check "nor from send" refused "add --json*--raw"

lfxbuf create "$p/lines" --kind queue --size 4
feed "${mark}abcd\r\n\r\na\rb\r\n${mark}last\r" lfxbuf send "$p/lines"
feed "$mark" lfxbuf send "$p/lines"
feed 'from\ra\rMac\r' lfxbuf send "$p/lines"
run lfxbuf recv "$p/lines" --timeout 0
check "files from Windows give the messages of a clean one" \
	gave 1 "$(printf 'abcd\n\na\rb\nlast\nfrom\na\nMac')$nl"
feed "${mark}a\r\n" lfxbuf send "$p/lines" --raw
feed 'b\r\n' lfxbuf write "$p/lines"
run lfxbuf recv "$p/lines" --raw --timeout 0
check "bytes stay exact" gave 1 "$(printf '\357\273\277a\r\nb\r')$nl"

tap_finish
