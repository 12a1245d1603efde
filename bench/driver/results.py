"""The samples of one run, and their JSON form."""

import json
import statistics
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from .errors import Refusal
from .rows import Row, Target

FORMAT = "doorway-bench"
VERSION = 1


@dataclass(frozen=True)
class Sample:
    row: str
    lock: str
    round: int
    figures: dict[str, float]  # none if the run was capped


@dataclass
class Results:
    context: dict[str, str]
    rows: list[Row]
    locks: list[str]
    samples: list[Sample] = field(default_factory=list)
    complete: bool = False

    def __post_init__(self) -> None:
        self.series: dict[tuple[str, str], list[Sample]] = {}
        samples, self.samples = self.samples, []
        for sample in samples:
            self.add(sample)

    def add(self, sample: Sample) -> None:
        self.samples.append(sample)
        self.series.setdefault((sample.row, sample.lock), []).append(sample)

    def by_round(self, row: str, lock: str, figure: str) -> dict[int, float]:
        samples = self.series.get((row, lock), [])
        return {s.round: s.figures[figure] for s in samples if figure in s.figures}

    def values(self, row: Row, lock: str, figure: str) -> list[float]:
        return list(self.by_round(row.name, lock, figure).values())

    def median(self, row: Row, lock: str, figure: str) -> float | None:
        values = self.values(row, lock, figure)
        return statistics.median(values) if values else None

    def was_capped(self, row: Row, lock: str) -> bool:
        return any(not sample.figures for sample in self.series.get((row.name, lock), []))

    def section(self, name: str) -> list[Row]:
        return [row for row in self.rows if row.section == name and self.locks_in([row])]

    def locks_in(self, rows: list[Row]) -> list[str]:
        return [lock for lock in self.locks if any((row.name, lock) in self.series for row in rows)]


def merge(parts: list[Results]) -> Results:
    """A row that was measured more than once is taken, whole, from the last part that has it."""
    if len({(part.context.get("processor"), part.context.get("cores")) for part in parts}) > 1:
        raise Refusal("these results are from different machines")
    source = {sample.row: part for part in parts for sample in part.samples}
    rows = {row.name: row for part in parts for row in part.rows if source.get(row.name) is part}
    commits = dict.fromkeys(str(part.context.get("commit")) for part in parts)
    context = {name: value for part in parts for name, value in part.context.items()}
    return Results(
        context | {"commit": ", ".join(commits)},
        list(rows.values()),
        list(dict.fromkeys(lock for part in parts for lock in part.locks)),
        [sample for part in parts for sample in part.samples if source[sample.row] is part],
        all(part.complete for part in parts),
    )


def save(results: Results, path: Path) -> None:
    document = {"format": FORMAT, "version": VERSION} | asdict(results)
    path.write_text(json.dumps(document, indent=1) + "\n", encoding="utf-8")


def row_from(saved: dict[str, Any]) -> Row:
    """In the results of release 0.1.0, a target's figure follows from its row."""
    implied = {"fairness": "share", "sleeping": "busy", "growth": "growth"}
    figure = implied.get(saved["section"], "cpu" if "pause" in saved["settings"] else "speed")
    targets = [Target(**{"figure": figure} | target) for target in saved["targets"]]
    return replace(Row(**saved), targets=targets)


def load(path: Path) -> Results:
    path = path / "results.json" if path.is_dir() else path
    try:
        document = json.loads(path.read_text(encoding="utf-8"))
        if document["format"] != FORMAT:
            raise ValueError(f"its format is {document['format']!r}")
        if document["version"] != VERSION:
            raise Refusal(f"{path} is of version {document['version']!r}; this reads {VERSION}")
        return Results(
            dict(document["context"]),
            [row_from(row) for row in document["rows"]],
            list(document["locks"]),
            [
                Sample(**sample | {"figures": {k: float(v) for k, v in sample["figures"].items()}})
                for sample in document["samples"]
            ],
            bool(document["complete"]),
        )
    except OSError as error:
        raise Refusal(f"cannot read {path}: {error.strerror}") from error
    except KeyError as error:
        raise Refusal(f"{path} does not hold benchmark results: {error} is missing") from error
    except (AttributeError, TypeError, ValueError) as error:
        raise Refusal(f"{path} does not hold benchmark results: {error}") from error
