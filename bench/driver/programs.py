"""The real programs. Each runs for about a given time, and gives its rate."""

import os
import re
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import ceil
from pathlib import Path

from .build import ROOT
from .errors import Failure
from .processes import GRACE_SECONDS, environment_with, execute

HOSTS = ROOT / "bench/hosts"


def cpu_time_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass
class Trial:
    """One run, in a scratch folder that keeps the inputs from run to run."""

    folder: Path
    variables: dict[str, str]
    seconds: float
    pace: float  # this machine's speed, over that which the counts below assume
    on_one_core: bool = False
    said: str = ""  # by the program under test, on its standard error
    took: float = 0  # its seconds
    cpu_time: float = 0

    def scaled(self, per_second: int) -> int:
        return max(1, round(per_second * self.seconds * self.pace))

    def run(self, *command: object, under_test: bool = True) -> str:
        variables = self.variables if under_test else {}
        timeout = GRACE_SECONDS * max(1, self.seconds)
        if under_test and self.on_one_core:
            command = ("taskset", "--cpu-list", max(os.sched_getaffinity(0)), *command)
        start, cpu_start = time.perf_counter(), cpu_time_of_children()
        done = execute(list(map(str, command)), variables, timeout, self.folder)
        if done.returncode != 0:
            raise Failure(f"{command[0]}: exit status {done.returncode}: {done.stderr.strip()}")
        if under_test:
            self.said, self.took = done.stderr, time.perf_counter() - start
            self.cpu_time = cpu_time_of_children() - cpu_start
        return done.stdout + done.stderr

    def time(self, *command: object) -> float:
        self.run(*command)
        return self.took

    def prepare(self, name: str, *command: object) -> None:
        if not (self.folder / name).exists():
            self.run(*command, under_test=False)


def number_in(output: str, pattern: str) -> float:
    found = re.search(pattern.replace("NUMBER", r"([0-9.]+)"), output)
    if not found:
        raise Failure(f"no {pattern!r} in the output: {output.strip()}")
    return float(found[1])


def sqlite(job: str, threads: int, rounds: int, trial: Trial) -> float:
    script = HOSTS / "sqlite_queries.py"
    output = trial.run(sys.executable, script, job, threads, trial.scaled(rounds))
    return number_in(output, "NUMBER queries/s")


def kyoto(tool: str, records: int, files: list[str], trial: Trial) -> float:
    """Four threads each set, get and remove so many records. A tool's status says if it erred."""
    count = trial.scaled(records)
    return 4 * 3 * count / trial.time(tool, "order", "-th", 4, "-rnd", *files, count)


def sysbench_mutex(trial: Trial) -> float:
    locks = trial.scaled(1_000_000)
    options = [f"--mutex-locks={locks}", "--mutex-num=16", "--mutex-loops=100"]
    output = trial.run("sysbench", "mutex", "--threads=8", *options, "run")
    return 8 * locks / number_in(output, "total time: *NUMBER")


def sysbench_threads(trial: Trial) -> float:
    events = trial.scaled(5000)
    options = ["--thread-yields=100", f"--events={events}", "--time=0"]
    output = trial.run("sysbench", "threads", "--threads=8", *options, "run")
    return events / number_in(output, "total time: *NUMBER")


def db_bench(trial: Trial, *options: str) -> float:
    output = trial.run("db_bench", "--threads=4", "--seed=1", "--progress_reports=0", *options)
    return number_in(output, "micros/op NUMBER ops/sec")


def db_bench_write(trial: Trial) -> float:
    count = trial.scaled(30_000)
    return db_bench(trial, "--db=written", "--benchmarks=fillrandom", f"--num={count}")


def db_bench_read(trial: Trial) -> float:
    database = ["--db=filled", "--num=50000"]
    trial.prepare("filled", "db_bench", *database, "--benchmarks=fillseq,compact")
    reading = ["--use_existing_db", "--readonly", "--benchmarks=readrandom"]
    return db_bench(trial, *database, *reading, f"--reads={trial.scaled(150_000)}")


def pigz(trial: Trial) -> float:
    lines = trial.scaled(4_000_000)
    text = f"{lines}.txt"
    trial.prepare(text, "sh", "-c", f"seq {lines} >{text}")
    megabytes = (trial.folder / text).stat().st_size / 1e6
    return megabytes / trial.time("pigz", "--keep", "--force", "--processes", 4, text)


