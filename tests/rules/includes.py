#!/usr/bin/env python3
"""Holds the includes to the floor plan in docs/how-it-works.md.

usage: includes.py directions|circles, in the project's folder
"""

import graphlib
import os
import re
import sys
from pathlib import Path

# From the bottom up. A folder may include itself and the rows below its own.
ROWS = [
    {"base"},
    {"locks"},
    {"idmap"},
    {"mutex", "symbols"},
    {"profiler", "routes"},
    {"analysis"},
    {"preload", "api", "cli"},
]
CORE = {"base", "locks", "idmap", "mutex"}
ALLOWED = {folder: set().union(*ROWS[:level]) for level, row in enumerate(ROWS) for folder in row}
ALLOWED |= {"explorer": CORE | {"kit"}, "bench": CORE, "examples": set(), "kit": CORE}
ALLOWED["cli"] |= {"kit", "bench"}
ALLOWED["tests"] = set(ALLOWED)

SUFFIXES = {".c", ".h", ".cc", ".cpp", ".hpp", ".def"}


def source_folders():
    folders = (path for path in Path().iterdir() if path.is_dir())
    return [folder for folder in folders if not folder.name.startswith((".", "build"))
            and not (folder / "CMakeCache.txt").exists()]


def includes():
    """Each file with each of the project's files that it includes, however it spells the path."""
    for folder in source_folders():
        for file in sorted(path for path in folder.rglob("*") if path.suffix in SUFFIXES):
            text = file.read_text(encoding="utf-8")
            for name in re.findall(r'(?m)^\s*#\s*include\s*["<]([^">]+)', text):
                places = (Path(os.path.normpath(base / name)) for base in (file.parent, Path()))
                included = next((place for place in places if place.is_file()), None)
                if included:
                    yield file, included


def wrong_directions(pairs):
    for file, included in pairs:
        folder, other = file.parts[0], included.parts[0]
        if folder not in ALLOWED:
            yield f"{file}: {folder}/ has no place in the floor plan"
        elif other != folder and other not in ALLOWED[folder]:
            yield f"{file} includes {included}"


def circles(pairs):
    """A source and its header are one module."""
    needs = {}
    for pair in pairs:
        module, other = (str(path.with_suffix("")) for path in pair)
        if module != other:
            needs.setdefault(module, set()).add(other)
    while True:
        try:
            return graphlib.TopologicalSorter(needs).prepare()
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
        yield " includes ".join(circle)
        needs[circle[0]].remove(circle[1])


# Each check, with includes that it must refuse.
CHECKS = {
    "directions": (wrong_directions, [
        [("locks/a.c", "idmap/b.h")],
        [("cli/a.c", "preload/b.h")],
        [("mutex/a.c", "explorer/b.h")],
        [("explorer/a.c", "tests/b.h")],
        [("attic/a.c", "base/b.h")],
    ]),
    "circles": (circles, [[("a.c", "b.h"), ("b.h", "c.h"), ("c.c", "a.h")]]),
}


def main(name):
    check, flawed = CHECKS[name]
    for pairs in flawed:
        assert any(check([(Path(a), Path(b)) for a, b in pairs])), f"the check allows {pairs}"
    pairs = list(includes())
    assert pairs, "no includes were found"
    return "\n".join(check(pairs)) or None


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
