"""The benchmark from end to end, with runs too short to say anything about speed."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock
from xml.etree import ElementTree

from driver.build import Build
from driver.contenders import Contender
from driver.errors import Failure
from driver.programs import PROGRAMS, Program
from driver.rows import Row
from driver.runner import Runner

BUILD = Path(os.environ["BUILD"])
LOCKS = json.loads((BUILD / "bench/build.json").read_text())["locks"]
PEERS = ["glibc", "glibc-adaptive", "glibc-pi", "nsync", "abseil", "ck-ticket", "ck-mcs"]


class Command(unittest.TestCase):
    def setUp(self):
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.output = Path(directory.name)

    def bench(self, *arguments, status=0):
        brief = ["--rounds=1", "--milliseconds=2", f"--output={self.output}"]
        command = [sys.executable, "-Bm", "driver", f"--build={BUILD}", "--no-build", *brief]
        done = subprocess.run([*command, *arguments], capture_output=True, text=True)
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertNotIn("Traceback", done.stderr)
        return done.stderr

    def results(self):
        return json.loads((self.output / "results.json").read_text())

    def locks_in(self, row):
        return [sample["lock"] for sample in self.results()["samples"] if sample["row"] == row]

    def test_every_workload_runs_and_renders_the_same_again(self):
        rows = "throughput,waits-queue-1+1,share-4-*,sleeping,live-1,live-4,simulated-[24]"
        rows += ",uncontended,plain-4/*,conditions,2/1/20/100,sqlite-4,profiled-sqlite-sums-4"
        rows += ",random-[234]/*,scaling-4/*,server-8-*,neighbours-2/*,corners,rw-busy-*"
        rows += ",slices-2/200/50000"
        self.bench("--rows", rows, "--locks", " Fast_Bakery,glibc", "--seed=7")
        results = self.results()
        self.assertEqual((results["version"], results["complete"]), (1, True))
        self.assertEqual(
            {s["row"] for s in results["samples"] if s["lock"] == "fast-bakery" and s["figures"]},
            {row["name"] for row in results["rows"]},
        )
        timed = {s["row"] for s in results["samples"] if "wait_max_ns" in s["figures"]}
        simulated = {"simulated-2", "simulated-4", "slices-2/200/50000"}
        self.assertEqual(timed - simulated, {"waits-queue-1+1", "server-8-200"})
        self.assertEqual(results["context"]["seed"], "7")
        self.assertIn("fast-bakery@without-slices", self.locks_in("slices-2/200/50000"))
        self.assertIn("glibc@one-core", self.locks_in("sqlite-4"))

        again = self.output / "again"
        self.bench("--render", self.output, "--output", again, "--figures", again / "figures")
        for name in "report.md", "programs.svg", "random.svg", "simulation.svg":
            self.assertEqual((again / name).read_bytes(), (self.output / name).read_bytes())
        self.assertIn(again / "figures/programs.svg", list(again.glob("figures/*")))
        for plot in again.glob("*.svg"):
            self.assertTrue(ElementTree.parse(plot).getroot().tag.endswith("svg"))

    def test_every_lock_and_peer_runs_by_default(self):
        self.bench("--rows=2-20-200", "--versus=spin=DOORWAY_WAIT=spin")
        self.assertCountEqual(self.locks_in("2-20-200"), [*LOCKS, *PEERS, "fast-bakery@spin"])

    def test_another_build_runs_beside_this_one_and_is_a_target(self):
        self.bench("--rows=scaling-2/*,sqlite-1", f"--versus=old={BUILD}")
        twins = [f"fast-bakery{twin}" for twin in ("", "@alone", "@old", "@old@alone")]
        self.assertCountEqual(self.locks_in("scaling-2/1/20/20"), ["glibc", *twins])
        report = (self.output / "report.md").read_text()
        self.assertRegex(report, r"1 thread fetches rows +\| throughput over old ")

    def test_a_typed_load_runs_beside_the_rivals(self):
        self.bench("3/2/0.5us/10,", "--rows=alone-recursive", "5/1/0/0")
        rivals = ["glibc", "glibc-adaptive", "nsync", "abseil"]
        self.assertCountEqual(self.locks_in("3/2/500/10"), ["fast-bakery", *rivals])
        self.assertCountEqual(self.locks_in("5/1/0/0"), ["fast-bakery", *rivals])
        self.assertCountEqual(self.locks_in("alone-recursive"), ["fast-bakery", "glibc", "empty"])

    def test_reader_writer_rows_run_on_the_peers_that_fit(self):
        self.bench("--rows=rw-write,rw-2-*,rw-digest", "--locks=peers")
        self.assertCountEqual(self.locks_in("rw-2-read"), ["glibc", "nsync", "abseil", "empty"])
        self.assertCountEqual(self.locks_in("rw-2-half"), ["glibc", "nsync", "abseil"])
        self.assertEqual(self.locks_in("rw-digest"), ["glibc"])

    def test_missed_rows_run_again(self):
        # In this file, bakery misses its target.
        self.bench("--missed", Path(__file__).with_name("version-1.json"), "--locks=glibc")
        self.assertEqual([row["name"] for row in self.results()["rows"]], ["2-20-200"])

    def test_a_reader_beside_a_writer_is_caught(self):
        # Every thread is nearly always inside, so even one core shows it.
        load = ["threads=8", "inside=100000", "writes_per_million=500000", "milliseconds=200"]
        programs = BUILD / "bench/workloads"
        empty = {"LD_PRELOAD": str(programs / "libempty.so")}
        done = subprocess.run([programs / "readers-glibc", *load], env=empty, capture_output=True)
        self.assertEqual(done.returncode, 1)
        self.assertIn(b"a read was torn", done.stderr)

    def test_a_lost_update_is_caught(self):
        # Eight threads sleep between reading the counter and writing it.
        broken = f"--versus=broken={os.environ['NO_LOCK']}"
        said = self.bench("--rows=sleeping", "--locks=tree", "--milliseconds=300", broken, status=1)
        self.assertRegex(said, "tree@broken in row sleeping-holder: .* updates were lost")

    def test_a_library_that_runs_another_lock_is_caught(self):
        other = f"--versus=other={os.environ['NO_LOCK']}"
        said = self.bench("--rows=alone", "--locks=filter", other, status=1)
        self.assertIn("filter@other: the library did not confirm that it runs filter", said)

    def test_a_library_that_did_not_load_is_caught(self):
        said = self.bench("--rows=alone", "--locks=tree", f"--versus=text={__file__}", status=1)
        self.assertIn("tree@text: pthread_mutex_lock came from", said)

    def test_a_program_that_did_not_run_on_the_lock_is_caught(self):
        contender = Contender("tree", "glibc", {"DOORWAY_LOCK": "tree"})
        program = Program("", lambda trial: trial.time("true"))
        with mock.patch.dict(PROGRAMS, bare=program), self.assertRaisesRegex(Failure, "confirm"):
            row = Row("programs", "bare", "", {"program": "bare"})
            Runner(Build(BUILD), self.output).confirm_program(contender, row)

    def test_bad_requests_are_refused(self):
        newer = self.output / "newer.json"
        newer.write_text('{"format": "doorway-bench", "version": 2}')
        for argument, reason in [
            ("--rows=nope", "no row matches 'nope'"),
            ("--locks=nope", "no lock matches 'nope'"),
            ("8/1/20", "expected THREADS/MUTEXES/INSIDE/OUTSIDE"),
            ("--rounds=0", "expected a whole number"),
            ("--versus=old=/nowhere.so", "there is no file /nowhere.so"),
            (f"--render={newer}", "version 2"),
            (f"--render={__file__}", "does not hold benchmark results"),
        ]:
            with self.subTest(argument):
                self.assertIn(reason, self.bench(argument, status=2))


unittest.main()
