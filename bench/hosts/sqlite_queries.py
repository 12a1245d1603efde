"""Threads that each query an SQLite database of their own: sqlite_queries.py THREADS ROUNDS

They share no data, but SQLite takes one global mutex in every allocation, and the connection's in
every call. The answers go to standard output, and the rate to standard error.
"""

import sqlite3
import sys
import time
from concurrent.futures import ThreadPoolExecutor

FILL = """
    create table orders as
    with recursive counter(id) as (select 1 union all select id + 1 from counter where id < 5000)
    select id, 'customer ' || (id * 7919 % 500) as customer, id * 31 % 1000 as cents from counter
"""

QUERIES = [
    "select customer, sum(cents) from orders group by 1 order by 2 desc, 1 limit 1",
    "select count(distinct upper(customer)) from orders",
    "select max(printf('%s owes %d', replace(customer, 'customer', 'no.'), cents)) from orders",
]


def query(rounds: int) -> list[object]:
    database = sqlite3.connect(":memory:")
    database.execute(FILL)
    answers: list[object] = []
    for _ in range(rounds):
        answers = [database.execute(text).fetchall() for text in QUERIES]
    database.close()
    return answers


def main(threads: int, rounds: int) -> None:
    start = time.perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        print(*pool.map(query, [rounds] * threads), sep="\n")
    rate = threads * rounds * len(QUERIES) / (time.perf_counter() - start)
    print(f"{rate:.1f} queries/s", file=sys.stderr)


main(*map(int, sys.argv[1:]))
