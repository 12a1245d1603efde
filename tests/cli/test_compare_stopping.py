"""Failures, time-outs and interruptions."""

import os
import re
import signal
from pathlib import Path

from harness import A, B, Case, shell

# Never ends, and has a child in a session of its own. Both ignore polite signals.
HANG = "trap '' INT TERM HUP; setsid sleep 600 & echo $$ $! >new; mv new pids; wait"


class Stopping(Case):
    def survivors(self):
        return [pid for pid in self.read("pids").split() if Path("/proc", pid).exists()]

    def test_a_lock_that_fails_is_shown_and_the_others_go_on(self):
        for action, cause in [("echo oops >&2; exit 3", "exited with status 3: oops"),
                              ("kill -KILL 0", "was killed by signal 9")]:
            table = self.compare(*shell(f"if [ $lock = {A} ]; then {action}; fi"), status=1)
            self.assertEqual(self.column("status"), ["ok", "failed", "ok"])
            self.assertEqual(self.column("runs"), [2, 0, 2])
            self.assertIn(f"On {A} the program {cause}", table)

    def test_a_lock_that_fails_late_gets_no_verdict(self):
        self.compare("--runs", "4", *shell(f"echo >>$lock; [ $lock$(wc -l <$lock) != {A}4 ]"), status=1)
        self.assertEqual(self.column("runs"), [4, 2, 4])
        self.assertIsNone(self.rows[A]["ratio"])

    def test_a_time_out_ends_every_process(self):
        for seconds in 2, 20:  # the first is too short for sound runs only on a very busy machine
            out, _ = self.doorway("compare", "--locks", f"{A},{B}", "--runs", "2", "--json", "-",
                                  "--timeout", str(seconds),
                                  *shell(f"if [ $lock = {A} ]; then {HANG}; fi"), status=1)
            statuses = re.findall(r'"status": "(.*)"', out)
            if statuses == ["ok", "timed-out", "ok"] and (self.folder / "pids").exists():
                break
        self.assertEqual(statuses, ["ok", "timed-out", "ok"])
        self.assertRegex(out, rf'"failure": "timed out after {seconds}\.0+ s"')
        self.assertEqual(self.survivors(), [])

    def test_what_a_run_leaves_behind_is_ended(self):
        self.compare(*shell("setsid sleep 600 & echo $! >>pids"))
        self.assertEqual(self.survivors(), [])

    def test_children_that_it_inherited_are_left_alone(self):
        script = f'sleep 600 >/dev/null 2>&1 & echo $! >pids; exec "$0" compare --locks {A} true'
        self.doorway("-c", script, os.environ["COMMAND_UNDER_TEST"], command="sh")
        (bystander,) = self.survivors()
        os.kill(int(bystander), signal.SIGKILL)

    def test_a_failure_on_glibc_keeps_the_old_result(self):
        self.write("old.json", b"old")
        metric = ["--metric", r"rate \S+", "--lower-is-better"]
        for words, cause in [
            (["false"], "on glibc the program exited with status 1"),
            (["mkdir", "once"], "when run again on glibc the program exited with status 1: mkdir"),
            ([*metric, "true"], "printed no line that matches"),
            ([*metric, "echo", "rate 5"], "printed 'rate 5' for --metric, which is not a number"),
        ]:
            self.assertIn(cause, self.doorway("compare", "--json", "old.json", *words, status=1)[1])
            self.assertEqual(self.read("old.json"), "old")

    def test_a_run_that_cannot_be_repeated_is_pointed_to_prepare(self):
        self.assertIn("--prepare COMMAND", self.doorway("compare", "mkdir", "once", status=1)[1])

    def test_a_failure_to_prepare_is_no_locks_fault(self):
        _, errors = self.doorway("compare", "-p", "echo oops >&2; exit 3", "touch", "ran", status=1)
        self.assertIn("the --prepare command exited with status 3: oops", errors)
        self.assertFalse((self.folder / "ran").exists())
        table = self.compare("-p", "echo >>log; [ $(wc -l <log) -le 6 ]", "true", status=1)
        self.assertIn("Stopped early: the --prepare command exited with status 1", table)
        self.assertEqual((self.column("status"), self.column("runs")), (["ok"] * 3, [1] * 3))

    def hang_in_run(self, number):
        for name in "log", "pids":
            (self.folder / name).unlink(missing_ok=True)
        script = f"echo >>log; if [ $(wc -l <log) = {number} ]; then {HANG}; fi"
        process = self.start("compare", "--locks", f"{A},{B}", "--json", "result.json",
                             "--html", "result.html", *shell(script), start_new_session=True)
        self.wait_until((self.folder / "pids").exists)
        return process

    def test_an_interruption_keeps_what_was_measured(self):
        for number in signal.SIGINT, signal.SIGTERM:
            process = self.hang_in_run(3 + 3 * 3 + 2)
            os.killpg(process.pid, number)
            self.assertIn("Interrupted", self.finish(process, -number)[0])
            self.load("result.json")
            self.assertTrue(self.document["interrupted"])
            self.assertEqual(sorted(self.column("runs")), [3, 3, 4])
            self.assertEqual(self.column("status"), ["ok"] * 3)
            self.assertIn("Interrupted", self.read("result.html"))
            self.assertEqual(self.survivors(), [])

    def test_an_early_interruption_keeps_the_old_result(self):
        self.write("result.json", b"old")
        process = self.hang_in_run(2)
        process.send_signal(signal.SIGINT)
        self.assertIn("before any run was timed", self.finish(process, -signal.SIGINT)[1])
        self.assertEqual(self.read("result.json"), "old")

    def test_even_sigkill_leaves_no_process_or_draft(self):
        self.write("result.json", b"old")
        process = self.hang_in_run(8)
        os.killpg(process.pid, signal.SIGKILL)
        self.finish(process, -signal.SIGKILL)
        self.wait_until(lambda: not self.survivors())
        self.assertEqual(self.read("result.json"), "old")
        self.assertCountEqual(os.listdir(self.folder), ["log", "pids", "result.json"])
