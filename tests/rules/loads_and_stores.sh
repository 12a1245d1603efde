#!/usr/bin/env bash
# Loads, stores and fences alone decide who gets a mutex or an index.
set -euo pipefail
shopt -s extglob
check=$1
compile=("$2" -std=gnu11 -D_GNU_SOURCE -I.)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# All of the core but housekeeping and the yardstick.
sources=(base/wait.c locks/!(ticket|mcs).c idmap/!(repair|roster).c
    mutex/!(pool|condition|yielding|trials).c mutex/rwlock/!(counts).c)

fail() {
    echo "$*" >&2
    exit 1
}

# compiles_with FILE EXPRESSION
compiles_with() {
    printf '#include "%s"\nlong probe(reg32 *reg, int *plain) { return %s; }\n' "$1" "$2" |
        "${compile[@]}" -Werror=implicit-function-declaration -fsyntax-only -xc - 2>"$scratch/errors"
}

# x86 fences by a locked operation on the stack, and pads with an xchg of two registers.
has_read_modify_write() {
    "${compile[@]}" -O2 -c "$1" -o "$scratch/code.o" || fail "$1 does not compile"
    objdump -dr --no-show-raw-insn "$scratch/code.o" | grep -v 'lock or.*(%rsp)' |
        grep -E '\s(lock |xchg.*\(|(lda?xr|cas|swp|ldadd|ldset|ldclr)[albh]*\s)|__aarch64_' >&2
}

if [[ $check == source ]]; then
    for file in "${sources[@]}"; do
        compiles_with "$file" 'load_relaxed(reg)' || fail "$file: $(<"$scratch/errors")"
        ! compiles_with "$file" '__atomic_fetch_add(plain, 1, 0)' || fail "$file allows fetch-and-add"
    done
    for operation in 'fetch_add(reg, 1)' 'reg->atomic_cell++' '(*reg)++' \
        'atomic_exchange((_Atomic int *)plain, 1)' '__sync_val_compare_and_swap(plain, 0, 1)' \
        '__atomic_test_and_set(plain, 0)'; do
        ! compiles_with locks/bakery.c "$operation" || fail "the build allows $operation"
    done
else
    has_read_modify_write mutex/pool.c 2>/dev/null || fail "the search misses the pool's operations"
    for file in "${sources[@]}"; do
        ! has_read_modify_write "$file" || fail "$file has a read-modify-write instruction"
    done
fi
