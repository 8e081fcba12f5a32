#!/bin/sh
# SPDX-License-Identifier: MIT
# shellcheck shell=dash source-path=SCRIPTDIR
# doctor and the ordinary errors tell apart why the device cannot be used.
. ./command-tap.sh

# diagnosed TITLE CAUSE [WRAPPER...]: both name the cause.
diagnosed() {
	title=$1 cause=$2
	shift 2
	run "$@" sh -c 'lfxbuf doctor'
	doctor=$err
	refused "$cause" && run "$@" sh -c 'lfxbuf create name'
	check "$title" agrees "$cause"
}

agrees() {
	refused "$1" && [ "$err" = "$doctor" ]
}

as_nobody() {
	su nobody -c "$3"
}

# su would give the groups in /etc/group, so the new one is mounted there after the login.
logged_in_before_joining() {
	mkfifo -m 666 "$tmp/joined"
	su nobody -c "echo >$tmp/joined; read -r _ <$tmp/joined; $3" &
	read -r _ <"$tmp/joined"
	mount -o bind "$tmp/member" /etc/group
	echo >"$tmp/joined"
	wait $!
	set -- $?
	umount /etc/group
	rm "$tmp/joined"
	return "$1"
}

in_denied_cgroup() {
	sh -c "echo 0 >$tmp/cgroup/denied/cgroup.procs; $3"
}

# The rest mounts over system folders, in a namespace of its own.
if [ "${1-}" != --inside ]; then
	in_guest && clean_up && exec unshare -m "$0" --inside
	run lfxbuf doctor
	check "doctor finds nothing wrong" showed "result: *ok"
	tap_skip "broken installations" "it would disturb this machine"
	tap_finish
	exit
fi

run lfxbuf doctor
check "doctor shows versions, limits and hints" showed "loaded, version*quota*preemption*result: *ok"

minor=$(cut -d: -f2 /sys/class/misc/lfxbuf/dev)
mkdir "$tmp/dev" "$tmp/cgroup"
mknod -m 666 "$tmp/dev/null" c 1 3
mount -o bind "$tmp/dev" /dev
diagnosed "a container without the node" "missing here*--device"
: >/dev/lfxbuf
diagnosed "a file in the node's place" "not a device"
rm /dev/lfxbuf
mknod -m 660 /dev/lfxbuf c 10 "$minor"
diagnosed "no udev rule" "no permission*udev rule" as_nobody

chgrp 900 /dev/lfxbuf
echo lfxbuf:x:900: >"$tmp/outsider"
echo lfxbuf:x:900:nobody >"$tmp/member"
chmod 644 "$tmp/outsider" "$tmp/member"
mount -o bind "$tmp/outsider" /etc/group
diagnosed "not in the group" "not in the group lfxbuf*usermod -aG lfxbuf nobody" as_nobody
diagnosed "in the group, but not in this login" "not yet in this login" logged_in_before_joining
umount /etc/group /dev

if mount -t cgroup -o devices none "$tmp/cgroup" 2>/dev/null; then
	mkdir "$tmp/cgroup/denied"
	echo "c 10:$minor rw" >"$tmp/cgroup/denied/devices.deny"
	diagnosed "denied by the device cgroup" "device cgroup" in_denied_cgroup
	rmdir "$tmp/cgroup/denied"
	umount "$tmp/cgroup"
else
	tap_skip "denied by the device cgroup" "this kernel has none"
fi

rmmod lfxbuf
diagnosed "not installed" "not installed*lfxbuf-dkms"

modules=/lib/modules/$(uname -r)
mkdir -p /lib/modules
mount -t tmpfs none /lib/modules
mkdir -p "$modules" /lib/modules/older/updates
: >/lib/modules/older/updates/lfxbuf.ko
diagnosed "built for another kernel" "not built for the running kernel"
echo updates/dkms/lfxbuf.ko.xz: >"$modules/modules.dep"
diagnosed "installed but not loaded" "installed but not loaded*modprobe"

mount -t tmpfs none /sys
mkdir -p /sys/kernel/security /sys/firmware/efi/efivars
echo 'none [integrity] confidentiality' >/sys/kernel/security/lockdown
diagnosed "lockdown" "lockdown refuses"
printf '\6\0\0\0\1' >/sys/firmware/efi/efivars/SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c
diagnosed "Secure Boot" "Secure Boot refuses*mokutil"
umount /sys /lib/modules
rmdir /lib/modules

insmod /lfxbuf.ko mode=0666
run lfxbuf doctor
check "all is well again" showed "mode 0666*result: *ok"

tap_finish