def load_memcached(trial: Trial, server: "subprocess.Popen[str]", ports: Path) -> str:
    deadline = time.monotonic() + GRACE_SECONDS
    while not ports.exists():
        if server.poll() is not None or time.monotonic() > deadline:
            raise Failure("memcached did not start")
        time.sleep(0.01)
    port = int(number_in(ports.read_text(), "TCP INET: NUMBER"))
    options = "--binary --threads=2 --concurrency=32 --win_size=1k --fixed_size=64 --verify=0.1"
    aim = [f"--servers=127.0.0.1:{port}", f"--time={ceil(trial.seconds)}s"]
    return trial.run("memcaslap", *aim, *options.split(), under_test=False)


def memcached(trial: Trial) -> float:
    # With port -1 the kernel picks one, and memcached puts it in this file. Only root heeds -u.
    ports = trial.folder / "ports"
    ports.unlink(missing_ok=True)
    with subprocess.Popen(
        "memcached -l 127.0.0.1 -p -1 -U 0 -u root -t 4".split(),
        env=environment_with(trial.variables | {"MEMCACHED_PORT_FILENAME": str(ports)}),
        cwd=trial.folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as server:
        try:
            output = load_memcached(trial, server, ports)
            if "DOORWAY_VERBOSE" in trial.variables:  # a clean exit takes up to a second
                server.terminate()
                trial.said = server.communicate(timeout=GRACE_SECONDS)[1]
        finally:
            server.kill()
    if number_in(output, "verify_failed: NUMBER"):
        raise Failure("memcached returned wrong values")
    return number_in(output, "Run time.* TPS: NUMBER")


def python_ssl(trial: Trial) -> float:
    request = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=localhost -keyout pem -out pem"
    trial.prepare("pem", *request.split())
    output = trial.run(sys.executable, HOSTS / "tls_handshakes.py", "pem", 4, trial.seconds)
    return number_in(output, "NUMBER handshakes/s")


def node(trial: Trial) -> float:
    return number_in(trial.run("node", HOSTS / "hashes.js", 4, trial.seconds), "NUMBER hashes/s")


@dataclass(frozen=True)
class Program:
    title: str
    rate: Callable[[Trial], float]
    packages: str = ""


PROGRAMS = {
    "sqlite-sums-4": Program("Python's sqlite3, 4 threads sum up", partial(sqlite, "sums", 4, 20)),
    "sqlite-recursive-4": Program(
        "Python's sqlite3, 4 threads recurse", partial(sqlite, "recursive", 4, 20)
    ),
    "sqlite-4": Program("Python's sqlite3, 4 threads fetch rows", partial(sqlite, "rows", 4, 10)),
    "sqlite-1": Program("Python's sqlite3, 1 thread fetches rows", partial(sqlite, "rows", 1, 250)),
    "kc-cache": Program(
        "Kyoto Cabinet, cache", partial(kyoto, "kccachetest", 100_000, []), "kyotocabinet-utils"
    ),
    "kc-hash": Program(
        "Kyoto Cabinet, hash file",
        partial(kyoto, "kchashtest", 70_000, ["hash.kch"]),
        "kyotocabinet-utils",
    ),
    "kc-tree": Program(
        "Kyoto Cabinet, tree", partial(kyoto, "kcgrasstest", 40_000, []), "kyotocabinet-utils"
    ),
    "sysbench-mutex": Program("sysbench mutex", sysbench_mutex, "sysbench"),
    "sysbench-threads": Program("sysbench threads", sysbench_threads, "sysbench"),
    "db_bench-write": Program("RocksDB, writes", db_bench_write, "rocksdb-tools"),
    "db_bench-read": Program("RocksDB, reads", db_bench_read, "rocksdb-tools"),
    "memcached": Program("memcached", memcached, "memcached libmemcached-tools"),
    "pigz": Program("pigz", pigz, "pigz"),
    "python-ssl": Program("Python's ssl, 4 threads", python_ssl, "openssl"),
    "node": Program("node's crypto, 4 workers", node, "nodejs"),
}


def install(names: list[str]) -> None:
    packages = [package for name in names for package in PROGRAMS[name].packages.split()]
    if packages and subprocess.call([ROOT / "scripts/packages", *packages], stdout=sys.stderr):
        raise Failure("the programs could not be installed")
