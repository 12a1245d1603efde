"""What each program is given to do. Each returns a result that no schedule can change."""

import functools
import gzip
import hashlib
import os
import random
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from launch import TIMEOUT_S, Bare, Failure, expect


def digest(data: bytes) -> str:
    return f"{len(data)} bytes, SHA-256 {hashlib.sha256(data).hexdigest()}"


def find(pattern: str, output: bytes) -> str:
    match = re.search(pattern, output.decode())
    if not match:
        raise Failure(f"no {pattern!r} in the output:\n{output.decode()}")
    return match[1]


@functools.cache
def text() -> bytes:
    chance = random.Random(1)
    words = [chance.randbytes(chance.randint(1, 6)).hex() for _ in range(2000)]
    return " ".join(chance.choices(words, k=500_000)).encode()


def pigz(launch: Bare) -> str:
    (launch.folder / "text").write_bytes(text())
    packed = launch.output("pigz --stdout --no-name --fast -p 8 --blocksize 32 text".split())
    expect("what gzip unpacks", digest(gzip.decompress(packed)), digest(text()))

    (launch.folder / "text.gz").write_bytes(packed)
    unpacked = launch.output("pigz --stdout --decompress -p 4 text.gz".split())
    expect("what pigz unpacks", digest(unpacked), digest(text()))
    return digest(packed)


def sysbench(launch: Bare, options: str, events: int) -> str:
    output = launch.output(["sysbench", *options.split(), "run"])
    expect("events", int(find(r"total number of events: +(\d+)", output)), events)
    return f"{events} events"


def sysbench_mutex(launch: Bare) -> str:
    options = "mutex --threads=8 --mutex-num=2 --mutex-locks=20000 --mutex-loops=100"
    return sysbench(launch, options, events=8)  # one for each thread that finishes


def sysbench_threads(launch: Bare) -> str:
    options = "threads --threads=8 --thread-locks=2 --thread-yields=10 --events=200 --time=0"
    return sysbench(launch, options, events=200)


def python(launch: Bare) -> str:
    script = Path(__file__).resolve().with_name("threads_and_queues.py")
    return launch.output([sys.executable, str(script)]).decode().strip()


def db_bench(launch: Bare) -> str:
    """Four threads add to random counters while flushes and compactions run behind them."""
    output = launch.output(
        "db_bench --db=db --benchmarks=mergerandom,compact,readrandom --merge_operator=uint64add "
        "--value_size=8 --threads=4 --num=3000 --seed=1 --write_buffer_size=65536 "
        "--compression_type=none".split()
    )
    found = find(r"\((\d+ of \d+ found)\)", output)
    scan = ["ldb", f"--db={launch.folder / 'db'}", "scan", "--hex"]
    counters = subprocess.run(scan, check=True, capture_output=True, timeout=TIMEOUT_S).stdout
    if not counters:
        raise Failure("the database is empty")
    return f"{found}; {digest(counters)}"


def memcached(launch: Bare) -> str:
    import memcached_clients  # only this test needs pymemcache

    return digest(memcached_clients.serve_and_check(launch))


def boehm(launch: Bare) -> str:
    with launch.start([os.environ["COLLECTED_PROGRAM"]], GC_MARKERS="2"):
        pass
    return (launch.folder / "stdout").read_text().strip()


WORKLOADS: dict[str, Callable[[Bare], str]] = {
    workload.__name__: workload
    for workload in (pigz, sysbench_mutex, sysbench_threads, python, db_bench, memcached, boehm)
}
