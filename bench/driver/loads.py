"""A load, written THREADS/MUTEXES/INSIDE/OUTSIDE, and for reader-writer locks with /WRITES%."""

import random
import re
from dataclasses import dataclass
from decimal import Decimal
from math import exp, log

from .build import cores
from .errors import Refusal
from .rows import Settings

NANOSECONDS = {"": 1, "ns": 1, "us": 10**3, "µs": 10**3, "μs": 10**3, "ms": 10**6}
PER_MILLION = {"": 10**4, "%": 10**4}

# Each field's name, units, least and greatest value, and those in words.
FIELDS = [
    ("threads", {"": 1}, 1, 30_000, "a whole number from 1 to 30000"),
    ("mutexes", {"": 1}, 1, 10**6, "a whole number from 1 to 1000000"),
    ("inside", NANOSECONDS, 0, 10**9, "a time up to 1000ms, such as 20 or 5us"),
    ("outside", NANOSECONDS, 0, 10**9, "a time up to 1000ms, such as 20 or 5us"),
    ("writes", PER_MILLION, 0, 10**6, "a share from 0% to 100%, in steps of 0.0001%"),
]


def run_length(threads: int) -> int:
    """In milliseconds. A lock needs time to adapt, and each thread on a core a few time slices."""
    return 20 if threads == 1 else min(70 + 5 * threads // cores(), 150)


@dataclass(frozen=True, order=True)
class Load:
    threads: int
    mutexes: int
    inside: int
    outside: int
    writes_per_million: int | None = None

    def __str__(self) -> str:
        text = f"{self.threads}/{self.mutexes}/{self.inside}/{self.outside}"
        if self.writes_per_million is None:
            return text
        return f"{text}/{self.writes_per_million / 10**4:g}%"

    def settings(self) -> Settings:
        work = self.inside + self.outside
        settings: Settings = {
            "threads": self.threads,
            "mutexes": self.mutexes,
            "inside": self.inside,
            "outside": self.outside,
            # Long work needs time for a thousand acquisitions.
            "milliseconds": max(run_length(self.threads), min(work // 1000, 10_000)),
        }
        if self.writes_per_million is not None:
            return settings | {"workload": "readers", "writes_per_million": self.writes_per_million}
        return settings | {"workload": "random" if self.mutexes > 1 else "fixed"}


def random_loads(seed: int, count: int) -> list[Load]:
    """Half of them have one mutex. Every other choice is even on a logarithmic scale."""
    draw = random.Random(seed)

    def between(least: int, most: int) -> int:
        return round(exp(draw.uniform(log(least), log(most))))

    loads: dict[Load, None] = {}
    while len(loads) < count:
        mutexes = between(2, 64) if len(loads) % 2 else 1
        loads[Load(between(2, 16 * cores()), mutexes, between(5, 2000), between(5, 5000))] = None
    return sorted(loads)


def parse_load(text: str) -> Load:
    parts = text.split("/")
    if len(parts) not in (4, 5):
        raise Refusal(f"load {text!r}: expected THREADS/MUTEXES/INSIDE/OUTSIDE, as in 8/1/20/200")
    values = []
    for part, (name, units, least, most, wanted) in zip(parts, FIELDS):
        match = re.fullmatch(r"([0-9]*\.?[0-9]+)\s*(\D*)", part.strip().lower())
        value = Decimal(match[1]) * units[match[2]] if match and match[2] in units else Decimal(-1)
        if not least <= value <= most or value % 1:
            raise Refusal(f"load {text!r}: {name} must be {wanted}, not {part.strip()!r}")
        values.append(int(value))
    return Load(*values)
