# SPDX-License-Identifier: MIT
# shellcheck shell=sh
# Which releases there are, for scripts that run at the top of the tree.

# shellcheck disable=SC2034 # For the caller.
releases=$(cat selftests/project/release/releases)

# A tarball has no history, and a shallow clone may have too little.
in_history() {
	[ -e .git ] && git cat-file -e "$1^{commit}" 2>/dev/null
}

# folder_of COMMIT: where that release is unpacked and built.
folder_of() {
	printf '%s/release/%.7s\n' "${LFXBUF_BUILD:-build}" "$1"
}
