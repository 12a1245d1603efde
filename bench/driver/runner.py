"""One process for one sample, with the checks that it measured what it should."""

import json
import shutil
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

from .build import Build, cores
from .contenders import SPINNING_PEERS, Contender
from .errors import Failure
from .processes import GRACE_SECONDS, execute
from .programs import PROGRAMS, Trial
from .rows import Row, Settings, is_variable

FIGURES = ("per_second", "cores_busy", "least_share", "wait_p99_ns", "wait_p999_ns", "wait_max_ns")

# With more threads than cores a fair spinlock hands over once a time slice, and takes many seconds
# just to let every thread finish.
SPINNER_GRACE_SECONDS = 1.0

# With no trials to wait for, a short run will do. Many spinning cores are slow to simulate.
WITHOUT_SLICES: Settings = {"slices": 0, "milliseconds": 10}

FIRST_PACE = 0.4  # of the runs that come before a program is calibrated

MOMENT = Row("", "", "", {"milliseconds": 1})
VERBOSE = {"DOORWAY_VERBOSE": "1"}


def output_of(done: subprocess.CompletedProcess[str]) -> str:
    if done.returncode != 0:
        raise Failure(f"exit status {done.returncode}: {done.stderr.strip()}")
    return done.stdout


def variables_in(settings: Settings) -> dict[str, str]:
    return {name: str(value) for name, value in settings.items() if is_variable(name)}


def rounded(figures: dict[str, float]) -> dict[str, float]:
    return {name: float(f"{value:.5g}") for name, value in figures.items()}


def require_named(contender: Contender, said: str) -> None:
    lock = contender.settings["DOORWAY_LOCK"]
    if f"lock={lock}" not in said.split():
        raise Failure(f"the library did not confirm that it runs {lock}")


@dataclass
class Runner:
    build: Build
    scratch: Path
    steps_per_microsecond: int = 0  # until calibrated
    paces: dict[str, float] = field(default_factory=dict)  # by program

    def run_workload(
        self, contender: Contender, row: Row, grace: float = GRACE_SECONDS, **more: str
    ) -> tuple[dict[str, str], str]:
        """Returns what the program reported, and its standard error."""
        settings = row.settings | contender.settings | more
        settings["steps_per_microsecond"] = self.steps_per_microsecond
        command = [str(self.build.program(row.family, contender.peer))]
        command += [f"{name}={value}" for name, value in settings.items() if not is_variable(name)]
        timeout = row.count("milliseconds") / 1000 + grace
        done = execute(command, variables_in(settings), timeout, self.scratch)
        *libraries, figures = output_of(done).splitlines()
        report = dict(fact.split("=", 1) for fact in libraries + figures.split())

        function, library = "pthread_mutex_lock", "mutex_library"
        if row.family in ("readers", "digest"):
            function, library = "pthread_rwlock_rdlock", "rwlock_library"
        found = report[library]
        wanted = str(settings.get("LD_PRELOAD", "libc.so.6"))
        if not found.endswith(wanted):
            raise Failure(f"{function} came from {found}, not {wanted}. {done.stderr.strip()}")
        return report, done.stderr

    def run_program(self, contender: Contender, row: Row, **more: str) -> tuple[float, Trial]:
        records = self.scratch / "records"
        shutil.rmtree(records, ignore_errors=True)
        records.mkdir()
        seconds, pace = row.count("milliseconds") / 1000, self.paces.get(row.program, FIRST_PACE)
        settings = row.settings | contender.settings | more
        trial = Trial(self.scratch, variables_in(settings), seconds, pace, "cores" in settings)
        rate = PROGRAMS[row.program].rate(trial)
        if rate <= 0:
            raise Failure("the program did no work")
        if trial.variables.get("DOORWAY_PROFILE") == records.name and not any(records.iterdir()):
            raise Failure("no profile was recorded")
        return rate, trial

    def calibrate(self, contender: Contender) -> None:
        report, _ = self.run_workload(contender, MOMENT)
        self.steps_per_microsecond = int(report["steps_per_microsecond"])

    def confirm_lock(self, contender: Contender) -> None:
        """Has the library name its lock. That slows it, so the measured runs do not ask."""
        require_named(contender, self.run_workload(contender, MOMENT, GRACE_SECONDS, **VERBOSE)[1])

    def confirm_program(self, contender: Contender, row: Row) -> None:
        """The same inside a real program."""
        require_named(contender, self.run_program(contender, row, **VERBOSE)[1].said)

    def calibrate_program(self, contender: Contender, row: Row) -> None:
        """Sizes the job so that it takes the row's time on this contender."""
        _, trial = self.run_program(contender, row)
        if trial.took:
            self.paces[row.program] = trial.pace * trial.seconds / trial.took

    def measure(self, contender: Contender, row: Row) -> dict[str, float]:
        """Returns no figures if a spinning peer reaches its cap."""
        if row.program:
            rate, trial = self.run_program(contender, row)
            busy = {"cores_busy": trial.cpu_time / trial.took} if trial.took else {}
            return rounded({"per_second": rate} | busy)
        crowded = row.count("threads", 1) > min(cores(), row.count("cores", cores()))
        capped = crowded and contender.name in SPINNING_PEERS
        grace = SPINNER_GRACE_SECONDS if capped else GRACE_SECONDS
        try:
            report, _ = self.run_workload(contender, row, grace)
        except subprocess.TimeoutExpired:
            if capped:
                return {}
            raise
        return rounded({name: float(report[name]) for name in FIGURES if name in report})

    def simulate(self, lock: str, row: Row) -> dict[str, float]:
        name, _, twin = lock.partition("@")
        settings = row.settings | (WITHOUT_SLICES if twin else {})
        command = [str(self.build.simulator), name, str(settings.pop("cores"))]
        command += [f"{setting}={value}" for setting, value in settings.items()]
        return dict(json.loads(output_of(execute(command, {}, 600))))
