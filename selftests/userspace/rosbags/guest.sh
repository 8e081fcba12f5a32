# SPDX-License-Identifier: MIT
# shellcheck shell=dash disable=SC2046,SC2086
# The guest's part of round_trip.py, which supplies the folder "in" and judges what is left in /out.
set -e

# replay NAME: its notices and its status are saved.
replay() {
	name=$1 status=0
	lfxbuf replay "in/$name.mcap" --keep --rate max 2>"/out/$name.err" || status=$?
	echo "status $status" >>"/out/$name.err"
}

# No name here has a space.
replay odd
names=$(lfxbuf ls --names)
./rosbags-dump $names >/out/odd.dump
lfxbuf rm $names

replay every
./rosbags-dump --then-default $(lfxbuf ls --names) >/out/every.dump
lfxbuf create untyped --kind history
lfxbuf write untyped bytes
lfxbuf create unnamed --kind topic --type 'int16 accelX, string[] notes'
lfxbuf write unnamed --json '{"accelX": -2, "notes": ["a", "b"]}'
lfxbuf create misfit --kind topic --type 'int32 n'
./recording-publish misfit --bytes odd
lfxbuf record /out/ours.mcap $(lfxbuf ls --names) --duration 0
