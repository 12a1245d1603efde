"""Threads that each query an SQLite database of their own: sqlite_queries.py JOB THREADS ROUNDS

They share no data, yet they lock all the time. In the jobs `sums` and `recursive`, SQLite takes one
global mutex for every allocation. In `rows`, each value fetched takes the connection's recursive
mutex, and each row hands Python's interpreter lock on. A checksum goes to standard output, the rate
to standard error.
"""

import sqlite3
import sys
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

FILL = """
    create table orders as
    with recursive counter(id) as (select 1 union all select id + 1 from counter where id < 5000)
    select id, 'customer ' || (id * 7919 % 500) as customer, id * 31 % 1000 as cents from counter
"""

JOBS = {
    "sums": [
        "select customer, sum(cents) from orders group by 1 order by 2 desc, 1 limit 1",
        "select count(distinct upper(customer)) from orders",
        "select max(printf('%s owes %d', replace(customer, ' ', ' no. '), cents)) from orders",
    ],
    "recursive": [
        "with recursive counter(n) as (select 1 union all select n + 1 from counter where n < 9999)"
        " select sum(length('no. ' || n)) from counter"
    ],
    "rows": ["select id, customer, cents, cents / 100, cents % 100 from orders"],
}


def checksum_after(rounds: int, queries: list[str]) -> int:
    answers = []
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(FILL)
        for _ in range(rounds):
            answers = [database.execute(query).fetchall() for query in queries]
    return zlib.crc32(repr(answers).encode())


def main(queries: list[str], threads: int, rounds: int) -> None:
    start = time.perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        print(*pool.map(checksum_after, [rounds] * threads, [queries] * threads))
    rate = threads * rounds * len(queries) / (time.perf_counter() - start)
    print(f"{rate:.2f} queries/s", file=sys.stderr)


main(JOBS[sys.argv[1]], int(sys.argv[2]), int(sys.argv[3]))
