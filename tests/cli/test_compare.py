"""What compare runs, and what it concludes. Verdicts rest on printed figures, never on timing."""

import subprocess
import sys

from harness import A, B, COUNTER, LIBRARY, LOCKS, Case, shell

RATE = ["--metric", r"([\d,.]+) ops"]
ENOUGH = ["--runs", "5"]  # for a verdict on two locks


def scores(bare, a, b):
    return shell(f"case $lock in bare) echo {bare};; {A}) echo {a};; {B}) echo {b};; esac")


class Runs(Case):
    def test_by_default_every_lock_is_counted_and_checked(self):
        self.doorway("compare", "--runs", "1", "--json", "all.json", COUNTER)
        self.load("all.json")
        self.assertEqual(self.column("lock"), ["glibc", *LOCKS[:-1]])
        self.assertEqual(self.column("acquisitions"), [None] + [2000] * (len(LOCKS) - 1))
        self.assertEqual(set(self.column("output")), {"same"})

    def test_rounds_interleave_and_only_the_checking_run_counts(self):
        self.compare("-r6", "-w", "2", *shell("echo $lock ${DOORWAY_TALLY:+counted} >>log"))
        *log, last = self.read("log").splitlines()
        self.assertEqual([*log[:3], last], ["bare", f"{A} counted", f"{B} counted", "glibc counted"])
        rounds = [tuple(log[i:i + 3]) for i in range(3, len(log), 3)]
        self.assertEqual(len(rounds), 8)
        for runs in rounds:
            self.assertCountEqual(runs, ["bare", A, B])
        self.assertEqual(self.column("runs"), [6, 6, 6])

    def test_the_order_differs_between_rounds_and_between_comparisons(self):
        for log in "first", "second":
            self.compare("--runs", "15", *shell(f"echo $lock >>{log}"))
        runs = self.read("first").split()[3:-1]
        self.assertGreater(len({tuple(runs[i:i + 3]) for i in range(0, len(runs), 3)}), 1)
        self.assertNotEqual(self.read("first"), self.read("second"))

    def test_prepare_comes_before_every_run_without_the_preload(self):
        prepare = "rm -rf once; grep -q libdoorway /proc/$$/maps || echo prepare >>log"
        self.compare("-w1", "--prepare", prepare, *shell("mkdir once && echo run >>log"),
                     env={"LD_PRELOAD": LIBRARY})
        self.assertEqual(self.read("log").split(), ["prepare", "run"] * (3 + 3 + 6 + 1))
        self.assertEqual(self.document["settings"]["prepare"], prepare)

    def test_prepare_is_not_measured(self):
        hoard = f"{sys.executable} -Sc 'b\"x\" * 80_000_000'; cat"
        with self.write("input", b"data\n").open() as file:
            self.compare("--runs", "1", "--prepare", hoard, "grep", "data", stdin=file)
        for row in self.rows.values():
            self.assertLess(row["peak_memory_bytes"]["max"], 80_000_000)

    def test_the_environment_cannot_spoil_the_baseline(self):
        inherited = {"LD_PRELOAD": f"libm.so.6:{LIBRARY}", "DOORWAY_LOCK": B}
        self.compare(*shell("grep -q libm.so /proc/$$/maps && echo $lock >>log"), env=inherited)
        self.assertCountEqual(self.read("log").split(), ["bare", A, B] * 3 + ["glibc"])

    def test_a_lock_named_twice_runs_once(self):
        self.compare("--locks", f" {B.upper()}, glibc,{A},", "true")
        self.assertEqual(self.column("lock"), ["glibc", A, B])
        self.compare("--locks", "all", "--runs", "1", "true")
        self.assertCountEqual(self.column("lock"), LOCKS)

    def test_every_run_reads_the_same_input_file(self):
        with self.write("input", b"data\n").open() as file:
            self.compare(*shell("cat >>log"), stdin=file)
        self.assertEqual(self.read("log"), "data\n" * 10)

    def test_a_pipe_is_not_passed_on_in_silence(self):
        _, errors = self.doorway("compare", "--locks", A, "--runs", "1", "cat", stdin=subprocess.PIPE)
        self.assertIn("use < FILE", errors)

    def test_measurements_are_the_programs_own(self):
        work = "import time\nheld = b'x' * 40_000_000\nfor _ in range(20): time.sleep(0.005)"
        self.compare("--runs", "1", sys.executable, "-S", "-c", work)
        for row in self.rows.values():
            self.assertGreaterEqual(row["wall_seconds"]["min"], 0.1)
            self.assertGreaterEqual(row["peak_memory_bytes"]["min"], 40_000_000)
            self.assertGreaterEqual(row["context_switches"]["min"], 1)
            self.assertGreater(row["cpu_seconds"]["min"], 0)
        self.assertAlmostEqual(
            self.rows[A]["ratio"]["estimate"],
            self.rows[A]["wall_seconds"]["mean"] / self.rows["glibc"]["wall_seconds"]["mean"])


