"""The results as SVG. The background is clear, and the colours suit both white and near black."""

from collections.abc import Callable
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from .figures import Verdict, judge, ratios
from .results import Results
from .rows import BASELINE, HEADLINE, Row
from .spreads import interval_of
from .units import duration, number, ratio

INK = "#737d89"
BLUE = "#2f81f7"
ORANGE = "#d9730d"
OTHER_COLOURS = ["#2da44e", "#a371f7", "#e5534b", "#1aa3b0", "#db61a2", "#a8921b"]
MARKERS = "D^vPX<>"

STYLE: Any = {
    "font.size": 10,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": INK,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "xtick.color": INK,
    "ytick.color": INK,
    "ytick.left": False,
    "grid.color": INK,
    "grid.alpha": 0.2,
    "legend.frameon": False,
    "lines.markersize": 5,
    "figure.constrained_layout.use": True,
    "svg.hashsalt": "doorway",  # the same results give the same bytes
}


LOADS = "A load is threads / mutexes / ns inside / ns outside."


def titled(results: Results, title: str, height: float, note: str, measured: bool = True) -> Any:
    figure = Figure(figsize=(9, height))
    figure.suptitle(title, x=0.005, ha="left", size=13, weight="bold")
    if measured:
        note = "{processor}, {cores} cores, {libc}.  ".format_map(results.context) + note
    figure.supxlabel(note, x=0.005, ha="left", size=8.5)
    return figure


def styles(locks: list[str]) -> dict[str, Any]:
    fixed = {HEADLINE: (BLUE, "o"), "bakery": (ORANGE, "s"), BASELINE: (INK, "o")}
    others = zip(cycle(OTHER_COLOURS), cycle(MARKERS))
    return {
        lock: dict(zip(("color", "marker"), fixed.get(lock) or next(others)), label=lock)
        for lock in locks
    }


def label_log_axis(axis: Any, show: Callable[[float], str]) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: show(value)))
    axis.set_minor_locator(NullLocator())


def rows_down(figure: Any, labels: list[str]) -> Any:
    axes = figure.subplots()
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    return axes


def write_in_margin(axes: Any, y: float, value: float, colour: str) -> None:
    axes.annotate(
        f"{ratio(value)}×",
        (1, y),
        xycoords=("axes fraction", "data"),
        xytext=(6, 0),
        textcoords="offset points",
        va="center",
        color=colour,
        weight="bold",
    )


def mark_yardstick(axes: Any, name: str) -> None:
    axes.axvline(1, color=INK, linewidth=1.2, linestyle="--")
    axes.text(1, -0.7, name, ha="center", va="bottom", weight="bold")
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.grid(axis="x")


def made_progress(results: Results, row: Row) -> bool:
    """A very short run on a busy machine may not, and a logarithmic axis has no zero."""
    return any(results.median(row, lock, "per_second") for lock in results.locks_in([row]))


def bars(results: Results, verdicts: list[Verdict], title: str, yardstick: str) -> Any:
    if len(verdicts) < 2:
        return None
    figure = titled(results, title, 1.4 + 0.26 * len(verdicts), LOADS)
    several = len({verdict.target.lock for verdict in verdicts}) > 1
    axes = rows_down(figure, [f"{v.target.lock}, " * several + v.row.title for v in verdicts])
    spreads = [verdict.figure for verdict in verdicts]
    for y, spread in enumerate(spreads):
        colour = BLUE if spread.median >= 1 else ORANGE
        axes.barh(y, spread.median, height=0.68, color=colour, alpha=0.6)
        axes.plot([spread.low, spread.high], [y, y], color=INK, marker="|", linewidth=1.2)
        write_in_margin(axes, y, spread.median, colour)
    # One wild quartile must not squash every bar.
    medians, highs = zip(*((spread.median, spread.high) for spread in spreads))
    axes.set_xlim(0, 1.03 * max(1.1, min(max(highs), 1.3 * max(medians))))
    mark_yardstick(axes, yardstick)
    axes.set_xlabel("median and quartiles of paired runs; longer is faster")
    return figure


