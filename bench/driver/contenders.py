"""The locks that can be measured, and which of them run in each row."""

import re
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

from .build import Build
from .errors import Refusal
from .rows import BASELINE, BEST, EMPTY, RIVALS, TWINS, Row

SPINNING_PEERS = ["ck-ticket", "ck-mcs"]
PEERS = [BASELINE, "glibc-adaptive", "glibc-pi", "nsync", "abseil", *SPINNING_PEERS, EMPTY]


@dataclass(frozen=True)
class Contender:
    name: str
    peer: str  # whose workload program it runs
    environment: dict[str, str] = field(default_factory=dict)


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


def parse_variant(text: str) -> tuple[str, dict[str, str]]:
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
        return True
    if row.program:
        return False
    if peer == EMPTY:  # where no thread ever needs to be kept out
        if row.family == "readers" and row.count("writes_per_million") == 0:
            return True
        return row.count("threads", 1) == 1
    if row.family == "readers":
        return peer in ("nsync", "abseil")
    return row.family == "workload" and row.settings.get("type", "normal") == "normal"


class Roster:
    """Each variant gives each of our locks a twin, named LOCK@VARIANT, that runs beside it."""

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
        built_in = dict(TWINS.values())
        if len(self.variants | built_in) < len(variants) + len(built_in):
            raise Refusal(f"each --versus needs a name of its own, not {' or '.join(built_in)}")

        self.contenders = {peer: Contender(peer, peer) for peer in PEERS}
        nothing = {"LD_PRELOAD": str(build.empty_library)}
        self.contenders[EMPTY] = Contender(EMPTY, BASELINE, nothing)
        for lock in self.ours:
            preload = {"LD_PRELOAD": str(build.library), "DOORWAY_LOCK": lock}
            self.contenders[lock] = Contender(lock, BASELINE, preload)
            for variant, change in (self.variants | built_in).items():
                name = f"{lock}@{variant}"
                self.contenders[name] = Contender(name, BASELINE, preload | change)

    def expand(self, patterns: list[str]) -> list[str]:
        return select("lock", patterns, self.names, self.groups)

    def fit_for(self, row: Row, patterns: list[str]) -> list[str]:
        return [lock for lock in self.expand(patterns) if lock in self.ours or can_run(lock, row)]

    def yardsticks(self, row: Row, locks: list[str]) -> list[str]:
        """What the ratios of these locks need. Naming some rivals leaves out the others."""
        needed = [BASELINE]
        for target in row.targets:
            if target.lock in locks and target.against != BEST:
                needed.append(target.against)
            elif target.lock in locks and not set(RIVALS) & set(locks):
                needed += RIVALS
        return needed

    def regulars(self, row: Row) -> list[str]:
        """Those that run in every round: the locks under test and what they are compared with."""
        targeted = [target.lock.partition("@")[0] for target in row.targets]
        locks = self.only or self.expand(row.locks + targeted)
        ours = [lock for lock in locks if lock in self.ours]
        if row.section == "simulation":
            return ours
        variants = list(self.variants)
        if row.section in TWINS:
            variants.append(TWINS[row.section][0])
        elif row.figure in ("speed", "cpu"):
            locks = locks + self.yardsticks(row, locks)
        twins = [f"{lock}@{variant}" for lock in ours for variant in variants]
        return self.fit_for(row, locks) + twins

    def guests(self, row: Row) -> list[str]:
        regulars = self.regulars(row)
        return [] if self.only else [g for g in self.fit_for(row, row.guests) if g not in regulars]
