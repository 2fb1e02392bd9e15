#!/boot/busybox sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# A guest's first process. It shows the host's files read-only under a root in memory, installs
# the modules, and reads /boot/job, which calls the functions below.
set -e

busybox() {
	/boot/busybox "$@"
}

mount_9p() {
	busybox mount -t 9p -o "trans=virtio,version=9p2000.L,msize=512000,$1" "$2" "$3"
}

mount_host() {
	if [ "$hypervisor" = uml ]; then
		busybox mount -t hostfs -o ro none /host
	else
		read -r drivers </boot/drivers
		for driver in $drivers; do
			busybox insmod "/boot/modules/$driver"
		done
		mount_9p ro,cache=loose host /host
	fi
}

# Fills the folder $2 with links to the entries of $1, so that it can take more.
link_entries() {
	for entry in "$1"/*; do
		[ ! -e "$entry" ] || busybox ln -s "$1"/* "$2"
		break
	done
}

# Usage: prepare uml|qemu
prepare() {
	hypervisor=$1
	busybox mkdir -p /dev /host /lib /proc /run /sys /tmp
	busybox mount -t devtmpfs none /dev
	busybox mkdir -p /dev/pts /dev/shm
	busybox mount -t devpts none /dev/pts
	busybox mount -t proc none /proc
	busybox mount -t sysfs none /sys
	busybox mount -t debugfs none /sys/kernel/debug 2>/dev/null || true
	busybox mount -t tmpfs -o size=90% none /tmp
	busybox ln -s /proc/self/fd /dev/fd
	busybox ln -s fd/0 /dev/stdin
	busybox ln -s fd/1 /dev/stdout
	busybox ln -s fd/2 /dev/stderr
	busybox chmod 755 /
	mount_host

	for entry in /host/*; do
		name=${entry#/host}
		case $name in
		/boot | /dev | /host | /init | /lib | /proc | /run | /sys | /tmp) continue ;;
		esac
		if [ -L "$entry" ]; then
			busybox cp -P "$entry" "$name"
		elif [ -d "$entry" ]; then
			busybox mkdir -p "$name"
			busybox mount -o bind "$entry" "$name"
		fi
	done
	link_entries /host/tmp /tmp
	link_entries /host/lib /lib

	export PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin HOME=/tmp
	modules=/lib/modules/$(busybox uname -r)
	busybox rm -f /lib/modules
	busybox mkdir -p "$modules"
	busybox mv /boot/modules "$modules/extra"
	busybox touch "$modules/modules.order" "$modules/modules.builtin" \
		"$modules/modules.builtin.modinfo"
	/sbin/depmod
	busybox ip link set lo up
}

# Usage: share TAG FOLDER. Makes one of the host's folders writable.
share() {
	busybox mkdir -p "$2"
	if [ "$hypervisor" = uml ]; then
		busybox mkdir -p /run/writable
		busybox mount -t hostfs none /run/writable
		busybox mount -o bind "/run/writable$2" "$2"
		busybox umount /run/writable
	else
		mount_9p rw "$1" "$2"
	fi
}

# Usage: run STATUS_FILE FOLDER COMMAND...
run() {
	status_file=$1
	cd "$2" 2>/dev/null || cd /
	shift 2
	status=0
	busybox setsid /boot/busybox cttyhack /usr/bin/env -- "$@" || status=$?
	echo $status >"$status_file"
}

trap 'busybox poweroff -f' EXIT
# shellcheck source=/dev/null
. /boot/job
