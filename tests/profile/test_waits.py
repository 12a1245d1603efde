"""Waits of every kind in running programs, and what the report makes of them."""

import json
import sys

from profiling import BUILT, STAGED_WAIT_NS, ProfileCase

WAITS, PLANTED, CULPRITS = (str(BUILT / name) for name in ("waits", "planted", "culprits"))


def function_of(entry):
    return entry["stack"][0]["function"]


class WaitCase(ProfileCase):
    def other(self, kind):
        return next(each for each in self.document["other_waits"] if each["kind"] == kind)

    def assert_answer(self, report, answer, *doubts):
        verdict = self.document["verdict"]
        self.assertEqual((verdict["answer"], verdict["doubts"]), (answer, list(doubts)), report)
        self.assertTrue(report.lower().replace(" ", "-").startswith(answer), report)


class OtherWaits(WaitCase):
    def test_a_pools_workers_are_idle_and_the_program_is_calm(self):
        self.assert_answer(self.profile(WAITS, "pool"), "not-lock-bound")
        wait = self.other("condition variable")
        self.assertEqual((wait["role"], function_of(wait), function_of(wait["ended_by"][0])),
                         ("idle", "await_work", "submit"))

    def test_a_wait_in_the_middle_of_work_is_blocked_and_charged_to_the_poster(self):
        self.profile(WAITS, "service")
        wait = self.other("semaphore")
        self.assertEqual((wait["role"], wait["waits"], function_of(wait)), ("blocked", 1, "ask"))
        self.assertEqual(function_of(wait["ended_by"][0]), "reply")
        self.assertGreaterEqual(wait["ended_by"][0]["wait_ns"], STAGED_WAIT_NS)

    def test_a_lock_made_of_a_condition_variable_or_a_semaphore_is_a_culprit(self):
        for scene, kind, place in (("hot_row", "condition variable", "lock_row"),
                                   ("semaphore", "semaphore", "take_tickets")):
            report = self.profile(PLANTED, scene)
            self.assert_answer(report, "lock-bound")
            self.assertIn(f"Culprit: threads took turns at the {kind} in {place} (planted.c:", report)
            self.assertEqual(self.other("join")["ended_by"][0]["thread"], "worker")

    def test_a_spin_lock_is_seen(self):
        self.profile(WAITS, "spin")
        self.assertEqual(function_of(self.other("spin lock")), "spin")

    def test_the_gil_is_named(self):
        script = ("import threading, time\n"
                  "def spin():\n"
                  "    while time.thread_time() < 0.06: pass\n"
                  "for _ in range(3): threading.Thread(target=spin).start()")
        self.assertIn("the GIL", self.profile(sys.executable, "-c", script))
        self.assertEqual(self.other("GIL")["role"], "queued")


class NoFalseAllClear(WaitCase):
    def test_threads_on_futexes_of_their_own(self):
        report = self.profile("--output", "kept", WAITS, "futexes")
        self.assert_answer(report, "cannot-tell", "futexes")
        self.assertIn("3 threads slept on futexes of their own", report)
        self.assert_answer(self.report("kept"), "cannot-tell", "futexes")

    def test_sleeping_threads_that_no_command_has_watched(self):
        self.preloaded(WAITS, "futexes", env={"DOORWAY_PROFILE": "kept"})
        self.assert_answer(self.report("kept"), "cannot-tell", "unwatched")

    def test_a_loop_of_tries(self):
        self.assert_answer(self.profile(WAITS, "polling"), "cannot-tell", "tries")


class HotLocks(WaitCase):
    def test_a_long_hold_is_blamed_whoever_was_waiting_already(self):
        for lock in ("fast-bakery", "glibc"):
            self.profile("--lock", lock, WAITS, "hot_stall")
            site = next(site for site in self.rows["first_lock"]["sites"] if function_of(site) == "stall")
            self.assertGreater(site["blame_ns"], 50_000_000)

    def test_a_deadlock_of_holds_that_were_not_timed_is_found(self):
        process = self.converse("profile", WAITS, "hot_deadlock")
        self.assertIn("2 threads wait for each other", process.stderr.readline())
        self.assertRegex(process.stderr.readline(), "holds (first|second)_lock, taken in take_both")


class Options(WaitCase):
    def test_processors_are_counted_after_pinning(self):
        self.profile(WAITS, "pinned")
        self.assertEqual(self.document["verdict"]["processors"], 1)

    def test_for_reports_only_on_its_time_in_every_output(self):
        program = self.converse("run", CULPRITS, "serve", env={"DOORWAY_PROFILE": "live"})
        program.stdout.readline()
        report = self.report("--for", "200ms", "--folded", "stacks", "--trace", "trace", "live")
        self.assertIn("No thread waited", report)
        self.assertEqual((self.document["total"]["acquisitions"], self.read("stacks")), (0, ""))
        self.assertNotIn('"X"', self.read("trace"))
        self.assertGreaterEqual(self.document["verdict"]["run_ns"], 199_000_000)

        follower = self.converse("report", "--for", "1h", "--every", "0.1", "--json", "later", "live")
        follower.stdout.readline()
        program.communicate("\n")
        self.assertEqual(follower.wait(), 0)
        self.assertEqual(json.loads(self.read("later"))["total"]["acquisitions"], 4)
        _, errors = self.doorway("report", "--for", "1", "live", status=125)
        self.assertIn("no program is writing", errors)

    def test_the_trace_has_each_long_wait_with_its_holder_and_the_hand_over(self):
        self.profile("--trace", "trace.json", WAITS, "pinned")
        events = json.loads(self.read("trace.json"))["traceEvents"]

        def only(**fields):
            (found,) = [event for event in events if fields.items() <= event.items()]
            return found

        wait, hold = only(name="wait for first_lock"), only(name="hold first_lock")
        self.assertRegex(hold["args"]["in"], r"^stage_wait \(staging.c")
        self.assertGreaterEqual(wait["dur"] * 1000, STAGED_WAIT_NS)
        self.assertLess(hold["ts"], wait["ts"])
        self.assertAlmostEqual(wait["ts"] + wait["dur"] - wait["args"]["hand_over_us"],
                               hold["ts"] + hold["dur"], delta=0.01)
        self.assertEqual(only(ph="s", id=only(ph="f", tid=wait["tid"])["id"])["tid"], hold["tid"])

    def test_bad_values_are_refused(self):
        for option, value in (("--max-wait", "five"), ("--max-wait", "101"), ("--max-wait", "nan"),
                              ("--max-wait", "5%%"), ("--for", "0"), ("--threads", "[a"),
                              ("--threads", "a,,b"), ("--trace", "/nowhere/trace")):
            _, errors = self.doorway("report", option, value, ".", status=125)
            self.assertIn(value, errors)
