#!/usr/bin/env bash
# pinned.sh PROGRAM LIBRARY LOCK...
#
# A program with a few threads can pin its memory, and reserves at most 1 MiB more than on glibc.
set -euo pipefail
program=$1 library=$2
shift 2

bare=$("$program")
for lock in "$@"; do
    size=$(LD_PRELOAD=$library DOORWAY_LOCK=$lock "$program")
    echo "$lock: $((size - bare)) KiB more"
    ((size - bare <= 1024))
done
