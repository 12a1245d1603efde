"""Each target beside the figure that it bounds."""

from dataclasses import dataclass

from .results import Results
from .rows import Row, Target
from .spreads import Spread, quotients, spread_of


@dataclass(frozen=True)
class Verdict:
    row: Row
    target: Target
    figure: Spread

    @property
    def is_ceiling(self) -> bool:
        return self.row.figure in ("sleeping", "growth", "cpu")

    @property
    def met(self) -> bool:
        figure, bound = self.figure.median, self.target.bound
        return figure <= bound if self.is_ceiling else figure >= bound


def figure_for(results: Results, row: Row, target: Target) -> Spread | None:
    if row.section == "fairness":
        return spread_of(sorted(results.values(row, target.lock, "least_share"))[:1])
    if row.section == "sleeping":
        return spread_of(results.values(row, target.lock, "cores_busy"))
    if row.section == "growth":
        few, many = (results.speeds(name, target.lock) for name in (target.against, row.name))
        return spread_of(list(quotients(few, many).values()))
    return results.ratio(row, target.lock, target.against)


def judge(results: Results) -> list[Verdict]:
    """Leaves out the targets that the run did not measure."""
    return [
        Verdict(row, target, figure)
        for row in results.rows
        for target in row.targets
        if (figure := figure_for(results, row, target))
    ]
