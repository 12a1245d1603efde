"""Medians, and how far to trust them."""

import statistics
from dataclasses import dataclass
from math import comb


@dataclass(frozen=True)
class Spread:
    low: float
    median: float
    high: float


def quotients(top: dict[int, float], bottom: dict[int, float]) -> dict[int, float]:
    return {round: top[round] / bottom[round] for round in top if bottom.get(round)}


def spread_of(values: list[float]) -> Spread | None:
    """The median and the quartiles."""
    if len(values) > 1:
        return Spread(*statistics.quantiles(values, method="inclusive"))
    return Spread(*values * 3) if values else None


def interval_of(values: list[float]) -> Spread | None:
    """The median and its 95% interval by the sign test, or the median alone if there is none."""
    if not values:
        return None
    ordered, count, median = sorted(values), len(values), statistics.median(values)
    # Of the 2**count ways for the values to fall about the true median, a fortieth may put it below
    # the interval.
    rank, ways = 0, 1
    while 40 * ways <= 2**count:
        rank += 1
        ways += comb(count, rank)
    return Spread(ordered[rank - 1], median, ordered[-rank]) if rank else Spread(*[median] * 3)
