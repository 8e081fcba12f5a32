# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# TAP for shell scripts. It gives them the folder $scratch. They must not "set -e" themselves.

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
checks=0 failures=0

# check NAME COMMAND...: COMMAND runs in a subshell that ends at its first failure.
check() {
	local name=$1 status

	shift
	(
		set -eux -o pipefail
		"$@"
	) >"$scratch/check.log" 2>&1 </dev/null
	status=$?
	checks=$((checks + 1))
	if [ $status != 0 ]; then
		failures=$((failures + 1))
		tail -n 40 "$scratch/check.log" | sed 's/^/# /'
		printf 'not '
	fi
	echo "ok $checks $name"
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

finish() {
	echo "1..$checks"
	[ $failures = 0 ]
}
