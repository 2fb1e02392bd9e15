# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154,SC2034
# The kernels that experiments run on. Source common.sh first.

testbed=$root/build/cbbr-testbed
scenarios=$root/testbed/scenarios
v094_modules=$root/build/v094/modules
choose_linux
# Names the folders of results, which must not mix two kernels.
mainline=mainline
[ "$linux" = "$default_linux" ] || mainline+=-$linux

# Makes the two paths absolute, and refuses bad ones before anything is built.
check_v094_variables() {
	[ -n "${V094_KDIR:-}${V094_IMAGE:-}" ] || return 0
	[[ -n ${V094_KDIR:-} && -n ${V094_IMAGE:-} ]] ||
		fail "give both V094_KDIR= (the built tree) and V094_IMAGE= (its bzImage), or neither."
	[ -f "$V094_IMAGE" ] || fail "V094_IMAGE: there is no file '$V094_IMAGE'."
	grep -qsw get_available_subflow "$V094_KDIR/Module.symvers" ||
		fail "V094_KDIR: '$V094_KDIR' is not a built MPTCP v0.94 tree."
	V094_KDIR=$(realpath "$V094_KDIR")
	V094_IMAGE=$(realpath "$V094_IMAGE")
}

have_v094() {
	[ -n "${V094_KDIR:-}" ]
}

# Each of these builds a guest, and sets `machine` to the testbed's options that select it.

prepare_mainline() {
	local why
	machine=(--machine uml --kernel-dir "$kernels")
	build all kernel-uml || return
	! why=$("$testbed" guest "${machine[@]}" --timeout 60s -- true 2>&1) || return 0
	echo "User-Mode Linux does not start on this machine; using QEMU."
	grep '^Cause: ' <<<"$why" || echo "Cause: $why"
	machine=(--machine qemu --kernel-dir "$kernels")
	build kernel-qemu
}

prepare_v094() {
	machine=(--kernel "$V094_IMAGE" --modules "$v094_modules")
	build all && "$root/scripts/build-modules" "$V094_KDIR" "$v094_modules"
}

# Usage: build_selftest_kernel KERNEL_DIR [--unpatched]
# The testbed looks for a folder called uml, and finds one in KERNEL_DIR/selftest-as-uml.
build_selftest_kernel() {
	"$root/scripts/build-kernel" selftest "$@" && mkdir -p "$1/selftest-as-uml" &&
		ln -sfn ../selftest "$1/selftest-as-uml/uml" || return
	[ $# -eq 1 ] || return 0
	"$root/scripts/build-modules" "$1/selftest/obj" "$1/selftest/modules" || return
	# Only the newest hook series has a test module.
	local test_module=$1/selftest/obj/net/mptcp/mptcp_twice.ko
	[ ! -f "$test_module" ] || install -C -m 644 -t "$1/selftest/modules" "$test_module"
}
