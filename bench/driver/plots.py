"""The results as SVG. The background is clear, and the colours suit both white and near black."""

from collections.abc import Callable
from itertools import cycle
from math import log2
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from .grid import Grid, grids_in
from .results import Results
from .rows import BASELINE, HEADLINE, Row
from .spreads import interval_of
from .units import duration, number, ratio, round_duration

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


WORK = "20/200: about 20 ns of work inside the mutex, 200 ns outside."


def titled(
    results: Results, title: str, height: float, note: str = WORK, measured: bool = True
) -> Any:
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


def rows_down(figure: Any, rows: list[Row]) -> Any:
    axes = figure.subplots()
    axes.set_yticks(range(len(rows)), [row.title for row in rows])
    axes.set_ylim(len(rows) - 0.4, -0.6)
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


def mark_glibc(axes: Any) -> None:
    axes.axvline(1, color=INK, linewidth=1.2, linestyle="--")
    axes.text(1, -0.7, "glibc", ha="center", va="bottom", weight="bold")
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.grid(axis="x")


def made_progress(results: Results, row: Row) -> bool:
    """A very short run on a busy machine may not, and a logarithmic axis has no zero."""
    return any(results.median(row, lock, "per_second") for lock in results.locks_in([row]))


def headline(results: Results) -> Any:
    ratios = [
        (row, spread)
        for row in results.section("throughput")
        if (spread := results.ratio(row, HEADLINE, BASELINE))
    ]
    if not ratios:
        return None
    title = f"Throughput of {HEADLINE} over glibc's mutex"
    figure = titled(results, title, 1.4 + 0.28 * len(ratios))
    axes = rows_down(figure, [row for row, _ in ratios])
    for y, (_, spread) in enumerate(ratios):
        colour = BLUE if spread.median >= 1 else ORANGE
        axes.barh(y, spread.median, height=0.68, color=colour, alpha=0.6)
        axes.plot([spread.low, spread.high], [y, y], color=INK, marker="|", linewidth=1.2)
        write_in_margin(axes, y, spread.median, colour)
    # One wild quartile must not squash every bar.
    medians, highs = zip(*((spread.median, spread.high) for _, spread in ratios))
    axes.set_xlim(0, 1.03 * max(1.1, min(max(highs), 1.3 * max(medians))))
    mark_glibc(axes)
    axes.set_xlabel("median and quartiles of paired runs; longer is faster")
    return figure


def programs(results: Results) -> Any:
    rows = results.section("programs")
    locks = [lock for lock in results.locks_in(rows)[::-1] if lock != BASELINE]
    if not locks:
        return None
    note = "Medians of paired runs, with 95% intervals."
    height = 1.5 + 0.24 * len(rows) * len(locks)
    figure = titled(results, "Speed of real programs over that on glibc", height, note)
    axes = rows_down(figure, rows)
    thickness = 0.8 / len(locks)
    for position, (lock, style) in enumerate(styles(locks).items()):
        for y, row in enumerate(rows):
            if spread := interval_of(results.ratios(row, lock, BASELINE)):
                middle, colour = y - 0.4 + (position + 0.5) * thickness, style["color"]
                bar = axes.barh(middle, spread.median, 0.9 * thickness, color=colour, alpha=0.6)
                bar.set_label(style.pop("label", "_"))  # once for each lock
                axes.plot([spread.low, spread.high], [middle] * 2, color=INK, linewidth=1.2)
                write_in_margin(axes, middle, spread.median, colour)
    mark_glibc(axes)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncol=len(locks), borderaxespad=0)
    return figure


def heat_map(axes: Any, cells: Grid, threads: int, mutexes: int) -> None:
    shades = LinearSegmentedColormap.from_list("", [ORANGE, "#f4f4f4", BLUE])
    insides, outsides = cells.axis("inside"), cells.axis("outside")
    for y, inside in enumerate(insides):
        for x, outside in enumerate(outsides):
            if value := cells.at(threads, mutexes, inside, outside):
                shade = shades(0.5 + 0.5 * log2(value))  # full at half and at double
                axes.bar(x, 0.96, 0.96, y - 0.48, color=shade)
                axes.text(x, y, ratio(value), ha="center", va="center", color="#1f2328", size=9)
    axes.set_xticks(range(len(outsides)), map(round_duration, outsides), size=8)
    axes.set_yticks(range(len(insides)), map(round_duration, insides), size=8)
    axes.set(xlim=(-0.5, len(outsides) - 0.5), ylim=(len(insides) - 0.5, -0.5))
    axes.set(xlabel="work outside", ylabel="work inside")
    axes.set_title(f"{threads} threads, {mutexes} mutex{'es' * (mutexes != 1)}", size=10)
    axes.tick_params(length=0)
    axes.spines["bottom"].set_visible(False)
    axes.label_outer()


def grid(results: Results) -> Any:
    cells = next((each for each in grids_in(results) if each.is_headline), None)
    if not cells or len(cells.rows) < 4:
        return None
    threads, mutexes = cells.axis("threads"), cells.axis("mutexes")
    means = ", ".join(f"{rival} {ratio(mean)}" for rival, mean in cells.means().items())
    height = 1.2 + len(mutexes) * (0.4 + 0.42 * len(cells.axis("inside")))
    title = f"Throughput of {cells.lock} over {cells.yardstick}"
    figure = titled(results, title, height, f"Blue is ahead.\nGeometric means over {means}.")
    panels = figure.subplots(len(mutexes), len(threads), squeeze=False)
    for line, mutex_count in zip(panels, mutexes):
        for axes, thread_count in zip(line, threads):
            heat_map(axes, cells, thread_count, mutex_count)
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
    figure = titled(results, "Cost of one lock and unlock, with no contention", 5)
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
    figure = titled(results, title, 4.6, measured=False)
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
        for plot in programs, grid, headline, alone, simulation:
            if figure := plot(results):
                path = directory / f"{plot.__name__}.svg"
                figure.savefig(path, transparent=True, metadata={"Date": None, "Creator": None})
                drawn.append(plot.__name__)
    return drawn
