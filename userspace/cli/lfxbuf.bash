# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Bash completion for lfxbuf. Anybody can choose a channel's name, so no name is ever
# expanded or given to compgen. Subcommands and options come from the command's help.

# Split the line up to the cursor as the shell will: into $words, with $quote left open.
_lfxbuf_split() {
	local line=${COMP_LINE:0:COMP_POINT} word='' begun='' char i

	for ((i = 0; i < ${#line}; i++)); do
		char=${line:i:1}
		if [[ -z $quote && $char == [[:space:]] ]]; then
			[[ -z $begun ]] || words+=("$word")
			word='' begun=''
			continue
		fi
		begun=1
		if [[ $char == "$quote" ]]; then
			quote=''
		elif [[ -z $quote && $char == [\"\'] ]]; then
			quote=$char
		elif [[ $char == \\ && $quote != \' ]]; then
			i=$((i + 1))
			word+=${line:i:1}
		else
			word+=$char
		fi
	done
	words+=("$word")
}

# Offer each line of input that starts with $typed. Readline replaces only what follows $kept.
_lfxbuf_offer() {
	local reply char

	while IFS= read -r reply; do
		[[ $reply == "$typed"* ]] || continue
		reply=${reply:${#kept}}
		case $quote in
		\') reply=${reply//\'/"'\\''"} ;;
		\")
			for char in \\ \" \$ \`; do
				reply=${reply//"$char"/"\\$char"}
			done
			reply=${reply//!/'"\!"'}
			;;
		*) [[ -z $reply ]] || printf -v reply %q "$reply" ;;
		esac
		COMPREPLY+=("$reply")
	done
}

# The files whose names start with $1, each after the prefix $2. A folder gets a slash.
_lfxbuf_files() {
	local path

	for path in "$1"*; do
		if [[ -d $path ]]; then
			printf '%s\n' "$2$path/"
		elif [[ -e $path ]]; then
			printf '%s\n' "$2$path"
		fi
	done
}

# The names of the types that have a .msg or .srv file where the library looks for one.
_lfxbuf_types() {
	local folders prefixes folder path

	IFS=: read -ra folders <<<"${LFXBUF_MSG_PATH-}"
	IFS=: read -ra prefixes <<<"${AMENT_PREFIX_PATH-}"
	for folder in "${folders[@]}" "${prefixes[@]/%//share}" /usr/share; do
		for path in "$folder"/*/msg/*.msg "$folder"/*/srv/*.srv; do
			[[ $folder && -f $path ]] || continue
			path=${path#"$folder"/}
			printf '%s\n' "${path%.*}"
		done
	done
}

# The values for the option $1, of which $2 has been typed.
_lfxbuf_values() {
	case $1 in
	--kind) printf '%s\n' xbuf ring queue stack history topic service ;;
	--rate) echo max ;;
	--wake) printf '%s\n' signal tick ;;
	--group) compgen -g ;;
	--type | --of) if [[ $2 == @* ]]; then _lfxbuf_files "${2#@}" @; else _lfxbuf_types; fi ;;
	esac
}

# What may come at the cursor, one a line.
_lfxbuf_candidates() {
	local command=${words[1]} help usage word option='' operands=0 dashes=''

	if ((${#words[@]} == 2)) || [[ $command == help ]]; then
		"$program" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z-]*\) .*/\1/p'
		printf '%s\n' --help --version
		return
	fi
	help=$("$program" help "$command") || return
	usage=${help%%$'\n'*}
	usage=${usage#"Usage: lfxbuf $command "}
	for word in "${words[@]:2:${#words[@]}-3}"; do
		if [[ $option ]]; then
			option=''
		elif [[ $dashes || $word != --* ]]; then
			operands=$((operands + 1))
		elif [[ $word == -- ]]; then
			dashes=1
		elif [[ $help == *$'\n  '"$word "[[:upper:]]* ]]; then
			option=$word
		fi
	done

	if [[ $option ]]; then
		_lfxbuf_values "$option" "$typed"
	elif [[ -z $dashes && $typed == --*=* ]]; then
		_lfxbuf_values "${typed%%=*}" "${typed#*=}" | while IFS= read -r word; do
			printf '%s\n' "${typed%%=*}=$word"
		done
	elif [[ -z $dashes && $typed == -* ]]; then
		sed -n 's/^  \(--[a-z-]*\) .*/\1/p' <<<"$help"
		echo --help
	elif [[ $operands == 1 && $usage == *COMMAND* ]]; then
		compgen -c | sort -u
	elif [[ $operands == 0 && $usage == FILE* ]]; then
		_lfxbuf_files "$typed" ''
	elif [[ $operands == 0 && $command != create && $usage =~ ^\[?NAME ]] ||
		[[ $usage == *NAME...* || $usage == *'[NAME'*']...'* ]]; then
		"$program" ls --names
	fi
}

_lfxbuf() {
	local program=$1 words=() quote='' typed kept

	# What readline replaces starts after an open quote, a colon or an equals sign.
	COMP_POINT=$((COMP_POINT - ${#2})) _lfxbuf_split
	kept=${words[-1]} words=() quote=''
	_lfxbuf_split
	typed=${words[-1]}
	COMPREPLY=()
	_lfxbuf_offer < <(_lfxbuf_candidates 2>/dev/null)
	# More is to be typed after a folder.
	[[ ${COMPREPLY[0]-} != */ ]] || compopt -o nospace 2>/dev/null || true
}

complete -F _lfxbuf lfxbuf
