#!/usr/bin/env bash
# What the preloaded library adds to a host, and what it asks of one.
set -euo pipefail
check=$1 library=$2

if [[ $check == exports ]]; then
    # nm shows a version after an @, so this also proves that there are none.
    diff <(nm -D --defined-only --format=just-symbols "$library" | sort) <(printf '%s\n' \
        pthread_mutex_{init,destroy,lock,trylock,timedlock,clocklock,unlock} \
        __pthread_mutex_{init,destroy,lock,trylock,unlock} \
        pthread_rwlock_{init,destroy,unlock,{,try,timed,clock}{rd,wr}lock} \
        __pthread_rwlock_{init,destroy,unlock,{,try}{rd,wr}lock} \
        pthread_cond_{init,destroy,signal,broadcast,wait,timedwait,clockwait} \
        pthread_setname_np prctl \
        mtx_{init,destroy,lock,trylock,timedlock,unlock} \
        cnd_{init,destroy,signal,broadcast,wait,timedwait} | sort)
else
    diff <(objdump -p "$library" | awk '$1 == "NEEDED" && $2 !~ /^ld-linux/ { print $2 }') - <<<libc.so.6
    imports=$(nm -D --undefined-only --format=just-symbols "$library")
    if grep -E '^(malloc|calloc|realloc|free|strdup|.*printf.*|f?puts|fopen|__tls_get_addr)@' <<<"$imports"; then
        echo "the library allocates, or uses stdio or dynamic TLS" >&2
        exit 1
    fi
fi
