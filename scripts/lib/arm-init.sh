#!/bin/busybox sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# An ARM guest's first process: runs /command, and reports on the console.

/bin/busybox --install -s
mkdir -p /dev /proc /sys /tmp /run /var/run /lib/modules
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
exec >/dev/console 2>&1
mv /modules "/lib/modules/$(uname -r)"
depmod

sh /command >/tmp/output 2>&1
status=$?
# The kernel's messages must not break into the report.
dmesg -n 1
sed 's/^/output: /' /tmp/output
echo "status: $status"
poweroff -f
