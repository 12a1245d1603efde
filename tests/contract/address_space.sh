#!/usr/bin/env bash
# address_space.sh LIBRARY PROBE
#
# Under a limit on address space that is too small to start in, the library says so.
set -euo pipefail
library=$1 probe=$2

refused=false
for ((kib = 8192; kib > 0; kib -= 64)); do
    status=0
    errors=$(prlimit --as=$((kib * 1024)) env "LD_PRELOAD=$library" "$probe" 2>&1 >/dev/null) || status=$?
    if ((status != 0)); then
        echo "at $kib KiB: status $status, $errors"
        [[ $kib -lt 8192 && $status == 125 && $errors == "doorway: out of memory"* ]] && refused=true
        break
    fi
done
$refused
