"""One lock over its yardstick in every cell of the grid, and what that comes to."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from statistics import geometric_mean

from .contenders import PEERS
from .results import Results
from .rows import BEST, HEADLINE, RIVALS, Row
from .units import ratio, round_duration

DIMENSIONS = ("threads", "mutexes", "inside", "outside")
BEHIND = 0.95

Table = tuple[list[str], list[list[str]]]


@dataclass
class Grid:
    results: Results
    lock: str
    against: str  # BEST, or a twin from another build

    def medians(self, against: str) -> dict[str, float]:
        return {
            row.name: spread.median
            for row in self.results.section("grid")
            if (spread := self.results.ratio(row, self.lock, against))
        }

    @cached_property
    def cells(self) -> dict[str, float]:
        return self.medians(self.against)

    @cached_property
    def rows(self) -> list[Row]:
        return [row for row in self.results.rows if row.name in self.cells]

    @property
    def is_headline(self) -> bool:
        return (self.lock, self.against) == (HEADLINE, BEST)

    @cached_property
    def opponents(self) -> list[str]:
        wanted = RIVALS if self.against == BEST else [self.against]
        return [lock for lock in self.results.locks_in(self.rows) if lock in wanted]

    @property
    def yardstick(self) -> str:
        *others, last = self.opponents
        return f"the best of {', '.join(others)} and {last}" if others else last

    def axis(self, dimension: str) -> list[int]:
        return sorted({row.count(dimension) for row in self.rows})

    def at(self, *load: int) -> float | None:
        return self.cells.get("/".join(map(str, load)))

    def means(self) -> dict[str, float]:
        """Over each opponent. A run that made no progress at all makes the mean 0."""
        medians = {lock: list(self.medians(lock).values()) for lock in self.opponents}
        return {lock: geometric_mean(m) if all(m) else 0 for lock, m in medians.items() if m}

    def summary(self) -> str:
        behind = [row for row in self.rows if self.cells[row.name] < BEHIND]
        behind.sort(key=lambda row: self.cells[row.name])
        text = f"More than {1 - BEHIND:.0%} behind in {len(behind)} of {len(self.rows)}"
        worst = ", ".join(map(self.describe, behind[:12]))
        return f"{text}, the most in {worst}." if behind else f"{text}."

    def describe(self, row: Row) -> str:
        rival = self.results.best_rival(row, self.lock) if self.against == BEST else self.against
        return f"{row.name} ({ratio(self.cells[row.name])} of {rival})"

    def means_table(self) -> Table:
        lines = []
        for lock, mean in self.means().items():
            medians = self.medians(lock).values()
            lines.append([lock, ratio(mean), ratio(min(medians)), ratio(max(medians))])
        return ["over", "geometric mean", "worst", "best"], lines

    def cells_table(self) -> Table:
        def show(value: float | None) -> str:
            if value is None:
                return ""
            return f"**{ratio(value)}**" if value < BEHIND else ratio(value)

        threads = self.axis("threads")
        lines = []
        for mutexes, inside, outside in product(*map(self.axis, DIMENSIONS[1:])):
            cells = [show(self.at(count, mutexes, inside, outside)) for count in threads]
            if any(cells):
                lines.append([str(mutexes), *map(round_duration, (inside, outside)), *cells])
        return [*DIMENSIONS[1:], *(f"{count} threads" for count in threads)], lines


def grids_in(results: Results) -> list[Grid]:
    """Each of our locks over the best rival, and over each of its twins."""
    ours = [lock for lock in results.locks_in(results.section("grid")) if lock not in PEERS]
    grids = [Grid(results, lock.partition("@")[0], lock if "@" in lock else BEST) for lock in ours]
    return [grid for grid in grids if grid.cells]
