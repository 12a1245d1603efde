"""What a row of the benchmark is: a load, the locks that run it, and their targets."""

from dataclasses import dataclass, field, replace

BASELINE = "glibc"
HEADLINE = "fast-bakery"
EMPTY = "empty"  # the preload whose calls do nothing
RIVALS = [BASELINE, "glibc-adaptive", "nsync", "abseil"]

# A target may be set against whichever of several locks is the hardest to beat in its row,
BEST_GLIBC = "best-glibc"
FIELDS = {"best": RIVALS, BEST_GLIBC: RIVALS[:2]}
# or against the same lock in each other build that --versus names.
OTHER_BUILDS = "versus"

Settings = dict[str, int | str]

# LOCK@TWIN is the same lock in the same row, with these settings changed.
TWINS: dict[str, Settings] = {
    "alone": {"threads": 1},
    "16-threads": {"threads": 16},
    "no-idle": {"idle": 0},
    "one-core": {"cores": 1},
    "glibc-rwlocks": {"DOORWAY_RWLOCKS": "0"},
    "without-slices": {"DOORWAY_SLICES": "0"},
    "profiled": {"DOORWAY_PROFILE": "records"},
}


def is_variable(setting: str) -> bool:
    return setting.isupper()


@dataclass(frozen=True)
class Target:
    """A bound on one lock's figure, or on its ratio to another's."""

    lock: str
    bound: float
    against: str = ""  # another lock; for growth, another row
    figure: str = "speed"  # a name from figures.py

    def contenders(self) -> list[str]:
        """Those whose samples the figure is made of."""
        if not self.against or self.figure == "growth":
            return [self.lock]
        locks = [self.lock, *FIELDS.get(self.against, [self.against])]
        return locks + [f"{lock}@16-threads" for lock in locks if self.figure == "cpu-growth"]

    def moved(self, lock: str, stand_in: str) -> "Target":
        """The same target, with another in the place of `lock` and of its built-in twins."""
        names = {lock: stand_in} | {f"{lock}@{twin}": f"{stand_in}@{twin}" for twin in TWINS}
        against = names.get(self.against, self.against)
        return replace(self, lock=names.get(self.lock, self.lock), against=against)

    @property
    def subject(self) -> str:
        return self.lock.partition("@")[0]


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
    def program(self) -> str:
        """The real program that the row runs, if any."""
        return str(self.settings.get("program", ""))

    @property
    def is_simulated(self) -> bool:
        return self.section in ("simulation", "simulated-slices")

    @property
    def family(self) -> str:
        """How the names of the row's workload programs begin."""
        workload = str(self.settings.get("workload"))
        return workload if workload in ("readers", "digest", "sweep", "tie") else "workload"


def adjusted(row: Row, rounds: int | None, milliseconds: int | None, builds: list[str]) -> Row:
    """As the command line would have it."""
    if row.is_simulated:
        return row
    settings = row.settings | ({"milliseconds": milliseconds} if milliseconds else {})
    targets = [target for target in row.targets if target.against != OTHER_BUILDS] + [
        replace(target, against=f"{target.lock}@{build}")
        for target in row.targets
        if target.against == OTHER_BUILDS
        for build in builds
    ]
    return replace(row, settings=settings, targets=targets, rounds=rounds or row.rounds)
