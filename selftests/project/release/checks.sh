# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# The harness's checks, for programs that may be broken: one that waits for such a peer would wait
# for ever. This also stands in for the file that the release's own scripts read.

# shellcheck source=selftests/harness/tap/checks.sh
. "$LFXBUF_HARNESS/tap/checks.sh"

# The functions that are defined from here on reach the shell under "timeout".
set -a

# The output is collected within the limit, since a program in the background may keep it open.
prints() {
	# shellcheck disable=SC2016 # That shell expands it.
	timeout 240 bash -xc 'output=$("${@:2}") && [ "$output" = "$1" ]' bash "$@"
}

finish() {
	tap_finish
}
