"""The results as Markdown. A part for which nothing was measured is left out."""

from collections.abc import Callable
from dataclasses import dataclass
from textwrap import fill

from .catalogue import GROWTH_FROM, GROWTH_SLACK
from .contenders import PEERS
from .figures import FIGURES, Verdict, judge, ratios, summed_up
from .markdown import part, table
from .results import Results
from .rows import BASELINE, HEADLINE, TWINS, Row
from .spreads import Spread, interval_of, spread_of
from .units import duration, number, ratio

Cell = Callable[[Row, str], str]

# The sections that are shown as a table of speeds, with their headings and captions.
SPEEDS = {
    "random": ("Random loads", "Loads are threads/mutexes/inside/outside."),
    "grid": ("Each load", "Loads are threads/mutexes/inside/outside."),
    "scaling": ("Threads on one mutex", "LOCK@alone is one thread with the same work."),
    "plain": ("The plain locks", "LOCK@alone is one thread with the same work."),
    "neighbours": ("Busy neighbours", "As many other processes as cores never sleep."),
    "corners": ("Sweeps and ties", "The mutexes of the sweep are biased to a running thread."),
    "uncontended": ("Without contention", "One thread, and no work."),
    "conditions": ("Condition variables", "A client waits for 2 µs of work."),
    "rwlocks": ("Reader-writer locks", "Each acquisition reads or writes."),
    "crowded-rwlocks": ("Crowded reader-writer locks", "Holders now and then yield or nap."),
}


def quartiles(spread: Spread) -> str:
    return f"{ratio(spread.low)}–{ratio(spread.high)}" if spread.low < spread.high else ""


def verdict_line(verdict: Verdict, variants: list[list[Verdict]]) -> list[str]:
    row, target = verdict.row, verdict.target
    over = target.against.removeprefix(f"{target.subject}@")

    def result_in(verdicts: list[Verdict]) -> str:
        same = [v for v in verdicts if (v.row.name, v.target) == (row.name, target)]
        return ratio(same[0].figure.median) if same else ""

    return [
        target.lock,
        f"1 of {row.title} live threads" if row.section == "growth" else row.title,
        FIGURES[target.figure].title + f" over {over}" * bool(over),
        *map(result_in, variants),
        ratio(verdict.figure.median),
        quartiles(verdict.figure),
        f"{'≤' if verdict.is_ceiling else '≥'} {round(target.bound, 2):g}",
        "met" if verdict.met else "**missed**",
    ]


