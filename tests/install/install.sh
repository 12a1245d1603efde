#!/usr/bin/env bash
# Builds from a git URL, installs to a prefix and to a package, removes the source, and runs both.
#
#   install.sh SOURCE CMAKE CPACK
set -euo pipefail
source=$1 cmake=$2 cpack=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export TMPDIR=$work XDG_CACHE_HOME=$work/cache GIT_CONFIG_GLOBAL=/dev/null
unset "${!DOORWAY_@}" GIT_DIR GIT_WORK_TREE GIT_INDEX_FILE

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# counts LAUNCHER...
counts() {
    local report
    report=$("$@" ./counter 2>&1)
    [[ $report == *"count=2000"* && $report == *"acquisitions=2000 "* ]] || fail "$* gave: $report"
}

# The tree as it stands, committed or not, since that is what is under test.
publish() {
    git init --quiet --bare origin.git
    local git=(git --git-dir="$work/origin.git" --work-tree="$source" -C "$source")
    "${git[@]}" add --all
    "${git[@]}" -c user.name=test -c user.email=test@example.invalid commit --quiet -m Snapshot
}

# With an empty search path, pkg-config finds none of the command's packages.
build_the_library_alone() {
    PKG_CONFIG_LIBDIR=$work/none PKG_CONFIG_PATH='' \
        "$cmake" -S clone -B clone/build -DBUILD_TESTING=OFF \
        -DCMAKE_C_FLAGS_RELWITHDEBINFO=-O0 >configured # quicker, and no other test runs such a build
    grep 'Leaving out the doorway command.*libjansson-dev' configured || fail "$(<configured)"
    "$cmake" --build clone/build --parallel 2
    [[ ! -e clone/build/doorway ]] || fail "the command was built without its packages"
    counts env LD_PRELOAD=clone/build/libdoorway.so DOORWAY_VERBOSE=1
}

build_and_install() {
    "$cmake" -S clone -B clone/build -DBUILD_TESTING=OFF -DDOORWAY_REQUIRE_ALL=ON
    if grep -Eiw 'cmocka|benchmark|nsync' clone/build/CMakeCache.txt; then
        fail "BUILD_TESTING=OFF looked for a test or benchmark package"
    fi
    rm clone/build/api/libdoorway-locks.so* # so that it is the demo that builds it
    (cd clone && PATH=${cmake%/*}:$PATH scripts/demo --runs 1) >demo.log
    grep -E "^fast-bakery took [0-9.]+ of glibc's time, and [0-9.]+ of its CPU" demo.log
    "$cmake" --install clone/build --prefix "$work/prefix"
    (cd clone/build && "$cpack" -G DEB)
    mv clone/build/doorway_*.deb doorway.deb
}

check_prefix() {
    local prefix=$1 doorway=$1/bin/doorway file
    for file in share/man/man1/doorway.1 share/bash-completion/completions/doorway \
        share/doc/doorway/{copyright,README.md,command.md} include/doorway.h; do
        [[ -s $prefix/$file ]] || fail "$prefix has no $file"
    done
    "$source/tests/rules/links.py" "$prefix/share/doc/doorway"
    "$doorway" run -- cat /proc/self/maps >maps
    grep -F "$prefix/" maps | grep libdoorway.so >/dev/null || fail "$doorway loaded another library"

    counts "$doorway" run --verbose --
    "$doorway" compare --runs 2 --html page.html -- ./counter </dev/null >table
    grep -E ' 2,000 +same ' table >/dev/null || fail "compare gave: $(<table)"
    grep -F -e '--paper' page.html >/dev/null || fail "the page has no style"
}

check_kit() {
    local doorway=$1/bin/doorway
    find "$1" -name polite.c -exec cp {} mine.c ';'
    counts "$doorway" run --lock ./mine.c --verbose --
    "$doorway" show order --locks ./mine.c,bakery --threads 2 --entries 1 >/dev/null
    "$doorway" bench --locks ./mine.c,mcs,glibc --threads 1 --runs 1 --time 1ms >/dev/null
    "$doorway" show grid >/dev/null
    [[ $(uname -m) == x86_64 ]] || return 0
    "$doorway" check tree --model sc --property exclusion >/dev/null
    "$doorway" check mine.c --model sc >verdicts || true
    grep -E '^mine.c:[0-9]+ +store flag\[0\] = 1' verdicts >/dev/null || fail "$(<verdicts)"
}

check_dependencies() {
    local depends package
    depends=$(dpkg-deb --field doorway.deb Depends)
    for package in libc6 libjansson libelf libpcre2; do
        [[ $depends == *"$package"* ]] || fail "the package lacks $package in: $depends"
    done
    [[ $depends != *-dev* ]] || fail "the package depends on a -dev package: $depends"
    [[ $depends != *libgsl* ]] || fail "the package depends on a GPL library: $depends"
}

cc -pthread -o counter "$source/tests/cli/counter.c"
publish
git clone --quiet "file://$work/origin.git" clone
build_the_library_alone
build_and_install
rm -rf clone origin.git

mv prefix "moved: to a new place"
check_prefix "$work/moved: to a new place"
check_kit "$work/moved: to a new place"

check_dependencies
dpkg-deb --extract doorway.deb root
check_prefix "$work/root/usr"
check_kit "$work/root/usr"
