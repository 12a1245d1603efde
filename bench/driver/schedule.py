"""The order of the runs.

A machine's speed drifts from second to second. So the runs are short, those that are compared
follow one another at once, and each row's rounds are spread over the whole benchmark.
"""

import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from .build import Build, cores
from .contenders import Roster
from .errors import Failure, Refusal
from .results import Results, Sample
from .rows import BASELINE, HEADLINE, Row
from .runner import Runner

GUESTS_EVERY = 3


@dataclass(frozen=True)
class Run:
    row: Row
    lock: str
    round: int

    def expected_seconds(self) -> float:
        """For the progress report alone."""
        bystanders = self.row.count("idle") + self.row.count("departed")
        seconds = self.row.count("milliseconds", 300) / 1000
        return 0.012 + seconds * (1.3 if self.row.program else 1) + bystanders / 10_000


def plan_runs(rows: list[Row], roster: Roster) -> list[Run]:
    shuffler = random.Random(0)
    rounds = [(row, round) for row in rows for round in range(row.rounds)]
    rounds.sort(key=lambda entry: (entry[1] + 0.5) / entry[0].rounds)
    runs = []
    for row, round in rounds:
        for locks in roster.regulars(row), roster.guests(row) * (round % GUESTS_EVERY == 0):
            runs += [Run(row, lock, round) for lock in shuffler.sample(locks, len(locks))]
    if not runs:
        raise Refusal("there is nothing to run: none of those locks fits those rows")
    return runs


class Progress:
    """One line that is kept up to date on a terminal; elsewhere, a line for each twentieth."""

    def __init__(self, runs: list[Run]) -> None:
        self.total = sum(run.expected_seconds() for run in runs)
        self.done = 0.0
        self.start = time.monotonic()

    def advance(self, run: Run) -> None:
        before = self.done / self.total
        self.done += run.expected_seconds()
        share = self.done / self.total
        left = max(0, round((time.monotonic() - self.start) * (1 - share) / share))
        line = f"{share:4.0%}  {left // 60}:{left % 60:02} left  {run.row.name}  {run.lock}"
        if sys.stderr.isatty():
            print(f"\033[K{line}", end="\r", file=sys.stderr)
        elif int(20 * share) > int(20 * before):
            print(line, file=sys.stderr)

    def close(self) -> None:
        if sys.stderr.isatty():
            print("\033[K", end="", file=sys.stderr)


@contextmanager
def blaming(culprit: str) -> Iterator[None]:
    try:
        yield
    except Failure as error:
        raise Failure(f"{culprit}: {error}") from error
    except subprocess.TimeoutExpired as error:
        raise Failure(f"{culprit}: still running after {error.timeout:.0f} s") from error


def prepare(runs: list[Run], runner: Runner, roster: Roster) -> None:
    with blaming("calibration"):
        runner.calibrate(roster.contender(BASELINE))
    ours = [run for run in runs if "DOORWAY_LOCK" in roster.contender(run.lock).settings]
    for lock in sorted({run.lock for run in ours}):
        with blaming(lock):
            runner.confirm_lock(roster.contender(lock))
    ours.sort(key=lambda run: run.lock == HEADLINE)  # the quickest to confirm a program with
    for run in {run.row.program: run for run in ours if run.row.program}.values():
        with blaming(f"{run.lock} in row {run.row.name}"):
            runner.confirm_program(roster.contender(run.lock), run.row)
            runner.calibrate_program(roster.contender(BASELINE), run.row)


def run_timed(
    runs: list[Run], runner: Runner, roster: Roster, results: Results, progress: Progress
) -> None:
    prepare(runs, runner, roster)
    results.context["steps_per_microsecond"] = str(runner.steps_per_microsecond)
    for run in runs:
        if not results.was_capped(run.row, run.lock):
            with blaming(f"{run.lock} in row {run.row.name}"):
                figures = runner.measure(roster.contender(run.lock), run.row)
            results.add(Sample(run.row.name, run.lock, run.round, figures))
        progress.advance(run)


def run_simulated(runs: list[Run], runner: Runner, results: Results, progress: Progress) -> None:
    """These keep their own time, and so can share the machine."""

    def simulate(run: Run) -> dict[str, float]:
        with blaming(f"{run.lock} in row {run.row.name}"):
            return runner.simulate(run.lock, run.row)

    with ThreadPoolExecutor(cores()) as pool:
        for run, figures in zip(runs, pool.map(simulate, runs)):
            results.add(Sample(run.row.name, run.lock, run.round, figures))
            progress.advance(run)


def run_all(runs: list[Run], build: Build, roster: Roster, results: Results) -> None:
    """Adds samples to `results` as they come, so that an early end loses none."""
    timed = [run for run in runs if not run.row.is_simulated]
    simulated = [run for run in runs if run.row.is_simulated]
    with tempfile.TemporaryDirectory() as scratch, closing(Progress(runs)) as progress:
        runner = Runner(build, Path(scratch))
        run_timed(timed, runner, roster, results, progress)
        run_simulated(simulated, runner, results, progress)
    results.complete = True