class Conclusions(Case):
    def test_verdicts_follow_the_direction_of_the_metric(self):
        program = scores("1,000 ops", "1,250 ops", "500 ops >&2")
        table = self.compare(*ENOUGH, *RATE, "--higher-is-better", *program)
        self.assertEqual(self.column("verdict"), [None, "better", "worse"])
        self.assertAlmostEqual(self.rows[A]["ratio"]["estimate"], 1.25)
        self.assertEqual(self.rows[B]["metric"]["values"], [500] * 5)
        self.assertIn(f"1 of 2 locks beats glibc. {A} scores 25% higher than glibc.", table)
        table = self.compare(*ENOUGH, *RATE, "--lower-is-better", *program)
        self.assertEqual(self.column("verdict"), [None, "worse", "better"])
        self.assertIn(f"{B} scores 50% lower than glibc.", table)

    def test_when_every_lock_loses(self):
        table = self.compare(*ENOUGH, *RATE, "--lower-is-better", *scores("1 ops", "9 ops", "3 ops"))
        self.assertIn(f"No lock beats glibc. The nearest, {B}, scores 3.00 times as high", table)

    def test_noise_is_called_noise(self):
        alternate = "echo >>$lock; [ $lock = bare ] && echo 100 ops || " \
                    "echo $((80 + $(wc -l <$lock) % 2 * 50)) ops"
        table = self.compare(*ENOUGH, *RATE, "--higher-is-better", *shell(alternate))
        self.assertEqual(self.column("verdict"), [None, "within-noise", "within-noise"])
        self.assertIn("Any difference from glibc is within the noise.", table)
        self.assertIn("more --runs", table)

    def test_no_verdict_from_a_few_runs_even_if_they_agree(self):
        for runs in "1", "2", "4":
            table = self.compare("-r", runs, *RATE, "--lower-is-better",
                                 *scores("9 ops", "10 ops", "10 ops"))
            self.assertIn("with 2 locks it needs --runs 5 or more", table)
            self.assertEqual(self.column("verdict"), [None] * 3)

    def test_runs_that_are_too_short_to_time(self):
        """Whether `true` is that short depends on the machine."""
        table = self.compare("true")
        self.assertEqual("too short to time" in table, self.rows["glibc"]["wall_seconds"]["min"] < 0.02)
        self.assertEqual("too short to time" in table, self.document["too_short"])
        self.assertNotIn("too short", self.compare("--runs", "1", "sleep", "0.03"))

    def test_no_ratio_from_zero(self):
        table = self.compare(*ENOUGH, *RATE, "--lower-is-better", *scores("0 ops", "0 ops", "1 ops"))
        self.assertIn("above zero", table)
        self.assertEqual(self.column("ratio"), [None] * 3)

    def test_a_program_that_hardly_locks(self):
        self.assertIn("hardly locks (0 acquisitions", self.compare("true"))
        self.assertTrue(self.document["hardly_locks"])

    def test_few_locks_with_long_waits_are_not_hardly_locking(self):
        table = self.compare("--runs", "1", COUNTER, "wait")
        self.assertNotIn("hardly locks", table)
        self.assertRegex(table, "wall time +longest wait")
        for row in self.rows.values():
            self.assertTrue(0.03 <= row["longest_wait_seconds"] < 100, row)

    def test_counts_survive_a_closed_standard_error_and_a_sudden_exit(self):
        self.compare("sh", "-c", 'exec "$0" _exit 2>&-', COUNTER)
        self.assertEqual(self.column("acquisitions"), [None, 2000, 2000])

    def test_counts_are_summed_over_processes(self):
        self.compare("sh", "-c", 'printf start; "$0" 2>&1; "$0"', COUNTER)
        self.assertEqual(self.column("output"), ["same"] * 3)
        self.assertEqual(self.column("acquisitions"), [None, 4000, 4000])

    def test_other_output_is_pointed_out(self):
        table = self.compare(*scores("right", "right", "wrong"))
        self.assertEqual(self.column("output"), ["same", "same", "differs"])
        self.assertIn(f"On {B} the program's output differs", table)

    def test_output_that_varies_on_glibc_is_no_locks_fault(self):
        table = self.compare(*shell("echo >>log; wc -l log"))
        self.assertEqual(self.column("output"), ["varies"] * 3)
        self.assertNotIn("differs", table)

    def test_a_metric_that_glibc_repeats_once_by_chance_still_varies(self):
        late_change = "echo >>$lock; [ $lock = bare ] && echo $((9 + $(wc -l <bare) / 3)) ops || " \
                      "echo 10 ops"
        self.compare(*RATE, "--lower-is-better", *shell(late_change))
        self.assertEqual(self.column("output"), ["varies"] * 3)
