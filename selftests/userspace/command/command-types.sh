#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash source-path=SCRIPTDIR
# Typed channels, the examples of docs/types.md, and the encoding of text.
. ./command-tap.sh

# In the page's shell session, lines that start with "$ " are typed and the others are printed.
sed -n "/^    [\$] /,\$ { /^\$/q; s|robot/|$p/|; s/^    //p; }" types.md >"$tmp/example"
run sh -c "exec 2>&1; $(sed -n 's/^\$ //p' "$tmp/example")"
check "the manual's example prints what it shows" gave 0 "$(grep -v '^\$ ' "$tmp/example")$nl"

./example-types "$p/pose"
run ./on-terminal '' '' lfxbuf read "$p/pose"
check "a terminal shows the fields that the manual's program wrote" \
	gave 0 "time: 7  position: [1.0, 2.0, 3.0]  frame: \"odom\"$nl"
lfxbuf write "$p/pose" --json '{"frame": "\u001b[2J\u009b"}'
run ./on-terminal '' '' lfxbuf watch "$p/pose" --initial --count 1
check "and no control byte of a string" showed 'frame: "\\u001b\[2J\\u009b"'
run lfxbuf type "$p/pose" --c
check "type --c prints a struct" showed "struct test_*_pose {*char frame\[16\];"
lfxbuf take "$p/pose" >/dev/null
run lfxbuf try-write "$p/pose" --json '{"time": 8}'
check "try-write reads JSON" gave 0
run lfxbuf take "$p/pose" --json
check "and take prints it" showed '{"time": 8, "position": '

lfxbuf create "$p/other" --type 'uint64 time, int64[3] position, string<=15 frame'
run ./example-types "$p/other"
check "a program is told the first field that differs" \
	matches "$status $err" "1 *field 2 is 'int64\[3\] position', where 'float64*"

printf '\357\273\277# Sample, as saved\r\n\r\nint16 OK=1\r\nint16 id\r\nuint8[] data' >"$tmp/a.msg"
lfxbuf create "$p/queue" --kind queue --type "@$tmp/a.msg" --size 16
run lfxbuf stat "$p/queue" --json
check "a .msg file may have a mark, CRLF and comments" showed '"type": "int16 id, uint8\[\] data"'
feed '{"id": 1}\r\n\r\n{\n "data": [2]\n}\n{"id": 1e9}\n{"id": 4}\n' lfxbuf send "$p/queue" --json
check "send stops at a bad object, and names its line" refused "line 6: field 'id'"
run lfxbuf write "$p/queue" '{"id": 5}'
check "write refuses JSON that would pass for bytes" refused "add --json"
feed '{"id": 5}\n' lfxbuf send "$p/queue"
check "so does send" refused "add --json"
run lfxbuf write "$p/queue" a --raw
check "a message must suit the type" refused "not a value of the type"
run lfxbuf recv "$p/queue" --json --timeout 0
check "only the good objects were sent" \
	[ "$out" = "{\"id\": 1, \"data\": []}$nl{\"id\": 0, \"data\": [2]}$nl" ]
check "and recv knows that send has failed" refused "was killed or failed"

./write-untyped "$p/queue" a bcd
run lfxbuf take "$p/queue" --json
check "take leaves a message that it cannot print" refused "1 byte is not a value"
run lfxbuf recv "$p/queue" --json --count 2
check "recv reports it" refused "skipped*(61)"
check "and goes on" [ "$out" = "{\"id\": 25442, \"data\": [100]}$nl" ]

while IFS='|' read -r type cause; do
	run lfxbuf create "$p/bad" --size 4 --type "$type"
	check "create refuses --size 4 --type $type" refused "$cause"
done <<EOF_CASES
float64 x|have 8 bytes
a/Missing m|no a/msg/Missing.msg under
a/msg/Missing|LFXBUF_MSG_PATH
$tmp/a.msg|put @ before
@$tmp/none|No such file
EOF_CASES

lfxbuf create "$p/text" --kind queue
run lfxbuf read "$p/text" --json
check "--json needs a type" refused "has no type"
while read -r encoding bytes; do
	feed "$bytes" lfxbuf send "$p/text"
	check "send refuses $encoding" refused "is ${encoding%??} text*iconv -f ${encoding%??} "
done <<'EOF_CASES'
UTF-16LE \377\376a\0\n\0
UTF-16BE \376\377\0a\0\n
UTF-32LE \377\376\0\0a\0\0\0\n\0\0\0
UTF-32BE \0\0\376\377\0\0\0a\0\0\0\n
EOF_CASES
run sh -c "(printf '\377'; sleep 0.2; printf '\376a\0') | lfxbuf send $p/text"
check "also if its mark comes in pieces" refused "is UTF-16 text"
for words in "write $p/queue --json" "send $p/queue --json"; do
	# shellcheck disable=SC2086
	feed '\377\376{\0}\0' lfxbuf $words
	check "${words%% *} refuses UTF-16 for its fields" refused "is UTF-16 text"
