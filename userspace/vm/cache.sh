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

# Where this machine gets Debian's packages. The other suites are there too.
debian_mirror() {
	# shellcheck disable=SC2016 # The fields are apt's.
	apt-get -c "$state/conf" indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
		sed -n 's/^\(bookworm\|stable\|oldstable\) //p' | grep -m 1 '/debian/$' || {
		echo "apt has no source for Debian 12. Set LFXBUF_DEBIAN_MIRROR to a mirror's address." >&2
		return 1
	}
}

# add_suite SUITE: makes apt read that suite in place of the machine's sources.
add_suite() {
	mirror=${LFXBUF_DEBIAN_MIRROR:-$(debian_mirror)}
	# Backports build on their release.
	printf '%s\n' "${1%-backports}" "$1" | uniq | while read -r name; do
		echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $name main"
	done >"$state/sources.list"
	mkdir -p "$state/empty"
	cat >>"$state/conf" <<-EOF
		APT::Default-Release "$1";
		Dir::Etc::SourceList "$state/sources.list";
		Dir::Etc::SourceParts "$state/empty";
		Dir::Etc::Preferences "$state/empty/none";
		Dir::Etc::PreferencesParts "$state/empty";
	EOF
}

# use_apt ARCH [SUITE]
#
# Points apt at fresh package lists of our own, so that downloading needs no
# root and the machine need not know the architecture. The lists stay locked
# until the calling shell ends.
use_apt() {
	state=$cache/apt-$1${2:+-$2}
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
	[ -z "${2-}" ] || add_suite "$2"
	# One source that is down need not matter. If it does, the download fails.
	apt-get -c "$state/conf" -qq update || true
}

# dependencies PACKAGE PATTERN: the direct dependencies whose names match.
dependencies() {
	apt-cache -c "$state/conf" depends "$1" | sed -n 's/^ *|\?Depends: //p' | grep -E "$2" || {
		echo "apt knows no package $1 that depends on $2 (configuration: $state/conf)." >&2
		return 1
	}
}

# with_dependencies PACKAGE...: all that an empty machine would install for them.
with_dependencies() {
	plan=$(apt-get -c "$state/conf" --simulate --no-install-recommends install "$@")
	echo "$plan" | sed -n 's/^Inst \([^ ]*\).*/\1/p'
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
