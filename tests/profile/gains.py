#!/usr/bin/env python3
"""Compares each planted lock's predicted gain with the one that follows its fix. It needs a quiet
machine, and ten seconds for each lock algorithm:

    tests/profile/gains.py BUILD [LOCK]...

With --keep in place of the locks, it renews the records that test_gains.py reads.
"""

import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

RECORDS = Path(__file__).resolve().parent / "planted.tar.xz"
PLANTED = {
    "one_lock": ["store_lock"],
    "two_phases": ["store_lock"],
    "slack": ["store_lock"],
    "second_lock": ["store_lock", "index_lock"],
    "background": ["store_lock", "stats_lock"],
    "pipeline": ["store_lock"],
    "slow_holder": ["index_lock"],
    "semaphore": ["semaphore"],
    "hot_row": ["condition variable"],
}


def is_close(predicted, real):
    """Within a quarter, and near none if there is none."""
    return predicted < 1.1 if real < 1.1 else abs(predicted / real - 1) <= 0.25


def output_of(*words):
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def lock_in(document, name):
    return next(each for each in document["rows"] + document["other_waits"]
                if name in (each.get("name"), each["kind"]))


def measure(build, algorithm, folder):
    doorway, program = build / "doorway", shutil.copy(build / "tests/profile/planted", folder)
    for scene, locks in PLANTED.items():
        records = folder / f"{scene}-on-{algorithm}"
        before = output_of(doorway, "profile", "--lock", algorithm, "--output", records, program, scene)
        document = json.loads(output_of(doorway, "report", "--json", "-", records))
        for name in locks:
            after = output_of(doorway, "run", "--lock", algorithm, program, scene, name)
            lock = lock_in(document, name)
            yield {"records": records.name, "lock": name, "wait_ns": lock["wait_ns"],
                   "predicted": lock["speedup"], "real": float(before) / float(after)}


def keep(folder, results):
    (folder / "gains.json").write_text(json.dumps(results, indent=1))
    with tarfile.open(RECORDS, "w:xz") as archive:
        for path in [folder / "gains.json", *sorted(folder.glob("*/*.record"))]:
            if path.suffix == ".record":
                with path.open("r+b") as record:
                    record.truncate(64 * int.from_bytes(record.read(16)[12:], "little"))
            member = tarfile.TarInfo(str(path.relative_to(folder)))
            member.size = path.stat().st_size
            with path.open("rb") as content:
                archive.addfile(member, content)


def main(build, *words):
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for algorithm in [word for word in words if word != "--keep"] or ["fast-bakery", "glibc"]:
            for result in measure(Path(build).resolve(), algorithm, Path(folder)):
                result["close"] = is_close(result["predicted"], result["real"])
                print("{records:28} {lock:20} predicted {predicted:5.2f}  real {real:5.2f}".format(**result),
                      "" if result["close"] else " MISS", flush=True)
                results.append(result)
        if "--keep" in words:
            keep(Path(folder), results)
    return not all(result["close"] for result in results)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
