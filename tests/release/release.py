"""Holds a build to what a release did. It may do more, and never less.

usage: release.py check|save PART SOURCE BUILD HOST RELEASE

RELEASE is a folder here, such as 0.1.0. `save` writes PART.txt there, and is for a build of that
release alone.
"""

import sys
import tempfile
from pathlib import Path

from facts import PARTS, Subject


def main(action, part, *names):
    source, build, host, release = (Path(name).resolve() for name in names)
    with tempfile.TemporaryDirectory() as scratch:
        seen = set(PARTS[part](Subject(source, build, host, release, Path(scratch))))
    saved = release / f"{part}.txt"
    if action == "save":
        saved.write_text("".join(f"{fact}\n" for fact in sorted(seen)), encoding="utf-8")
    promised = set(saved.read_text(encoding="utf-8").splitlines())
    assert promised, f"{saved} is empty"
    if promised <= seen:
        return None
    return "\n".join([*(f"NO LONGER SO: {fact}" for fact in sorted(promised - seen)),
                      *(f"new: {fact}" for fact in sorted(seen - promised))])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 7 else __doc__)
