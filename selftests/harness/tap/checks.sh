# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# For bash scripts whose tests each run many commands. It gives them tap.sh and the folder
# $scratch. They must not "set -e" themselves.

# shellcheck source=selftests/harness/tap/tap.sh
. "$(dirname "${BASH_SOURCE[0]}")/tap.sh"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# check NAME COMMAND...: COMMAND runs in a subshell that ends at its first failure.
check() {
	local name=$1 status

	shift
	(
		set -eux -o pipefail
		"$@"
	) >"$scratch/check.log" 2>&1 </dev/null
	status=$?
	[ $status = 0 ] || tail -n 40 "$scratch/check.log" | tap_note
	tap_result $status "$name"
}

# fails COMMAND...: for checks, since "set -e" takes no notice of "! COMMAND".
fails() {
	! "$@"
}

# prints TEXT COMMAND...: COMMAND succeeds, and TEXT is all its output.
prints() {
	local output

	output=$("${@:2}") && [ "$output" = "$1" ]
}
