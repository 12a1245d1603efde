"""doorway bench, with runs too short to say anything about speed."""

import csv
import json
import os
import re
import signal
import statistics
import tempfile

from harness import SOURCE, Case, children

BRIEF = ["--runs", "1", "--time", "5ms"]
CACHE = tempfile.TemporaryDirectory()

PETERSON = """
#include <stdatomic.h>
#define THREADS 2
atomic_int flag[THREADS], victim;
void lock(int me) { flag[me] = 1; victim = me; while (flag[1 - me] && victim == me) {} }
void unlock(int me) { flag[me] = 0; }
"""

# It lets everybody in, or nobody.
FAULTY = """
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>
#define THREADS 2
atomic_int used;
void lock(int me) { used = me; while (getenv("HANG")) pause(); }
void unlock(int me) { (void)me; }
"""


def tearDownModule():
    CACHE.cleanup()


class Bench(Case):
    def bench(self, *words, status=0, env=None):
        env = {"XDG_CACHE_HOME": CACHE.name, **(env or {})}
        table, _ = self.doorway("bench", *BRIEF, "--json", "r.json", *words, status=status, env=env)
        self.document = json.loads(self.read("r.json"))
        self.rows = {(row["lock"], row["threads"]): row for row in self.document["results"]}
        return table

    def test_every_format_gives_the_same_figures(self):
        table = self.bench("--locks", "mcs, glibc", "--threads", "4, 1-2 2", "--runs", "3",
                           "--inside", "0.1 µs", "--outside=0", "--csv", "r.csv", "--html", "r.html")
        self.assertEqual((self.document["format"], self.document["version"]), ("doorway-survey", 1))
        self.assertEqual(list(self.rows), [(lock, n) for n in (1, 2, 4) for lock in ("mcs", "glibc")])
        settings = self.document["settings"]
        self.assertEqual([settings[key] for key in ("inside_ns", "outside_ns", "baseline")],
                         [100, 0, "glibc"])

        lines = list(csv.DictReader(self.read("r.csv").splitlines()))
        page = self.read("r.html")
        for line, ((lock, threads), row) in zip(lines, self.rows.items(), strict=True):
            rates = row["per_second"]["values"]
            self.assertEqual((line["lock"], int(line["threads"]), len(rates)), (lock, threads, 3))
            self.assertEqual(float(line["per_second"]), statistics.median(rates))
            tails = [row[f"wait_{tail}_seconds"]["values"] for tail in ("p99", "p999", "max")]
            for run in zip(*tails):
                self.assertEqual(list(run), sorted(run))
            shown = re.search(rf"(?m)^{lock} +{threads} +(\S+)", table)[1]
            self.assertAlmostEqual(float(shown), statistics.median(rates) / 1e6, delta=0.06)
            self.assertIn(f"<title>{lock}, threads = {threads}: {shown}</title>", page)

            baseline = self.rows["glibc", threads]["per_second"]["values"]
            if lock == "glibc":
                self.assertIsNone(row["ratio"])
            elif all(rates + baseline):
                ratio = statistics.geometric_mean(a / b for a, b in zip(rates, baseline))
                self.assertAlmostEqual(row["ratio"]["estimate"] / ratio, 1)
        self.assertEqual(page.count("<figure"), 4)

    def test_the_work_is_done(self):
        self.bench("--locks=tree", "--threads=1", "--inside=100us", "--outside=400us")
        row = self.rows["tree", 1]
        self.assertLess(row["per_second"]["max"], 20_000)  # 2,000, if the calibration is right
        self.assertEqual(self.document["settings"]["baseline"], "tree")

    def test_files_run_up_to_the_threads_that_they_serve(self):
        name = "<b>&peterson.c"
        self.write(name, PETERSON.encode())
        self.write("mine.c", (SOURCE / "locks/mcs.c").read_bytes())
        table = self.bench("--locks", f"./mine.c,{name}", "--threads=1-3", "--html=r.html")
        self.assertEqual(self.column("status"), ["ok"] * 5 + ["skipped"])
        self.assertEqual(self.column("runs"), [1] * 5 + [0])
        self.assertIn(f"With 3 threads: {name} serves at most 2 threads", table)
        self.assertNotIn(name, self.read("r.html"))

    def test_a_faulty_lock_costs_only_its_own_row(self):
        self.write("faulty.c", FAULTY.encode())
        words = ["--locks=faulty.c,glibc", "--threads=2", "--inside=100us"]
        table = self.bench(*words, "--time=300ms", status=1)
        self.assertEqual(self.column("status"), ["failed", "ok"])
        self.assertIn("two threads are inside faulty.c at once", table)
        self.assertEqual(self.rows["faulty.c", 2]["per_second"]["values"], [])

        words = ["--locks=faulty.c", "--threads=2", "--time=300ms", "--timeout=0.1"]
        self.bench(*words, status=1, env={"HANG": "1"})
        self.assertEqual(self.column("status"), ["timed-out"])
        self.assertEqual(list(children()), [])

    def test_progress_shows_on_a_terminal_alone(self):
        words = ["bench", "--locks=glibc", "--threads=1,2", *BRIEF]
        self.assertRegex(self.on_terminal(*words), r"\[#{10}\.{10}\]  50%  glibc, 2 threads")
        self.assertEqual(self.doorway(*words)[1], "")

    def test_an_interruption_keeps_what_was_measured(self):
        ours, theirs = os.openpty()
        self.addCleanup(os.close, ours)
        process = self.start("bench", "--locks=glibc", "--threads=1", "--runs=1000", "--time=5ms",
                             "--json=r.json", stderr=theirs)
        os.close(theirs)
        shown = b""
        while shown.count(b"glibc") < 2:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        self.finish(process, -signal.SIGINT)
        self.load("r.json")
        self.assertTrue(self.document["interrupted"])
        self.assertGreater(self.rows["glibc"]["runs"], 0)

    def test_bad_requests_are_refused_at_once(self):
        for word, reason in [
            ("--threads=0", "'0' is not a whole number from 1 to 30000"),
            ("--threads=4-2", "'2' is not a whole number from 4"),
            ("--threads=-1", "'-1' is not a whole number"),
            ("--threads=,", "expected numbers"),
            ("--threads=1-30000", "at most 256"),
            ("--inside=nan", "not a time"),
            ("--outside=2 weeks", "not a time"),
            ("--inside=1s", "too short for that much work"),
            ("--time=2h", "not from 1ms to 1h"),
            ("--locks=mcss", "did you mean"),
            ("--csv=no/such/folder", "no/such"),
            ("mine.c", "--locks A,B"),
        ]:
            with self.subTest(word):
                self.assertIn(reason, self.doorway("bench", word, status=125)[1])
