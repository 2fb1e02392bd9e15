# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2034,SC2154  # bats shares these variables with the tests.

load ../../scripts/tests/helpers

export CBBR_TESTBED=${CBBR_TESTBED:-$root/build/cbbr-testbed}
unset PREFIX DESTDIR CBBR_KERNEL_DIR MAKEFLAGS
debian_kernel=$root/build/kernel/debian-6.1
debs=$BATS_SUITE_TMPDIR/debs

# Usage: unpack_package NAME DIR. The packages are built once for all tests.
unpack_package() {
	[ -d "$debs" ] || "$root/scripts/build-packages" "$debs"
	dpkg-deb --extract "$debs/$1"_*.deb "$2"
}

# `make install`, with the program that is already built.
make_install() {
	make -s -o all -o deps-run "$@" install
}
