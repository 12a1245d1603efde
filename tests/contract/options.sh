#!/usr/bin/env bash
# options.sh LIBRARY PROBE DENY LOCK...
#
# How the library reads its variables, and how it refuses wrong values.
set -euo pipefail
library=$1 probe=$2 deny=$3
locks=("${@:4}" glibc)
killed=$((128 + $(kill -l SYS)))

scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# run [VARIABLE=VALUE...] COMMAND... sets $status, $output and $errors.
run() {
    asked=("$@") status=0
    { env -i "LD_PRELOAD=$library" "$@" >"$scratch/out" 2>"$scratch/err"; } 2>/dev/null || status=$?
    output=$(<"$scratch/out") errors=$(<"$scratch/err")
}

fail() {
    printf '%q ' "${asked[@]}"
    printf '\nexpected %s\ngot status %s, output %q, errors %q\n' "$1" "$status" "$output" "$errors"
    exit 1
}

# reports LOCK VARIABLE=VALUE...
reports() {
    run "${@:2}" "$probe"
    [[ $status == 0 && $output == main && $errors == "doorway: lock=$1 acquisitions=1 peak_threads=1" ]] ||
        fail "a report of $1"
}

is_silent() {
    run "$@" "$probe"
    [[ $status == 0 && $output == main && -z $errors ]] || fail silence
}

# refuses VARIABLE VALUE AS_SHOWN CHOICE...
refuses() {
    run "$1=$2" "$probe"
    [[ $status == 125 && -z $output ]] || fail "status 125 before main"
    [[ $errors == "doorway: $1"*"$3"* && $errors != *[[:cntrl:]]* ]] || fail "one line that shows $3"
    for choice in "${@:4}"; do
        [[ "${errors##*choose from}," == *" $choice,"* ]] || fail "the choice $choice"
    done
}

# calls VARIABLE=VALUE SYSTEM_CALL, and its opposite.
calls() {
    run "$1" "$deny" kill "$2" "$probe" wait
    ((status == killed)) || fail "a call of $2"
}

avoids() {
    run "$1" "$deny" kill "$2" "$probe" wait
    ((status == 0)) || fail "no call of $2"
}

for lock in "${locks[@]}"; do
    typed=${lock^^}
    reports "$lock" DOORWAY_VERBOSE=1 "DOORWAY_LOCK=$lock"
    reports "$lock" DOORWAY_VERBOSE=$' 1\r' DOORWAY_LOCK=$' \t'"${typed//-/_}"$'\r\n'
done
for unset in DOORWAY_LOCK= 'DOORWAY_LOCK= ' DOORWAY_LOCKS=tree MY_DOORWAY_LOCK=tree; do
    reports fast-bakery DOORWAY_VERBOSE=1 "$unset"
done
for quiet in DOORWAY_LOCK=bakery DOORWAY_VERBOSE=0 DOORWAY_VERBOSE= DOORWAY_WAIT= DOORWAY_MEMBARRIER= \
    DOORWAY_SLICES=off; do
    is_silent "$quiet"
done

# Run as a program, the loader moves the arguments and the environment.
loader=$(LC_ALL=C readelf --program-headers "$probe" | sed -n 's/.*interpreter: \(.*\)]/\1/p')
reports tree DOORWAY_VERBOSE=1 DOORWAY_LOCK=tree "$loader" --library-path "$scratch"

for wrong in baker bakeryy fast- fast-glibc fast-fast-bakery 'fast bakery' bakery,tree %s%n; do
    refuses DOORWAY_LOCK "$wrong" "$wrong" "${locks[@]}"
done
refuses DOORWAY_LOCK $'two\nlines\e[2J' two "${locks[@]}"
refuses DOORWAY_LOCK "$(printf 'x%.0s' {1..5000})" xxxxxxxx "${locks[@]}"
refuses DOORWAY_WAIT sleep sleep park yield spin
for wrong in 2 01 -1 maybe; do
    refuses DOORWAY_MEMBARRIER "$wrong" "$wrong" 0 1
    refuses DOORWAY_SLICES "$wrong" "$wrong" 0 1
    refuses DOORWAY_VERBOSE "$wrong" "$wrong" 0 1
done

calls DOORWAY_WAIT= futex
calls 'DOORWAY_WAIT= Park' futex
avoids DOORWAY_WAIT=park sched_yield
calls DOORWAY_WAIT=YIELD sched_yield
avoids DOORWAY_WAIT=YIELD futex
avoids DOORWAY_WAIT=$'spin\r' futex
avoids DOORWAY_WAIT=spin sched_yield
calls DOORWAY_MEMBARRIER= membarrier
calls DOORWAY_MEMBARRIER=1 membarrier
avoids 'DOORWAY_MEMBARRIER=0 ' membarrier
