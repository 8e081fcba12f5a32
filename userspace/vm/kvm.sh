# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# For the scripts that start QEMU.

# Some cloud machines have a /dev/kvm with no hardware behind it. It runs only guest kernels that
# were built for it, and hangs on ours.
kvm_runs_any_kernel() {
	[ -w /dev/kvm ] && grep -qE '^flags.* (vmx|svm)( |$)' /proc/cpuinfo
}
