#!/usr/bin/env python3
"""Shows that the checks can fail: breaks a copy of the library, and expects the explorer to notice.

usage: mutate.py RECIPE fences FOLDER   removes each fence of that folder alone
       mutate.py RECIPE relaxed         makes every memory_order_seq_cst relaxed

RECIPE is the recipe.txt that CMake writes beside the explorer.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LIBRARY = ("base", "locks", "idmap", "mutex")
FENCE = re.compile(r"^(\s+)(fence|compiler_fence|membarrier)\(\);", re.MULTILINE)

# The checks to try before all others. By default, locks/some_name.c is the subject some-name.
SUSPECTS = {
    "base/wait.c": ["waiting/*"],
    "base/wait.h": ["waiting/*"],
    "idmap/bouncer.h": ["bouncer/*"],
    "idmap/repair.c": ["lobby/two-repair", "lobby/walker-and-repairer"],
    "mutex/condition.c": ["deferring/for-another"],
    "mutex/layout.h": ["deferring/for-another"],
    "mutex/pool.h": ["signal/*"],
    "mutex/bias.c": ["mutex/fast-bakery/revocation"],
    "mutex/take.c": ["mutex/fast-bakery/tied"],
    "mutex/take.h": ["mutex/fast-bakery/once", "mutex/fast-bakery/revocation"],
    "mutex/rwlock/rwlock.h": ["rwlock/unfenced", "rwlock/biased"],
    "mutex/rwlock/counts.c": ["rwlock/swapped*"],
    "mutex/rwlock/layout.h": ["rwlock/writer-gives-up"],
    "mutex/rwlock/read.c": ["rwlock/alternating", "rwlock/passing", "rwlock/announced"],
    "mutex/rwlock/slots.h": ["rwlock/swapped*"],
    "mutex/rwlock/write.c": ["rwlock/passing", "rwlock/unfenced"],
    "locks/ticket.c": ["ticket/two-unannounced", "ticket/two-withdraw", "ticket/two-asleep"],
}


class Mutant:
    """A copy of the library, and the means to build an explorer from it."""

    def __init__(self, recipe, folder):
        lines = (line.partition("=") for line in Path(recipe).read_text().splitlines())
        self.recipe = {key: value.split(";") for key, _, value in lines}
        self.folder = folder
        self.program = folder / "explore"
        for part in LIBRARY:
            shutil.copytree(ROOT / part, folder / part)
        includes = [ROOT / "explorer/stand-ins", folder, ROOT]
        self.compile = self.recipe["compile"] + [f"-I{path}" for path in includes]
        self.sources = [Path(source).relative_to(ROOT) for source in self.recipe["sources"]]

    def path_of(self, source):
        return (self.folder if source.parts[0] in LIBRARY else ROOT) / source

    def depends(self, source, name):
        if name.endswith(".c"):
            return str(source) == name
        command = self.compile + ["-MM", self.path_of(source)]
        return f"/{name}" in subprocess.check_output(command, text=True)

    def build(self, changes):
        """Builds with the given text in place of some files, then puts those back."""
        for name, text in changes.items():
            (self.folder / name).write_text(text)
        objects = self.recipe["objects"]
        for number, source in enumerate(self.sources):
            if any(self.depends(source, name) for name in changes):
                ending = f"/{source.parent.name}/{source.name}.o"
                fresh = str(self.folder / f"{number}.o")
                subprocess.check_call(self.compile + ["-c", self.path_of(source), "-o", fresh])
                objects = [path for path in objects if not path.endswith(ending)] + [fresh]
        subprocess.check_call(self.recipe["link"] + objects + ["-o", self.program])
        for name in changes:
            shutil.copy(ROOT / name, self.folder / name)

    def explore(self, *arguments):
        return subprocess.run([self.program, *arguments], text=True, capture_output=True).stdout

    def first_failure(self, patterns):
        """Small bounds first, since most checks hold and a full search of those takes long."""
        for bound in (["--preemptions=1"], ["--preemptions=2"], []):
            output = self.explore("--stop", *bound, *patterns)
            if failure := re.search(r"^(\S+) +(\S+) .*FAILS: (.*)", output, re.MULTILINE):
                return "{} under {}: {}".format(*failure.groups())
        return None


def library_files(*parts):
    return sorted(path for part in parts for path in (ROOT / part).rglob("*.[ch]"))


def remove_each_fence(mutant, part):
    caught = []
    for path in library_files(part):
        name, text = str(path.relative_to(ROOT)), path.read_text()
        suspects = SUSPECTS.get(name, [path.stem.replace("_", "-") + "/*"])
        for fence in FENCE.finditer(text):
            mutant.build({name: text[: fence.start(2)] + text[fence.end() - 1 :]})
            failure = mutant.first_failure(suspects) or mutant.first_failure(["*"])
            line = text.count("\n", 0, fence.end()) + 1
            print(f"{name}:{line}", failure or "SURVIVES: not needed, or not covered", flush=True)
            caught.append(failure)
    return caught and all(caught)


def relax_all(mutant):
    """Every load/store lock is then still right under sc, and lets two in under tso."""
    texts = {str(path.relative_to(ROOT)): path.read_text() for path in library_files(*LIBRARY)}
    mutant.build(
        {
            name: text.replace("memory_order_seq_cst", "memory_order_relaxed")
            for name, text in texts.items()
            if "memory_order_seq_cst" in text
        }
    )
    caught = []
    table = (ROOT / "locks/table.def").read_text()
    for lock, definition in re.findall(r'LOCK\("(.*)", (.*)\)', table):
        source = next(text for text in texts.values() if f"algorithm {definition} =" in text)
        checks = [f"mutex/fast-{lock}/once"]
        if "read_modify_write.h" not in source:
            checks.append(f"{lock}/two")
        for check in checks:
            sc, tso = mutant.explore(check).splitlines()[:2]
            print(sc, tso, sep="\n", flush=True)
            caught.append(sc.endswith("holds") and tso.endswith("FAILS: two inside"))
    return caught and all(caught)


def main():
    mutations = {("fences", 4): remove_each_fence, ("relaxed", 3): relax_all}
    mutation = mutations.get(("".join(sys.argv[2:3]), len(sys.argv)))
    if not mutation:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(0 if mutation(Mutant(sys.argv[1], Path(folder)), *sys.argv[3:]) else 1)


if __name__ == "__main__":
    main()
