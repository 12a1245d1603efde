"""The locks that can be measured, and which of them run in each row."""

import re
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

from .build import Build
from .errors import Refusal
from .rows import BASELINE, EMPTY, HEADLINE, RIVALS, TWINS, Row, Settings

SPINNING_PEERS = ["ck-ticket", "ck-mcs"]
PEERS = [BASELINE, "glibc-adaptive", "glibc-pi", "nsync", "abseil", *SPINNING_PEERS, EMPTY]

# These sections show no ratio to glibc.
WITHOUT_BASELINE = ("waits", "fairness", "sleeping", "growth", "rwlock-programs", "profiling")


@dataclass(frozen=True)
class Contender:
    name: str
    peer: str  # whose workload program it runs
    settings: Settings = field(default_factory=dict)  # which overrule the row's


def folded(name: str) -> str:
    return name.strip().lower().replace("_", "-")


def select(
    what: str, patterns: list[str], names: list[str], groups: dict[str, list[str]]
) -> list[str]:
    """The names that match a pattern or belong to a named group, in their own order."""
    chosen: set[str] = set()
    for typed in patterns:
        pattern = folded(typed)
        matches = groups.get(pattern) or [n for n in names if fnmatchcase(folded(n), pattern)]
        if not matches:
            shown = names if len(names) < 50 else ["or a name that --list shows"]
            choices = ", ".join([*groups, *shown])
            raise Refusal(f"no {what} matches {typed!r}; choose from {choices}")
        chosen.update(matches)
    return [name for name in names if name in chosen]


def parse_variant(text: str) -> tuple[str, Settings]:
    """Reads NAME=LIBRARY or NAME=DOORWAY_VARIABLE=VALUE."""
    name, _, change = text.partition("=")
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9.-]*", name) or not change:
        raise Refusal(
            f"--versus {text!r}: expected NAME=LIBRARY or NAME=DOORWAY_VARIABLE=VALUE, "
            "with a NAME of letters, digits, dots and hyphens"
        )
    if setting := re.fullmatch(r"(DOORWAY_\w+)=(.*)", change):
        return name, {setting[1]: setting[2]}
    library = Path(change).expanduser().resolve()
    if library.is_dir():
        library /= "libdoorway.so"
    if not library.is_file():
        raise Refusal(f"--versus {text!r}: there is no file {library}")
    return name, {"LD_PRELOAD": str(library)}


def can_run(peer: str, row: Row) -> bool:
    if peer == BASELINE:
        return row.family != "tie"
    if row.program or row.family in ("sweep", "tie"):
        return False
    if peer == EMPTY:  # where no thread ever needs to be kept out
        if row.family == "readers" and row.count("writes_per_million") == 0:
            return True
        return row.count("threads", 1) == 1
    if row.settings.get("type", "normal") != "normal":
        return False
    return peer in ("nsync", "abseil") if row.family == "readers" else row.family == "workload"


class Roster:
    """Each variant gives a lock of ours a twin, named LOCK@VARIANT, that runs beside it."""

    def __init__(self, build: Build, only: list[str], variants: list[str]) -> None:
        self.ours = build.locks
        self.names = PEERS + self.ours
        self.groups = {
            "all": self.names,
            "peers": PEERS,
            "rivals": RIVALS,
            "plain": [lock for lock in self.ours if not lock.startswith("fast-")],
            "fast": [lock for lock in self.ours if lock.startswith("fast-")],
        }
        self.only = self.expand(only)
        self.variants = dict(map(parse_variant, variants))
        if len(self.variants | TWINS) < len(variants) + len(TWINS):
            raise Refusal(f"each --versus needs a name of its own, and none of {', '.join(TWINS)}")
        self.builds = [name for name, change in self.variants.items() if "LD_PRELOAD" in change]
        self.build = build

    def contender(self, name: str) -> Contender:
        lock, *twins = name.split("@")
        settings: Settings = {}
        if lock in self.ours:
            settings = {"LD_PRELOAD": str(self.build.library), "DOORWAY_LOCK": lock}
        elif lock == EMPTY:
            settings = {"LD_PRELOAD": str(self.build.empty_library)}
        peer = BASELINE if settings else lock
        for twin in twins:
            settings |= (TWINS | self.variants)[twin]
        return Contender(name, peer, settings)

    def in_order(self, names: set[str]) -> list[str]:
        return sorted(names, key=lambda name: (self.names.index(name.partition("@")[0]), name))

    def expand(self, patterns: list[str]) -> list[str]:
        return select("lock", patterns, self.names, self.groups)

    def fits(self, lock: str, row: Row) -> bool:
        if lock in self.ours:
            return row.family != "tie" or lock in self.groups["fast"]
        return can_run(lock, row)

    def fit_for(self, row: Row, patterns: list[str]) -> list[str]:
        return [lock for lock in self.expand(patterns) if self.fits(lock, row)]

    def regulars(self, row: Row) -> list[str]:
        """Those that run in every round: the locks under test and what they are compared with."""
        locks = self.fit_for(row, self.only or row.locks + [t.subject for t in row.targets])
        ours = [lock for lock in locks if lock in self.ours]
        if row.is_simulated:
            twins = [f"{lock}@without-slices" for lock in ours if row.targets]
            return self.in_order({*ours, *twins})
        twinned = [HEADLINE] if HEADLINE in ours and not self.only else ours
        names = {*locks, *(f"{lock}@{variant}" for lock in twinned for variant in self.variants)}

        # A lock that has no target of its own is compared in the way of the first that has.
        for name in [name for name in names if name.partition("@")[0] in ours]:
            own = [target for target in row.targets if target.subject == name.partition("@")[0]]
            for target in own or row.targets[:1]:
                names.update(target.moved(target.subject, name).contenders())
        if row.section not in WITHOUT_BASELINE and self.fits(BASELINE, row):
            names.add(BASELINE)
        return self.in_order(names)

    def guests(self, row: Row) -> list[str]:
        regulars = self.regulars(row)
        return [] if self.only else [g for g in self.fit_for(row, row.guests) if g not in regulars]
