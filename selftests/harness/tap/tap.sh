# SPDX-License-Identifier: MIT
# shellcheck shell=sh
# TAP for any POSIX shell, with the plan at the end. Results count only outside of subshells
# and pipelines. In a guest this file is ./tap.sh.

tap_tests=0
tap_failures=0

# tap_result STATUS TITLE: the test has passed if STATUS is 0.
tap_result() {
	tap_tests=$((tap_tests + 1))
	if [ "$1" = 0 ]; then
		printf 'ok %s %s\n' "$tap_tests" "$2"
	else
		printf 'not ok %s %s\n' "$tap_tests" "$2"
		tap_failures=$((tap_failures + 1))
	fi
}

# tap_check TITLE COMMAND...: the test has passed if COMMAND succeeds.
tap_check() {
	tap_title=$1
	shift
	if "$@"; then
		tap_result 0 "$tap_title"
	else
		tap_result 1 "$tap_title"
	fi
}

# tap_skip TITLE REASON
tap_skip() {
	tap_result 0 "$1 # SKIP $2"
}

# Prints its input as comments. The report of a failure shows those that came before it.
tap_note() {
	while IFS= read -r tap_line || [ -n "$tap_line" ]; do
		printf '# %s\n' "$tap_line"
	done
}

# tap_bail_out REASON: ends the script as failed.
tap_bail_out() {
	printf 'Bail out! %s\n' "$1"
	exit 1
}

# The last command of a script. It fails if a test has failed, or if none has run.
tap_finish() {
	echo "1..$tap_tests"
	[ "$tap_tests" != 0 ] && [ "$tap_failures" = 0 ]
}
