# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# The harness's checks, for programs that may be broken: one that waits for such a peer would wait
# for ever. This also stands in for the file that the release's own scripts read.

# shellcheck source=selftests/harness/tap/checks.sh
. "$LFXBUF_HARNESS/tap/checks.sh"

# The functions that are defined from here on reach the shell under "timeout".
set -a

prints() {
	local output

	output=$(timeout 240 bash -c '"$@"' bash "${@:2}") && [ "$output" = "$1" ]
}

finish() {
	tap_finish
}
