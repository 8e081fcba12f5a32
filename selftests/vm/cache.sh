# SPDX-License-Identifier: MIT
# shellcheck shell=sh
# The cache of kernels and other downloads, which all checkouts share.

cache=${XDG_CACHE_HOME:-$HOME/.cache}/lfxbuf
case $cache in
*[[:space:]:]*)
	echo "Kernels cannot be built in '$cache'." \
		"Set XDG_CACHE_HOME to a path without spaces or colons." >&2
	exit 1
	;;
esac
mkdir -p "$cache"

# cached NAME COMMAND...
#
# Prints the path of the entry NAME. If there is none yet, COMMAND runs in an
# empty folder, NAME.tmp, and makes it there as "entry". It then appears whole.
cached() (
	entry=$cache/$1
	shift
	[ -d "$entry" ] || { exec 9>"$entry.lock" && flock 9; }
	if [ ! -d "$entry" ]; then
		rm -rf "$entry.tmp"
		mkdir "$entry.tmp"
		cd "$entry.tmp" || exit
		"$@" >&2
		mv entry "$entry"
		rm -rf "$entry.tmp"
	fi
	echo "$entry"
)

# use_apt ARCH
#
# Points apt at fresh package lists of our own, so that downloading needs no
# root and the machine need not know the architecture. The lists stay locked
# until the calling shell ends.
use_apt() {
	state=$cache/apt-$1
	mkdir -p "$state/lists/partial"
	exec 8>"$state/lock"
	flock 8
	cat >"$state/conf" <<-EOF
		#clear APT::Architectures;
		#clear APT::Update;
		APT::Architecture "$1";
		APT::Architectures { "$1"; };
		APT::Sandbox::User "$(id -un)";
		Acquire::Languages "none";
		Acquire::Retries "3";
		Dir::Cache "$state";
		Dir::State::Lists "$state/lists";
		Dir::State::status "/dev/null";
	EOF
	# One source that is down need not matter. If it does, the download fails.
	apt-get -c "$state/conf" -qq update || true
}

# dependencies PACKAGE PATTERN: the direct dependencies whose names match.
dependencies() {
	apt-cache -c "$state/conf" depends "$1" | sed -n 's/^ *|\?Depends: //p' | grep -E "$2" || {
		echo "apt knows no package $1 that depends on $2. It is in Debian 12." >&2
		return 1
	}
}

# unpack FOLDER PACKAGE...: downloads the packages and unpacks them there.
unpack() {
	folder=$1
	shift
	echo "Downloading, once: $*"
	apt-get -c "$state/conf" -qq download "$@"
	for deb in ./*.deb; do
		dpkg-deb -x "$deb" "$folder"
		rm "$deb"
	done
}
