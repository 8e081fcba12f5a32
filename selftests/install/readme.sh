# SPDX-License-Identifier: MIT
# shellcheck shell=bash

# extract_samples FOLDER: the README's C and C++ blocks, as sample-01.c and so on.
extract_samples() {
	mkdir -p "$1"
	folder=$1 awk '
		/^```/ { file = "" }
		file { print > file }
		/^```(c|cpp|c\+\+)$/ {
			file = sprintf("%s/sample-%02d.%s", ENVIRON["folder"], ++n,
				       $0 == "```c" ? "c" : "cpp")
		}' README.md
}