done
run lfxbuf create "$p/bad" --type "@$tmp/in"
check "create refuses it for a type" refused "UTF-16*UTF-8"
feed '{\0}\0' lfxbuf write "$p/queue" --json
check "without a mark, its zero bytes are named" refused "zero byte*UTF-8"
feed '\377\376' lfxbuf write "$p/text"
feed '\376\377' lfxbuf send "$p/text" --raw
run lfxbuf recv "$p/text" --timeout 0 --raw
check "bytes may start like a mark, and no text was sent" gave 1 "$(printf '\377\376\376\377')"

feed '\357\273\277{"id": 1}\r\n\357\273\277{"id": 2}{"id": 3}' lfxbuf send "$p/queue" --json
run lfxbuf recv "$p/queue" --json --timeout 0
check "files of JSON may be joined, each with UTF-8's mark" \
	matches "$out" '{"id": 1,*{"id": 2,*{"id": 3,*'
run sh -c "(printf '{\"id\": 4}'; lfxbuf recv $p/queue --json --count 1 --timeout 60s >$tmp/copy) |
	lfxbuf send $p/queue --json"
check "send holds no object back" grep -q '"id": 4' "$tmp/copy"
run sh -c "(echo '{'; yes '') 2>/dev/null | lfxbuf send $p/pose --json"
check "an endless object is refused" refused "line 1: the JSON has no end"
run sh -c "(echo '{}'; yes '') 2>/dev/null | lfxbuf write $p/pose --json"
check "and so are endless blanks after one" refused "the JSON has no end"

mkdir -p "$tmp/shop/msg"
printf 'string name\nuint8 count 1\n' >"$tmp/shop/msg/Item.msg"
printf 'uint8 RUSH=2\nItem[] items\nuint8[] photo\n' >"$tmp/shop/msg/Order.msg"
order=$p/order
LFXBUF_MSG_PATH=$tmp lfxbuf create "$order" --kind queue --type shop/msg/Order
rm -r "$tmp/shop"
tea='{"items": [{"name": "tea", "count": 1}], "photo": []}'
lfxbuf write "$order" --json '{"items": [{"name": "tea"}]}'
run lfxbuf read "$order" --json
check "a channel keeps its nested types and their defaults" gave 0 "$tea$nl"
run lfxbuf stat "$order"
check "stat shows its type's name and fields" \
	showed "type: *shop/msg/Order${nl}fields: *shop/Item\[\] items, uint8\[\] photo$nl"
run lfxbuf stat "$order" --json
check "also as JSON" showed '"type_name": "shop/msg/Order"'
run lfxbuf ls
check "ls has a column for the name" showed " TYPE *$order * shop/msg/Order "
run lfxbuf top --count 1 --interval 1ms
check "so has top" showed " TYPE *$order * shop/msg/Order "

run lfxbuf write "$order" --json '{"items": [{}, {"count": -1}]}'
check "an error names the path" refused "nothing was written*'items\[1\].count'"
printf '{"items": [{"name": "%1300000s"}]}' '' >"$tmp/large"
run lfxbuf write "$order" --json <"$tmp/large"
check "one that is far too large is measured" refused "has 1300064 bytes*--size"
lfxbuf write "$order" --raw 'spans that lead nowhere'
feed "{\"photo\": [$(seq -s , 100)]}$tea" lfxbuf send "$order" --json
run ./on-terminal '' '' lfxbuf recv "$order" --count 1
check "a terminal shows nested fields" \
	gave 0 "items:$nl  - {name: \"tea\", count: 1}${nl}photo: []$nl---$nl"
run lfxbuf take "$order" --json
check "take leaves a message with a forged span" refused "23 bytes*field 'items' has a span"
run ./on-terminal '' '' lfxbuf take "$order"
check "also on a terminal" matches "$status $out" "2 lfxbuf: *23 bytes*field 'items' has a span*"
run lfxbuf recv "$order" --json --count 2
check "recv reports it" refused "skipped*field 'items' has a span"
check "and prints only the next, whole" \
	[ "$out" = "{\"items\": [], \"photo\": [$(seq -s ', ' 100)]}$nl" ]

lfxbuf create "$p/records" --kind ring --fixed --type 'int8[<=3] x'
lfxbuf write "$p/records" '[1]'
feed '{"x": [2, 3]}' lfxbuf send "$p/records" --json
run lfxbuf recv "$p/records" --json
check "a fixed ring takes spans of any length" gave 0 "{\"x\": [1]}$nl{\"x\": [2, 3]}$nl"

tap_finish
