#!/usr/bin/env bash
# differential.sh PROGRAM LIBRARY FIRST_SEED SEEDS LOCK...
#
# The same random calls must return the same values bare and under each lock.
set -euo pipefail
program=$1 library=$2 first_seed=$3 seeds=$4
shift 4

expected=$("$program" "$first_seed" "$seeds")
answers=('blocked lock = 0' 'unlock = 1' 'trylock = 16' 'lock = 22' 'lock = 35' 'wait = 110')
[[ $program != *rwlock_differential ]] ||
    answers=('blocked lock = 0' 'tryrdlock = 16' 'wrlock = 35' 'lock by an odd time = '{0,22,35,110})
for answer in "${answers[@]}"; do
    grep -q ": $answer\$" <<<"$expected" || { echo "no schedule reached: $answer"; exit 1; }
done
for circumstance in 'in a handler' 'without memory' 'in a child'; do
    grep -q ", $circumstance: " <<<"$expected" || { echo "no call was made $circumstance"; exit 1; }
done

for lock in "$@"; do
    for membarrier in 0 1; do
        echo "$lock, DOORWAY_MEMBARRIER=$membarrier"
        LD_PRELOAD=$library DOORWAY_LOCK=$lock DOORWAY_MEMBARRIER=$membarrier \
            "$program" "$first_seed" "$seeds" | diff -U 10 <(echo "$expected") -
    done
done
