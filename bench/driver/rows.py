"""What a row of the benchmark is: a load, the locks that run it, and their targets."""

from dataclasses import dataclass, field, replace

BASELINE = "glibc"
HEADLINE = "fast-bakery"
EMPTY = "empty"  # the preload whose calls do nothing
RIVALS = [BASELINE, "glibc-adaptive", "nsync", "abseil"]
BEST = "best"  # whichever of the rivals is the hardest to beat in a row

# In these sections a lock is set against a twin of itself that runs with one variable changed.
TWINS = {
    "rwlock-programs": ("glibc-rwlocks", {"DOORWAY_RWLOCKS": "0"}),
    "profiling": ("profiled", {"DOORWAY_PROFILE": "records"}),
}

Settings = dict[str, int | str]


@dataclass(frozen=True)
class Target:
    """A bound on one lock's figure. The row says which figure, and which way."""

    lock: str
    bound: float
    against: str = ""  # for a ratio, another lock; for growth, another row


@dataclass(frozen=True)
class Row:
    section: str
    name: str
    title: str
    settings: Settings  # the arguments of the workload program, and any DOORWAY_ variables
    targets: list[Target] = field(default_factory=list)
    locks: list[str] = field(default_factory=list)  # these, and those with targets, run every round
    guests: list[str] = field(default_factory=list)  # these run every third round
    rounds: int = 1

    def count(self, setting: str, default: int = 0) -> int:
        return int(self.settings.get(setting, default))

    @property
    def figure(self) -> str:
        """What the targets bound."""
        if self.section in ("waits", "fairness", "sleeping", "growth", "simulation"):
            return self.section
        return "cpu" if self.count("pause") else "speed"

    @property
    def program(self) -> str:
        """The real program that the row runs, if any."""
        return str(self.settings.get("program", ""))

    @property
    def family(self) -> str:
        """How the names of the row's workload programs begin."""
        workload = str(self.settings.get("workload"))
        return workload if workload in ("readers", "digest") else "workload"


def adjusted(row: Row, rounds: int | None, milliseconds: int | None) -> Row:
    if row.section == "simulation":
        return row
    settings = row.settings | ({"milliseconds": milliseconds} if milliseconds else {})
    return replace(row, settings=settings, rounds=rounds or row.rounds)