@dataclass
class Report:
    results: Results
    plots: list[str]

    def image(self, name: str, description: str) -> str:
        return f"![{description}]({name}.svg)" if name in self.plots else ""

    def cell(self, row: Row, lock: str, show: Cell) -> str:
        if self.results.was_capped(row, lock):
            return "capped"
        return show(row, lock) if lock in self.results.locks_in([row]) else ""

    def locks_across(self, rows: list[Row], locks: list[str], show: Cell) -> str:
        lines = [[row.title, *(self.cell(row, lock, show) for lock in locks)] for row in rows]
        return table(["workload", *locks], lines)

    def locks_down(self, corner: str, rows: list[Row], show: Cell) -> str:
        locks = self.results.locks_in(rows)
        lines = [[lock, *(self.cell(row, lock, show) for row in rows)] for lock in locks]
        return table([corner, *(row.title for row in rows)], lines)

    def median(self, row: Row, lock: str, figure: str) -> float:
        return self.results.median(row, lock, figure) or 0

    def ratio(self, row: Row, lock: str, against: str, figure: str = "speed") -> Spread | None:
        return spread_of(ratios(self.results, row, lock, against, figure))

    def showing(self, figure: str) -> Cell:
        return lambda row, lock: number(self.median(row, lock, figure))

    def summary(self) -> str:
        verdicts = summed_up(judge(self.results))
        setting = (
            "doorway {doorway} ({commit}) on {date}: {processor}, {cores} cores, Linux {kernel}, "
            "{libc}, {compiler}. "
        ).format_map(self.results.context)
        text = setting + "20/200 means about 20 ns of work inside the mutex and 200 ns outside."
        if seed := self.results.context.get("seed"):
            text += f" The random loads are those of `--seed {seed}`."
        if verdicts:
            text += f" Targets met: {sum(verdict.met for verdict in verdicts)} of {len(verdicts)}."
        if not self.results.complete:
            text += " **The run ended early.**"
        return fill(text, 100)

    def variant_names(self) -> list[str]:
        twins = (twin for lock in self.results.locks for twin in lock.split("@")[1:])
        return [twin for twin in dict.fromkeys(twins) if twin not in TWINS]

    def targets(self) -> str:
        names = self.variant_names()
        variants = [summed_up(judge(self.results, name)) for name in names]
        lines = [verdict_line(verdict, variants) for verdict in summed_up(judge(self.results))]
        locks = list(dict.fromkeys(line[0] for line in lines))
        lines.sort(key=lambda line: locks.index(line[0]))
        heads = ["lock", "workload", "figure", *names, "result", "quartiles", "target", ""]
        return part(
            "Targets",
            "A ratio is the median over rounds, in each of which the two locks ran back to back.",
            table(heads, lines, 3),
        )

    def variants(self) -> str:
        lines = [
            [twin, row.title, ratio(spread.median), quartiles(spread)]
            for twin in self.results.locks
            if twin.partition("@")[2] in self.variant_names()
            for row in self.results.rows
            if not row.count("pause") and not row.count("time_waits")
            if (spread := self.ratio(row, twin.partition("@")[0], twin))
        ]
        return part(
            "This build over its variants",
            "Above 1, this build is faster than the variant.",
            table(["variant", "workload", "throughput", "quartiles"], lines, 2),
        )

    def throughput_tables(self, show: Cell) -> list[str]:
        """One for the locks that ran in every row, and one for those that ran in a few."""
        rows = self.results.section("throughput")
        locks = self.results.locks_in(rows)
        usual = [lock for lock in locks if lock.partition("@")[0] in (*PEERS, "bakery", HEADLINE)]
        wider = [row for row in rows if set(self.results.locks_in([row])) - set(usual)]
        return [self.locks_across(rows, usual, show), self.locks_down("lock", wider, show)]

    def speed(self, row: Row, lock: str) -> str:
        figure = "cpu" if row.count("pause") else "speed"
        spread = self.ratio(row, lock, BASELINE, figure) if lock != BASELINE else None
        if figure == "cpu":
            busy = f"{self.median(row, lock, 'cores_busy'):.1%} of a core"
            return f"{busy} ({ratio(spread.median)})" if spread else busy
        millions = number(self.median(row, lock, "per_second") / 1e6)
        return f"{millions} ({ratio(spread.median)})" if spread else millions

    def speeds(self, section: str) -> str:
        rows, (heading, caption) = self.results.section(section), SPEEDS[section]
        return part(
            heading,
            f"{caption} Millions of acquisitions a second, and in brackets the ratio to glibc.",
            self.image(section, heading),
            self.locks_across(rows, self.results.locks_in(rows), self.speed),
        )

    def programs(self, section: str, heading: str, pairs: list[tuple[str, str]]) -> str:
        def show(row: Row, lock: str, against: str) -> str:
            spread = interval_of(ratios(self.results, row, lock, against))
            if not spread:
                return ""
            has_interval = spread.low < spread.high
            return ratio(spread.median) + f" ({quartiles(spread)})" * has_interval

        rows = self.results.section(section)
        lines = [[row.title, *(show(row, *pair) for pair in pairs)] for row in rows]
        return part(
            heading,
            "Ratios of rates; above 1 is faster. Each is the median over rounds, and from six "
            "rounds on has its 95% confidence interval.",
            self.image(section, "Real programs on doorway's locks, over glibc"),
            table(["program", *(" over ".join(pair) for pair in pairs)], lines),
        )

    def real_programs(self) -> list[str]:
        def locks_in(section: str) -> list[str]:
            return self.results.locks_in(self.results.section(section))

        def twins_in(section: str, name: str) -> list[tuple[str, str]]:
            twins = [lock for lock in locks_in(section) if lock.endswith(f"@{name}")]
            return [(twin.rpartition("@")[0], twin) for twin in twins]

        over_glibc = [(lock, BASELINE) for lock in locks_in("programs") if lock != BASELINE]
        profiled = [(twin, lock) for lock, twin in twins_in("profiling", "profiled")]
        rwlocks = twins_in("rwlock-programs", "glibc-rwlocks")
        return [
            self.programs("programs", "Real programs", over_glibc),
            self.programs("rwlock-programs", "Reader-writer locks in programs", rwlocks),
            self.programs("profiling", "The cost of a profile", profiled),
        ]

    def throughput(self) -> str:
        return part(
            "Throughput",
            "Millions of acquisitions a second, and in brackets the paired ratio to glibc. A lock "
            "that only spins is capped when its threads outnumber the cores and cannot finish.",
            *self.throughput_tables(self.speed),
        )

    def cpu_time(self) -> str:
        def show(row: Row, lock: str) -> str:
            busy, rate = self.median(row, lock, "cores_busy"), self.median(row, lock, "per_second")
            return f"{duration(1e9 * busy / rate)} ({busy:.1f})" if rate else ""

        return part(
            "CPU time",
            "CPU time for each acquisition, its work included, and in brackets the cores busy.",
            *self.throughput_tables(show),
        )

    def waits(self) -> str:
        def show(row: Row, lock: str) -> str:
            longest = max(self.results.values(row, lock, "wait_max_ns"))
            return f"{duration(self.median(row, lock, 'wait_p999_ns'), 2)} / {duration(longest, 2)}"

        rows = self.results.section("waits")
        return part(
            "Waits",
            "The 99.9th percentile of the time in lock and unlock together, and the longest. These "
            "come from runs of their own, which time every acquisition.",
            self.locks_across(rows, self.results.locks_in(rows), show),
        )

    def server(self) -> str:
        def show(row: Row, lock: str) -> str:
            p99, p999 = (self.median(row, lock, f"wait_p{n}_ns") for n in (99, 999))
            return f"{duration(p99, 2)} / {duration(p999, 2)}"

        rows = self.results.section("server")
        return part(
            "An open-loop server",
            "The 99th and 99.9th percentiles of the delay from a request's arrival to its answer.",
            self.locks_across(rows, self.results.locks_in(rows), show),
        )

    def fairness(self) -> str:
        def show(row: Row, lock: str) -> str:
            worst = min(self.results.values(row, lock, "least_share"))
            return f"{worst:.2f} ({self.median(row, lock, 'least_share'):.2f})"

        rows = self.results.section("fairness")
        return part(
            "Least share",
            "What the least served thread got, as a share of an even split: the worst run, and in "
            "brackets the median.",
            self.locks_across(rows, self.results.locks_in(rows), show),
        )

    def sleeping(self) -> str:
        def show(row: Row, lock: str) -> str:
            return f"{self.median(row, lock, 'cores_busy'):.3f}"

        return part(
            "Behind a sleeping holder",
            "Cores kept busy by all the threads together.",
            self.locks_down("lock", self.results.section("sleeping"), show),
        )

    def growth(self) -> str:
        def show(row: Row, lock: str) -> str:
            rate = self.median(row, lock, "per_second")
            return duration(1e9 / rate) if rate else ""

        return part(
            "Cost alone",
            "One lock and unlock by the thread with the highest index, while the others are idle. "
            f"The targets for growth are n, log n and n², with {GROWTH_SLACK - 1:.0%} for noise.",
            self.image("alone", "Cost alone against the number of live threads"),
            self.locks_down("live threads", self.results.section("growth"), show),
        )

    def simulation(self) -> str:
        rows = self.results.section("simulation")
        return part(
            "Simulation of larger machines",
            "**Simulated, not measured.** Every core contends at 20/200 and spins while it waits. "
            "The counts are for one acquisition, summed over all cores. Steps include the waiters' "
            "looks at whatever has changed.",
            self.image("simulation", "Simulated cache-line transfers and steps"),
            self.locks_down("transfers, by cores", rows, self.showing("transfers")),
            self.locks_down("steps, by cores", rows, self.showing("steps")),
        )

    def simulated_slices(self) -> str:
        rows = self.results.section("simulated-slices")

        def show(row: Row, lock: str) -> str:
            speed, busy = (self.median(row, lock, name) for name in ("per_second", "cores_busy"))
            return f"{ratio(speed / 1e6)} ({busy:.1f})"

        return part(
            "Slices on larger machines",
            "**Simulated, not measured.** Millions of acquisitions in a simulated second, and in "
            "brackets the cores that are awake. Loads are inside/outside.",
            self.locks_across(rows, self.results.locks_in(rows), show),
        )


def markdown(results: Results, plots: list[str]) -> str:
    report = Report(results, plots)
    parts = [
        "# Benchmark",
        *report.real_programs(),
        *map(report.speeds, SPEEDS),
        report.server(),
        report.throughput(),
        report.cpu_time(),
        report.waits(),
        report.fairness(),
        report.sleeping(),
        report.growth(),
        report.simulation(),
        report.simulated_slices(),
        report.variants(),
        report.targets(),
        report.summary(),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"
