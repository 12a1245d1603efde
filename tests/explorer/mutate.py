#!/usr/bin/env python3
"""Shows that the checks can fail: breaks a copy of the library, and expects the explorer to notice.

usage: mutate.py RECIPE build           builds the one explorer that has every mutation in it
       mutate.py RECIPE fences FOLDER   removes each fence of that folder alone
       mutate.py RECIPE relaxed         makes every memory_order_seq_cst relaxed

RECIPE is the recipe.txt that CMake writes beside the explorer.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LIBRARY = ("base", "locks", "idmap", "mutex")
FENCE = re.compile(r"^( +)((?:|compiler_|light_|heavy_)fence|membarrier)\(\);", re.MULTILINE)
ALL_RELAXED = -1

# The checks, one of which must miss each fence of a file. For locks/some_name.c they are those of
# some-name, unless it is listed.
SUSPECTS = {
    "base/wait.c": ["waiting/*membarrier", "waiting/one-bucket"],
    "base/wait.h": ["waiting/*membarrier"],
    "idmap/bouncer.h": ["bouncer/two"],
    "idmap/repair.c": ["lobby/two-repair"],
    "idmap/roster.c": ["roster/three"],
    "locks/ticket.c": ["ticket/two-unannounced", "ticket/two-patient", "ticket/two-asleep"],
    "mutex/bias.c": ["mutex/fast-bakery/resumption"],
    "mutex/condition.c": ["deferring/for-another"],
    "mutex/layout.h": ["deferring/for-another"],
    "mutex/pool.h": ["signal/*/alone"],
    "mutex/take.c": ["mutex/fast-bakery/tied", "mutex/bakery/sole-right"],
    "mutex/take.h": [
        "mutex/fast-bakery/once-in-full",
        "mutex/fast-bakery/resumption",
        "mutex/bakery/sole-right",
    ],
    "mutex/rwlock/rwlock.h": ["rwlock/unfenced", "rwlock/biased"],
    "mutex/rwlock/counts.c": ["rwlock/swapped*"],
    "mutex/rwlock/layout.h": ["rwlock/writer-gives-up"],
    "mutex/rwlock/read.c": ["rwlock/alternating", "rwlock/passing", "rwlock/announced"],
    "mutex/rwlock/slots.h": ["rwlock/swapped*"],
    "mutex/rwlock/write.c": ["rwlock/passing", "rwlock/unfenced"],
}

# The environment picks the mutation, by its number. This part is not explored.
SWITCH = """
#include <stdlib.h>
static int chosen;
__attribute__((constructor)) static void choose(void) { chosen = atoi(getenv("MUTATION")); }
int mutation(void) { return chosen; }
"""


def library_texts():
    paths = sorted(path for part in LIBRARY for path in (ROOT / part).rglob("*.[ch]"))
    return {str(path.relative_to(ROOT)): path.read_text() for path in paths}


def list_fences():
    """A fence's position in this list is the number of the mutation that removes it."""
    return [(name, at) for name, text in library_texts().items() for at in FENCE.finditer(text)]


def mutated_texts():
    texts = library_texts()
    for number, (name, fence) in reversed(list(enumerate(list_fences()))):
        before, after = texts[name][: fence.start(2)], texts[name][fence.start(2) :]
        texts[name] = f"{before}mutation() == {number} ? (void)0 : {after}"
    order = f"(mutation() == {ALL_RELAXED} ? __ATOMIC_RELAXED : __ATOMIC_SEQ_CST)"
    return {name: text.replace("memory_order_seq_cst", order) for name, text in texts.items()}


class Mutant:
    """A copy of the library, and the explorer that is built from it."""

    def __init__(self, recipe):
        lines = (line.partition("=") for line in Path(recipe).read_text().splitlines())
        self.recipe = {key: value.split(";") for key, _, value in lines}
        self.folder = Path(recipe).resolve().parent / "mutant"
        self.program = self.folder / "explore"

    def copy_the_library(self):
        shutil.rmtree(self.folder, ignore_errors=True)
        for part in LIBRARY:
            shutil.copytree(ROOT / part, self.folder / part)
        for name, text in mutated_texts().items():
            (self.folder / name).write_text(text)
        (self.folder / "switch.c").write_text(SWITCH)
        (self.folder / "switch.h").write_text("int mutation(void);\n")

    def build(self):
        self.copy_the_library()
        includes = [f"-I{path}" for path in (ROOT / "explorer/stand-ins", self.folder, ROOT)]
        command = self.recipe["compile"] + includes + ["-include", self.folder / "switch.h"]
        objects = self.recipe["objects"] + [self.folder / "switch.c"]
        for number, source in enumerate(self.recipe["sources"]):
            copy = self.folder / Path(source).relative_to(ROOT)
            objects.append(self.folder / f"{number}.o")
            subprocess.check_call(
                command + ["-c", copy if copy.exists() else source, "-o", objects[-1]]
            )
        subprocess.check_call(self.recipe["link"] + ["-O2", *objects, "-o", self.program])
        return True

    def explore(self, mutation, *arguments):
        environment = os.environ | {"MUTATION": str(mutation)}
        command = [self.program, *arguments]
        return subprocess.run(command, env=environment, text=True, capture_output=True).stdout

    def first_failure(self, mutation, patterns):
        """Small bounds and weak models first, since most searches hold, and those take longest."""
        weak = [[f"--preemptions={n}", f"--model={m}"] for n in (1, 2, 3) for m in ("tso", "c11")]
        for limits in [*weak, []]:
            output = self.explore(mutation, "--stop", *limits, *patterns)
            if failure := re.search(r"^(\S+) +(\S+) .*FAILS: (.*)", output, re.MULTILINE):
                return "{} under {}: {}".format(*failure.groups())
        return None


def remove_each_fence(mutant, part):
    caught = []
    for number, (name, fence) in enumerate(list_fences()):
        if Path(name).parts[0] != part:
            continue
        suspects = SUSPECTS.get(name, [Path(name).stem.replace("_", "-") + "/*"])
        failure = mutant.first_failure(number, suspects)
        line = fence.string.count("\n", 0, fence.end()) + 1
        print(f"{name}:{line}", failure or f"SURVIVES {' '.join(suspects)}", flush=True)
        caught.append(failure)
    return caught and all(caught)


def relax_all(mutant):
    """Every load/store lock is then still right under sc, and lets two in under tso."""
    texts = library_texts()
    caught = []
    table = (ROOT / "locks/table.def").read_text()
    for lock, definition in re.findall(r'LOCK\("(.*)", (.*)\)', table):
        source = next(text for text in texts.values() if f"algorithm {definition} =" in text)
        checks = [f"mutex/fast-{lock}/once"]
        if "read_modify_write.h" not in source:
            checks.append(f"{lock}/two")
        for check in checks:
            sc, tso = mutant.explore(ALL_RELAXED, check).splitlines()[:2]
            print(sc, tso, sep="\n", flush=True)
            caught.append(sc.endswith("holds") and tso.endswith("FAILS: two inside"))
    return caught and all(caught)


def main():
    jobs = {("build", 3): Mutant.build, ("fences", 4): remove_each_fence, ("relaxed", 3): relax_all}
    job = jobs.get(("".join(sys.argv[2:3]), len(sys.argv)))
    if not job:
        sys.exit(__doc__)
    sys.exit(0 if job(Mutant(sys.argv[1]), *sys.argv[3:]) else 1)


if __name__ == "__main__":
    main()
