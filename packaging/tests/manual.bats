#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The man page and the completion both read --help, so a change of its layout could empty them.
# shellcheck disable=SC2154,SC2016  # The helpers set the variables, and the inner shell its own.

load helpers

setup_file() {
	make_install -C "$root" PREFIX="$BATS_FILE_TMPDIR"
}

setup() {
	PATH=$BATS_FILE_TMPDIR/bin:$PATH
	mkdir -p "$BATS_TEST_TMPDIR/work/folder"
	cd "$BATS_TEST_TMPDIR/work" || return
	touch mine.toml notes.txt
}

program=cbbr-testbed
commands=(analyze check demo doctor guest jobs merge report run shell tables watch)

options_of() {
	"$program" "$1" --help | grep -oP '^  (-\w,)?\K--[\w-]+' | sort
}

# What a Tab at the end of the line offers, on one line.
offers() {
	COMP_LINE="$program $1" bash -c '
		. /usr/share/bash-completion/bash_completion
		read -ra COMP_WORDS <<<"${COMP_LINE//=/ = }"
		. "$0/share/bash-completion/completions/$COMP_WORDS"
		[[ $COMP_LINE != *" " ]] || COMP_WORDS+=("")
		COMP_CWORD=$((${#COMP_WORDS[@]} - 1)) COMP_POINT=${#COMP_LINE}
		compopt() { :; }
		$(complete -p "$COMP_WORDS" | cut -d" " -f3)
		printf "%s\n" "${COMPREPLY[@]}"' "$BATS_FILE_TMPDIR" | sort -u | paste -sd " "
}

# Leaves the page in $output.
check_man_page() {
	run -0 --separate-stderr env MANWIDTH=200 LC_ALL=C \
		man --warnings -l "$BATS_FILE_TMPDIR/share/man/man1/$program.1"
	[ -z "$stderr" ]
	for command in "${commands[@]}"; do
		section=$(sed -n "/^   $command\$/,/^ \{0,3\}[^ ]/p" <<<"$output")
		[ "$(grep -oP '^ {7}(-\w, )?\K--[\w-]+' <<<"$section" | sort)" = \
			"$(options_of "$command" | grep -vx -- --help)" ]
	done
}

check_completion() {
	[ "$(offers '' | tr ' ' '\n' | grep -v '^-' | xargs)" = "${commands[*]}" ]
	for command in "${commands[@]}"; do
		[ "$(offers "$command --")" = "$(options_of "$command" | paste -sd " ")" ]
	done
}

@test "the man page has every option under its command, with its meaning" {
	check_man_page
	[[ $output =~ "--kernel FILE"[[:space:]]+"A kernel image" ]]
	[[ $output =~ --trace[[:space:]]+Record ]]
}

@test "completion offers every command and option" {
	check_completion
}

@test "cbbrctl has a man page and completion of its own" {
	local program=cbbrctl commands=(doctor watch)
	check_man_page
	[[ $output =~ "--peer ADDRESS"[[:space:]]+"The other end" ]]
	check_completion
}

@test "completion offers scenarios, and what an option takes" {
	[ "$(offers 'run m')" = mine.toml ]
	[ "$(offers 'run n')" = "" ]
	[ "$(offers 'check --trace dem')" = demo ]
	[ "$(offers 'shell quick/outa')" = quick/outage ]
	[ "$(offers 'run --machine ')" = "qemu uml" ]
	[ "$(offers 'run --machine=u')" = uml ]
	[ "$(offers 'run -o ')" = folder ]
	[ "$(offers 'run --kernel n')" = notes.txt ]
	[ "$(offers 'run --repeats ')" = "" ]
	[ "$(offers 'analyze n')" = notes.txt ]
}
