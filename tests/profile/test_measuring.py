import os
import resource
import signal

from profiling import (KINDS_OF_LOCK, PLUGIN, SERVER, STAGED_WAIT_NS, ProfileCase, line_of,
                       place_of)


class Figures(ProfileCase):
    def assert_work_was_seen(self):
        hottest = self.rows["queue_lock"]
        self.assert_figures("queue_lock", static=True, mutexes=1, acquisitions=2, waits=1)
        self.assertGreaterEqual(hottest["wait_ns"], STAGED_WAIT_NS)
        self.assertEqual(hottest["longest_wait_ns"], hottest["wait_ns"])
        self.assertGreaterEqual(hottest["estimated_hold_ns"], STAGED_WAIT_NS)

    def test_the_mutex_that_was_waited_for_outranks_the_busiest(self):
        for lock in KINDS_OF_LOCK:
            report = self.profile("--lock", lock, SERVER, "work")
            self.assert_work_was_seen()
            self.assertEqual(self.document["rows"][0]["name"], "queue_lock")
            self.assert_figures("quiet_lock", acquisitions=1000, waits=0, wait_ns=0, lock=lock)
            line = line_of("server.c", "push_job")
            self.assertEqual(place_of(self.rows["queue_lock"]["sites"][0]["stack"][0]),
                             ("push_job", "server.c", line))
            self.assertRegex(report, r"(?m)^1 .* 2 +50% .* queue_lock$")
            self.assertRegex(report, rf"(?m)^1 .* push_job +server.c:{line}$")
        self.assertEqual(os.listdir(self.folder), ["profile.json"])

    def test_families_of_mutexes_share_a_row_and_members_of_a_struct_do_not(self):
        report = self.profile(SERVER, "work")
        name = "first locked in handle_request"
        self.assert_figures(name, static=False, mutexes=500, acquisitions=500)
        self.assertIn(f"500 mutexes {name}, line {line_of('server.c', 'handle_request')}", report)
        self.assert_figures("shards", mutexes=8, acquisitions=500, patterns=["shards"])
        self.assertEqual([row["symbol"] for row in self.rows.values()].count("store"), 2)

    def test_tries_time_outs_recursion_and_condition_waits(self):
        for lock in KINDS_OF_LOCK:
            report = self.profile("--lock", lock, SERVER, "oddities")
            self.assert_figures("queue_lock", acquisitions=2, failed_tries=1, timeouts=1, waits=2)
            self.assert_figures("nested_lock", acquisitions=2, estimated_holds=1, waits=0)
            self.assertGreaterEqual(self.rows["nested_lock"]["estimated_hold_ns"], STAGED_WAIT_NS)
            self.assert_figures("quiet_lock", acquisitions=2, estimated_holds=2, waits=0)
            self.assertIn("Not ranked: 1 acquisition of", report)

    def test_a_wait_in_a_plain_locks_queue_counts_though_the_mutex_was_free(self):
        self.profile("--lock", "bakery", SERVER, "convoy")
        self.assert_figures("queue_lock", acquisitions=3, waits=2)

    def test_only_a_very_hot_lock_gets_estimates_and_it_says_so(self):
        for words, count, is_estimated in (([], 99_000, False), (["--exact"], 1_000_000, False),
                                           ([], 5_000_000, True), (["--lock", "glibc"], 5_000_000, True)):
            report = self.profile(*words, SERVER, "repeat", str(count))
            self.assert_figures("quiet_lock", acquisitions=count, estimated_holds=count,
                                estimated=is_estimated)
            self.assertEqual(f"~{count:,}" in report and "--exact" in report, is_estimated)
            self.assertIn("No thread waited", report)

    def test_children_and_plugins_are_covered(self):
        other = self.copy(PLUGIN, "libother.so", (b"plugin_lock", b"second_lock"))
        self.profile("--output", "kept/here", SERVER, "family", PLUGIN, other, PLUGIN)
        self.assert_figures("quiet_lock", acquisitions=42)
        self.assert_figures("plugin_lock", acquisitions=2)
        self.assert_figures("second_lock", acquisitions=1)
        self.assertEqual(self.document["programs"][1]["command"], ["child", "repeat", "40"])
        document = self.document
        self.report("kept/here")
        self.assertEqual(self.document, document)

    def test_the_report_comes_however_the_program_ends(self):
        endings = (
            (signal.SIGINT, lambda command, program: os.killpg(command, signal.SIGINT)),
            (signal.SIGTERM, lambda command, program: os.kill(command, signal.SIGTERM)),
            (signal.SIGKILL, lambda command, program: os.kill(program, signal.SIGKILL)),
        )
        for number, end in endings:
            process = self.start(
                "profile", "--json", "profile.json", SERVER, "deadlock", start_new_session=True,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
            end(process.pid, int(process.stdout.readline()))
            _, report = self.finish(process, -number)
            self.load("profile.json")
            self.assert_work_was_seen()
            self.assertRegex(report, r"1 wait in row \d, quiet_lock, had not ended")
            (self.folder / "profile.json").unlink()

    def test_a_running_program_can_be_reported_on(self):
        process = self.converse("run", SERVER, "deadlock", env={"DOORWAY_PROFILE": "live"})
        process.stdout.readline()
        self.report("live")
        self.assert_work_was_seen()
        self.assert_figures("quiet_lock", open_waits=1)

    def test_the_program_keeps_its_output_and_status(self):
        out, report = self.doorway("profile", "sh", "-c", "echo mine; exit 3", status=3)
        self.assertEqual(out, "mine\n")
        self.assertIn("locked no mutex", report)

    def test_processes_that_are_left_running_are_mentioned(self):
        ours, theirs = os.pipe()
        with open(ours), open(theirs, "w"):
            script = "exec 3<&0; cat <&3 >/dev/null 2>&1 &"
            _, report = self.doorway("profile", "--output", "r", "sh", "-c", script, stdin=ours)
        self.assertIn("left processes running", report)
        self.assertTrue(report.startswith("Cannot tell"), report)

    def test_a_full_record_costs_figures_and_not_the_run(self):
        def limit_files():
            resource.setrlimit(resource.RLIMIT_FSIZE, (2048, 2048))

        self.preloaded(SERVER, "work", env={"DOORWAY_PROFILE": "r"}, preexec_fn=limit_files)
        self.assertIn("became full", self.report("r"))
        self.assertTrue(self.document["overflowed"])

    def test_allocators_that_take_mutexes_are_profiled_and_routed(self):
        for allocator in ("libjemalloc.so.2", "libtcmalloc_minimal.so.4"):
            report = self.profile("--route", "*=tree", SERVER, "work",
                                  env={"LD_PRELOAD": allocator})
            self.assertNotIn("cannot be preloaded", report)
            self.assert_figures("quiet_lock", acquisitions=1000, lock="tree")
