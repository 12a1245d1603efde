import os
import re
import signal
import time

from profiling import BUILT, KINDS_OF_LOCK, ProfileCase, line_of, place_of

HANGS = str(BUILT / "hangs")


def at(function, mark):
    return function, "hangs.c", line_of("hangs.c", mark)


class Deadlocks(ProfileCase):
    def hang(self, *scene, lock="fast-bakery"):
        """Starts a program that hangs, and returns it with the folder of its record."""
        folder = "-".join((lock, *scene))
        program = self.converse("run", "--lock", lock, HANGS, *scene, env={"DOORWAY_PROFILE": folder})
        program.stdout.readline()
        return program, folder

    def report_until(self, folder, is_there):
        deadline = time.monotonic() + 30
        while True:
            report = self.report(folder)
            if is_there(self.document):
                return report
            self.assertLess(time.monotonic(), deadline, report)
            time.sleep(0.05)

    def assert_cycle_is_named(self, report):
        [cycle] = self.document["deadlocks"]
        self.assertCountEqual(
            [(party["holds"]["name"], place_of(party["holds"]["stack"][0]),
              party["waits_for"]["name"], place_of(party["waits_for"]["stack"][0]), party["thread"])
             for party in cycle],
            [("accounts", at("transfer", "transfer takes"), "ledger", at("transfer", "transfer waits"),
              "rival"),
             ("ledger", at("audit", "audit takes"), "accounts", at("audit", "audit waits"), "rival")])
        self.assertTrue(report.startswith("Lock-bound, and deadlocked"), report)
        self.assertEqual((self.document["advice"], self.document["route"]), ("deadlock", None))

    def test_a_cycle_is_found_live_and_after_a_kill_with_the_time_that_it_lasted(self):
        programs = [self.hang("cycle", lock=lock) for lock in KINDS_OF_LOCK]
        for program, folder in programs:
            self.assert_cycle_is_named(self.report_until(folder, lambda found: found["deadlocks"]))
        time.sleep(1)
        for lock, (program, folder) in zip(KINDS_OF_LOCK, programs):
            program.kill()
            program.wait()
            self.assert_cycle_is_named(self.report(folder))
            if lock != "glibc":  # whose sleepers cannot note the time
                self.assertGreater(self.rows["ledger"]["wait_ns"], 300_000_000)
            self.assertEqual(self.rows["ledger"]["blame_ns"] // 1000,
                             self.rows["ledger"]["wait_ns"] // 1000)

    def test_profile_says_so_while_the_program_hangs(self):
        self.assert_told_while_it_hangs("cycle")

    def test_profile_says_so_while_a_forked_child_hangs(self):
        self.assert_told_while_it_hangs("forked")

    def test_a_live_record_shows_how_long_a_forked_child_has_waited(self):
        _, folder = self.hang("forked", lock="glibc")
        self.assert_cycle_is_named(self.report_until(folder, lambda found: found["deadlocks"]))
        self.assertEqual(self.rows["ledger"]["blame_ns"], self.rows["ledger"]["wait_ns"])
        os.kill(self.document["deadlocks"][0][0]["process_id"], signal.SIGKILL)

    def assert_told_while_it_hangs(self, scene):
        process = self.converse("profile", "--lock", "glibc", "--json", "profile.json", HANGS, scene)
        program = int(process.stdout.readline())
        told = [process.stderr.readline() for _ in range(6)]
        self.assertEqual(told[0], f"Deadlock in process {program}: 2 threads wait for each other.\n")
        self.assertIn("holds accounts, taken in transfer (hangs.c:", "".join(told))
        os.kill(program, signal.SIGKILL)
        report = process.stderr.read()
        self.load("profile.json")
        self.assert_cycle_is_named(report.lstrip())
        self.assertGreaterEqual(self.rows["ledger"]["wait_ns"], 1_000_000_000)

    def test_a_cycle_may_pass_through_a_reader(self):
        for lock in KINDS_OF_LOCK:
            _, folder = self.hang("reader", lock=lock)
            report = self.report_until(folder, lambda found: found["deadlocks"])
            self.assertIn("holds rates as a reader, taken in quote", report)
            self.assertIn("for rates as a writer in set_rates", report)

    def test_a_thread_can_wait_for_itself(self):
        _, folder = self.hang("self")
        self.assertIn("waits for itself", self.report_until(folder, lambda found: found["deadlocks"]))

    def test_a_cycle_with_a_time_out_is_no_deadlock(self):
        program, folder = self.hang("timed")
        self.report_until(folder, lambda found: found["total"]["open_waits"] == 3)
        program.kill()
        program.wait()
        self.assertNotIn("eadlock", self.report(folder))

    def test_a_mutex_that_an_exited_thread_holds_is_named(self):
        for lock in KINDS_OF_LOCK:
            report = self.profile("--lock", lock, HANGS, "leave")
            [leaver] = self.document["left_held"]
            self.assertEqual(place_of(leaver["holds"]["stack"][0]), at("forget", "forget"))
            self.assertIn("has exited, and still holds accounts", report)
            self.assertNotIn("eadlock", report)

        _, folder = self.hang("leave", "waited-for")
        report = self.report_until(folder, lambda found: found["advice"] == "deadlock")
        self.assertRegex(report, "Deadlock .* has exited, and still holds accounts.* 1 thread waits")

    def test_a_lock_that_was_held_at_a_fork_is_named_and_gets_no_route(self):
        _, folder = self.hang("heir", lock="glibc")
        report = self.report_until(folder, lambda found: found["total"]["wait_ns"] > 600_000_000)
        child = re.search(r"Process (\d+) has waited .* for accounts in look_on .* forked while", report)
        os.kill(int(child[1]), signal.SIGKILL)
        self.assertEqual((self.document["advice"], self.document["route"]), (None, None))
