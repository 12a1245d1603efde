#!/usr/bin/env bash
# Tests of the explore command itself. usage: command.sh EXPLORE TEST [ARGUMENT]...
set -euo pipefail
explore=$1

# ends_with STATUS PATTERN ARGUMENT... runs the explorer, and leaves what it said in $output.
ends_with() {
    local status=0
    output=$("$explore" "${@:3}" 2>&1) || status=$?
    if ((status != $1)) || ! grep -qE -- "$2" <<<"$output"; then
        printf 'explore %s: expected status %s and /%s/, got %s and:\n%s\n' \
            "${*:3}" "$1" "$2" "$status" "$output" >&2
        exit 1
    fi
}

covers() {
    diff <("$explore" --list) <("$explore" --list "$@")
}

search_cut_short_is_no_success() {
    ends_with 0 holds bakery/two
    ends_with 2 'cut short at 100 states' --states 100 bakery/two
    [[ $output != *holds* ]]
    ends_with 2 'cut short' --states 100 --table bakery/two
    [[ $output != *'*/two'* ]]
    ends_with 1 'MISSES: two inside' --preemptions 0 flawed/fast-path-wrapper
}

trace_names_thread_line_variable_and_value() {
    ends_with 0 'thread 1 +polite\.c:[0-9]+ +load +#[12] lock->flag\[other\] is 1' --trace flawed/polite
    [[ $output == *'and then, for ever:'*livelock ]]
}

bad_usage_is_refused() {
    ends_with 2 "no check matches 'bakry/\*'" bakery/two 'bakry/*'
    ends_with 2 "takes sc, tso or c11, not 'arm'" --model arm
    ends_with 2 "not '-1'" --preemptions -1
    ends_with 2 'none of those checks' --model tso flawed/polite
    ends_with 2 usage: --fast
}

"${@:2}"