def random(results: Results) -> Any:
    verdicts = [verdict for verdict in judge(results) if verdict.row.section == "random"]
    verdicts.sort(key=lambda verdict: -verdict.figure.median)
    title = f"Random loads: {HEADLINE} over the faster of glibc's normal and adaptive mutexes"
    return bars(results, verdicts, title, BASELINE)


def scaling(results: Results) -> Any:
    verdicts = [verdict for verdict in judge(results) if verdict.target.against.endswith("@alone")]
    verdicts.sort(key=lambda verdict: (verdict.target.lock != HEADLINE, verdict.target.lock))
    return bars(results, verdicts, "Threads on one mutex, over one thread alone", "alone")


def programs(results: Results) -> Any:
    rows = results.section("programs")
    locks = [lock for lock in results.locks_in(rows)[::-1] if lock != BASELINE and "@" not in lock]
    if not locks:
        return None
    note = "Medians of paired runs, with 95% intervals."
    height = 1.5 + 0.24 * len(rows) * len(locks)
    figure = titled(results, "Speed of real programs over that on glibc", height, note)
    axes = rows_down(figure, [row.title for row in rows])
    thickness = 0.8 / len(locks)
    for position, (lock, style) in enumerate(styles(locks).items()):
        for y, row in enumerate(rows):
            if spread := interval_of(ratios(results, row, lock, BASELINE)):
                middle, colour = y - 0.4 + (position + 0.5) * thickness, style["color"]
                bar = axes.barh(middle, spread.median, 0.9 * thickness, color=colour, alpha=0.6)
                bar.set_label(style.pop("label", "_"))  # once for each lock
                axes.plot([spread.low, spread.high], [middle] * 2, color=INK, linewidth=1.2)
                write_in_margin(axes, middle, spread.median, colour)
    mark_yardstick(axes, BASELINE)
    figure.legend(loc="upper right", ncol=len(locks))
    return figure


def curves(
    axes: Any, results: Results, rows: list[Row], figure: str, convert: Callable[[float], float]
) -> None:
    """A line for each lock, over rows whose names end in their place on the x axis."""
    places = [int(row.name.rpartition("-")[2]) for row in rows]
    for lock, style in styles(results.locks_in(rows)).items():
        medians = [results.median(row, lock, figure) for row in rows]
        points = [(x, convert(median)) for x, median in zip(places, medians) if median]
        axes.plot(*zip(*points), linewidth=2.6 if lock == HEADLINE else 1.4, **style)
    axes.set(xscale="log", yscale="log")
    axes.set_xticks(places, [row.title for row in rows])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(axis="y")


def alone(results: Results) -> Any:
    rows = [row for row in results.section("growth") if made_progress(results, row)]
    if len(rows) < 2:
        return None
    figure = titled(results, "Cost of one lock and unlock, with no contention", 5, "")
    axes = figure.subplots()
    curves(axes, results, rows, "per_second", lambda rate: 1e9 / rate)
    label_log_axis(axes.yaxis, lambda ns: duration(ns, 1))
    axes.set_xlabel("live threads that have used the mutex")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def simulation(results: Results) -> Any:
    rows = results.section("simulation")
    if len(rows) < 2:
        return None
    title = "Simulation, not a measurement: every core contends at 20/200"
    figure = titled(results, title, 4.6, "", measured=False)
    panels = {"transfers": "cache-line transfers", "steps": "steps"}
    for axes, (count, name) in zip(figure.subplots(1, 2), panels.items()):
        curves(axes, results, rows, count, float)
        label_log_axis(axes.yaxis, lambda value: number(value, 1))
        axes.set(title=f"{name} per acquisition", xlabel="simulated cores")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def draw_all(results: Results, directory: Path) -> list[str]:
    """Returns the names of the plots for which there were samples."""
    drawn = []
    with matplotlib.rc_context(STYLE):
        for plot in programs, random, scaling, alone, simulation:
            if figure := plot(results):
                path = directory / f"{plot.__name__}.svg"
                figure.savefig(path, transparent=True, metadata={"Date": None, "Creator": None})
                drawn.append(plot.__name__)
    return drawn
