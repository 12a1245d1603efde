#!/usr/bin/env bash
# Writes the man page: doorway.1.in, filled in from each command's --help.
#
#   man_page.sh DOORWAY OUTPUT
set -euo pipefail
doorway=$1 output=$2
commands=$("$doorway" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')

help_in_roff() {
    "$doorway" help "$1" | sed -E "s/\\\\/\\\\e/g; s/-/\\\\-/g; s/'/\\\\(aq/g; s/\`/\\\\(ga/g; s/^\./\\\\\&./"
}

usage_of() {
    help_in_roff "$1" | sed -En '1s/^Usage: (doorway [a-z]+)/\\fB\1\\fR/p'
}

section_of() {
    echo ".SS doorway $1"
    help_in_roff "$1" | sed -E '
        1,2d
        /^Options:/,/^Examples:/ {
            /^(Options:|  \\-\\-help |$)/d
            s/^  ([^ ]+) ([^ ]*) +/.TP\n\\fB\1\\fR \\fI\2\\fR\n/
        }
        s/^$/.PP/
        s/^Examples:/.PP\n.EX/
        s/^  //'
    echo .EE
}

while IFS= read -r line; do
    case $line in
    @USAGES@) for command in $commands; do usage_of "$command"; done ;;
    @COMMANDS@) for command in $commands; do section_of "$command"; done ;;
    *@VERSION@*) printf '%s\n' "${line/@VERSION@/$("$doorway" --version)}" ;;
    *) printf '%s\n' "$line" ;;
    esac
done <"$(dirname "$0")/doorway.1.in" >"$output"
