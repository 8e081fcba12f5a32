# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Two guests, a and b, with a link that joins them only to each other. The host has a serial line
# to each for commands, which works while the link is cut. This gives what checks.sh does, too.
# shellcheck source=selftests/harness/tap/checks.sh
. selftests/harness/tap/checks.sh

# The seconds for which a guest may be silent. Its own limits are shorter, and explain more.
patience=900
declare -A machines

# boot GUEST PEER FILE...: the link is a pair of datagram sockets, so either may start first.
boot() {
	local guest=$1 peer=$2 options=() word

	for word in "${@:3}"; do
		options+=(-f "$word")
	done
	# QEMU runs in a folder of its own, and reaches ours through the descriptor.
	local at=/proc/self/fd/5
	local ends="local.type=unix,local.path=$at/$guest.link,remote.type=unix,remote.path=$at/$peer.link"

	for word in -netdev "dgram,id=link,$ends" \
		-device "virtio-net-pci,id=card,netdev=link,mac=02:00:00:00:00:0$guest,romfile=" \
		-chardev "pipe,id=line,path=$at/$guest.line" -device pci-serial,chardev=line,addr=13 \
		-chardev "pipe,id=monitor,path=$at/$guest.monitor" -mon monitor,mode=control; do
		options+=(-q "$word")
	done
	mkfifo "$scratch/$guest".{line,monitor}.{in,out}
	# The line is the guest's fifth serial port.
	userspace/vm/run -k 6.1 -t 3300 -a 8250.nr_uarts=5 "${options[@]}" "./guest $guest $peer" \
		5<"$scratch" >"$scratch/$guest.log" 2>&1 &
	machines[$guest]=$!
}

# answer GUEST: prints what the guest says, and returns the status that ends it.
answer() {
	local - line='' part end=$((SECONDS + patience))

	set +x
	while kill -0 "${machines[$1]}" 2>/dev/null && ((SECONDS < end)); do
		if IFS= read -r -t 5 part; then
			line+=$part
			[[ $line != "status "* ]] || return "${line#status }"
			printf '%s\n' "$line"
			line=
		else
			line+=$part
		fi
	done <>"$scratch/$1.line.out"
	echo "Guest $1 does not answer." >&2
	return 1
}

# on GUEST COMMAND...: runs a command there, or a function of ./guest. Its errors are shown here.
on() {
	local - said status=0

	set +x
	printf '%s\n' "${*@Q}" | cut -d' ' -f2- 1<>"$scratch/$1.line.in"
	said=$(answer "$1") || status=$?
	[ -z "$said" ] || printf '%s\n' "$said" >&$((status ? 2 : 1))
	return $status
}

# monitor GUEST JSON: gives QEMU a command, and fails unless it is carried out.
monitor() {
	local line

	printf '%s\n' "$2" 1<>"$scratch/$1.monitor.in"
	while read -r -t $patience line; do
		case $line in
		'{"return"'*) return 0 ;;
		'{"error"'*) return 1 ;;
		esac
	done <>"$scratch/$1.monitor.out"
	return 1
}

# cable GUEST true|false: plugs it in or pulls it out. The other guest keeps its carrier.
cable() {
	monitor "$1" '{"execute": "set_link", "arguments": {"name": "card", "up": '"$2"'}}'
}

# boot_pair FILE...
boot_pair() {
	local driver guest

	driver=$(userspace/vm/fetch network-6.1) || return
	trap 'kill "${machines[@]}" 2>/dev/null; wait; rm -rf "$scratch"' EXIT
	boot a b "$driver/modules" "$@"
	boot b a "$driver/modules" "$@"
	for guest in a b; do
		answer $guest && monitor $guest '{"execute": "qmp_capabilities"}' && continue
		tap_note <"$scratch/$guest.log"
		return 1
	done
}

# Fails if a kernel has reported a problem.
shut_down_pair() {
	local guest status=0

	for guest in a b; do
		echo exit 0 1<>"$scratch/$guest.line.in"
	done
	for guest in a b; do
		wait "${machines[$guest]}" || status=1
		tap_note <"$scratch/$guest.log"
	done
	machines=()
	return $status
}
