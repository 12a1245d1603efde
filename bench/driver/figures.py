"""The figures that a target can bound, and whether it is met."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import geometric_mean

from .results import Results
from .rows import FIELDS, Row, Target
from .spreads import Spread, quotients, spread_of

RANDOM_MEAN = 1.05  # the target for all the random loads together

Rounds = dict[int, float]


def sampled(figure: str) -> Callable[[Results, str, str], Rounds]:
    return lambda results, row, lock: results.by_round(row, lock, figure)


speeds = sampled("per_second")
cores_busy = sampled("cores_busy")


def costs(results: Results, row: str, lock: str) -> Rounds:
    return {round: 1e9 / rate for round, rate in speeds(results, row, lock).items() if rate}


def cpu_times(results: Results, row: str, lock: str) -> Rounds:
    return quotients(cores_busy(results, row, lock), speeds(results, row, lock))


def cpu_growths(results: Results, row: str, lock: str) -> Rounds:
    return quotients(cpu_times(results, row, lock), cpu_times(results, row, f"{lock}@16-threads"))


def worst_share(results: Results, row: str, lock: str) -> Rounds:
    shares = results.by_round(row, lock, "least_share")
    return {0: min(shares.values())} if shares else {}


@dataclass(frozen=True)
class Figure:
    title: str
    rounds: Callable[[Results, str, str], Rounds]
    is_ceiling: bool = True


FIGURES = {
    "speed": Figure("throughput", speeds, is_ceiling=False),
    "share": Figure("least share, worst run", worst_share, is_ceiling=False),
    "cost": Figure("ns for each", costs),
    "growth": Figure("cost", costs),
    "cpu": Figure("CPU time", cpu_times),
    "cpu-growth": Figure("growth of CPU time", cpu_growths),
    "busy": Figure("cores busy", cores_busy),
    "delay": Figure("p99 delay", sampled("wait_p99_ns")),
}


def ratios(
    results: Results, row: Row, lock: str, against: str, figure: str = "speed"
) -> list[float]:
    """Compares round by round, so that slow spells cancel out."""
    rounds = FIGURES[figure].rounds
    theirs = (against, lock) if figure == "growth" else (row.name, against)
    return list(quotients(rounds(results, row.name, lock), rounds(results, *theirs)).values())


def figure_for(results: Results, row: Row, target: Target) -> Spread | None:
    if not target.against:
        rounds = FIGURES[target.figure].rounds(results, row.name, target.lock)
        return spread_of(list(rounds.values()))
    spreads = [
        spread_of(ratios(results, row, target.lock, against, target.figure))
        for against in FIELDS.get(target.against, [target.against])
    ]
    measured = [spread for spread in spreads if spread]
    return min(measured, key=lambda spread: spread.median) if measured else None


@dataclass(frozen=True)
class Verdict:
    row: Row
    target: Target
    figure: Spread

    @property
    def is_ceiling(self) -> bool:
        return FIGURES[self.target.figure].is_ceiling

    @property
    def met(self) -> bool:
        figure, bound = self.figure.median, self.target.bound
        return figure <= bound if self.is_ceiling else figure >= bound


def judge(results: Results, variant: str = "") -> list[Verdict]:
    """Of this build, or of a variant. Leaves out the targets that the run did not measure."""

    def measured(target: Target) -> Target:
        return target.moved(target.subject, f"{target.subject}@{variant}") if variant else target

    return [
        Verdict(row, target, figure)
        for row in results.rows
        for target in row.targets
        if measured(target).lock != target.against
        if (figure := figure_for(results, row, measured(target)))
    ]


def summed_up(verdicts: list[Verdict]) -> list[Verdict]:
    """Puts the geometric mean and the worst of the random loads in the place of them all."""
    drawn = [verdict for verdict in verdicts if verdict.row.section == "random"]
    if not drawn:
        return verdicts
    medians, each = [verdict.figure.median for verdict in drawn], drawn[0].target

    def summary(name: str, bound: float, value: float) -> Verdict:
        row = Row("random", name, f"{name} of {len(drawn)} random loads", {})
        return Verdict(row, Target(each.lock, bound, each.against), Spread(value, value, value))

    mean = summary("geometric mean", RANDOM_MEAN, geometric_mean(medians) if all(medians) else 0)
    others = [verdict for verdict in verdicts if verdict.row.section != "random"]
    return [mean, summary("worst", each.bound, min(medians)), *others]
