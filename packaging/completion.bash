# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Bash completion for cbbr-testbed and cbbrctl. Commands and options come from the program's --help.

# Usage: _cbbr_offer COMPGEN_OPTION.... Adds those that start with the current word.
_cbbr_offer() {
	mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$@" -- "$cur")
}

_cbbr_shipped() {
	local prefix folder
	prefix=$(dirname "$(realpath "$(command -v "$1")")")/..
	for folder in "$prefix"/{share/cbbr,testbed}/scenarios; do
		[ ! -d "$folder" ] || find "$folder" -name '*.toml' -printf '%P\n' | sed 's/\.toml$//'
	done
}

_cbbr() {
	# shellcheck disable=SC2034  # bash-completion sets them all.
	local cur prev words cword split help type program
	_init_completion -s || return
	program=${words[0]/#\~\//$HOME/}

	if ((cword == 1)); then
		_cbbr_offer -W "--help --version $("$program" --help 2>/dev/null |
			sed -n '/^Subcommands:/,$s/^  \([a-z][a-z-]*\).*/\1/p')"
		return
	fi
	local i
	for ((i = 2; i < cword; i++)); do
		[ "${words[i]}" = -- ] || continue
		_command_offset $((i + 1))
		return
	done

	help=$("$program" "${words[1]}" --help 2>/dev/null) || return
	# After its names and one space, an option that takes a value has the value's type.
	type=$(awk -v option="$prev" '/^  -[^ ]* [A-Z][A-Z]/ && index("," $1 ",", "," option ",") { print $2 }' <<<"$help")
	case $type:$prev in
	*'{'*'}'*)
		type=${type#*\{}
		type=${type%%\}*}
		_cbbr_offer -W "${type//,/ }"
		;;
	TEXT:DIR:* | *:-o | *:--out | *:--kernel-dir) _filedir -d ;;
	TEXT:FILE:* | *:--console) _filedir ;;
	:*)
		if [[ $cur == -* ]]; then
			_cbbr_offer -W "$(sed -n 's/^  \(-[^ ]*\).*/\1/p' <<<"$help" | grep -o -- '--[a-z0-9-]*')"
		elif grep -qi '^  files\? .*scenario' <<<"$help"; then
			_filedir toml
			_cbbr_offer -W "$(_cbbr_shipped "$program")"
		elif [[ $help == *Positionals:* ]]; then
			_filedir
		fi
		;;
	esac
} && complete -F _cbbr cbbr-testbed cbbrctl
