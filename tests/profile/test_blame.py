from profiling import BUILT, KINDS_OF_LOCK, ProfileCase, line_of, place_of

CULPRITS = str(BUILT / "culprits")
LONG_HOLD_NS = 29_900_000
RIVALS = 3


def functions_of(grip):
    return [frame["function"] for frame in grip["stack"]]


class Blame(ProfileCase):
    def assert_nothing_is_impossible(self):
        run_ns = self.document["verdict"]["run_ns"]
        for row in self.document["rows"]:
            self.assertLessEqual(row["blame_ns"], row["wait_ns"])
            self.assertLessEqual(row["longest_hold_ns"], run_ns)
            if row["kind"] == "mutex" and row["name"] != "shards":
                self.assertLessEqual(row["estimated_hold_ns"], run_ns)

    def test_one_long_hold_among_a_million_is_the_culprit_by_its_own_stack(self):
        for lock in KINDS_OF_LOCK:
            with self.subTest(lock):
                report = self.profile("--lock", lock, "--folded", "stacks", CULPRITS, "needle")
                culprit, line = self.document["culprit"], line_of("culprits.c", "update")
                self.assertEqual(place_of(culprit["stack"][0]), ("update", "culprits.c", line))
                self.assertEqual(functions_of(culprit)[1:3], ["compact", "needle"])
                self.assertGreaterEqual(culprit["longest_hold_ns"], LONG_HOLD_NS)
                self.assertGreaterEqual(culprit["blame_ns"], RIVALS * LONG_HOLD_NS)
                self.assertRegex(report, rf"(Culprit|holder): update \(culprits.c:{line}\) held store_lock")
                self.assert_nothing_is_impossible()

                folded = dict(text.rsplit(" ", 1) for text in self.read("stacks").splitlines())
                worst = max(folded, key=lambda stack: int(folded[stack]))
                self.assertRegex(worst, r"main;.*needle;compact;update$")
                self.assertAlmostEqual(sum(map(int, folded.values())),
                                       self.document["total"]["blame_ns"] / 1000, delta=5)

    def test_with_exact_the_longest_hold_is_found_though_nobody_waits(self):
        report = self.profile("--exact", CULPRITS, "lonely")
        self.assertGreaterEqual(self.rows["store_lock"]["longest_hold_ns"], LONG_HOLD_NS)
        self.assert_nothing_is_impossible()
        self.assertTrue(report.startswith("Not lock-bound"), report)
        self.assertEqual([self.document[key] for key in ("culprit", "advice", "route")], [None] * 3)

    def test_readers_and_writers_are_told_apart_and_either_can_be_the_culprit(self):
        settings = [{"DOORWAY_LOCK": lock} for lock in KINDS_OF_LOCK] + [{"DOORWAY_RWLOCKS": "0"}]
        for env in settings:
            for scene, access, victims in (("writer", "write", "readers"),
                                           ("reader", "read", "writers")):
                with self.subTest(scene, **env):
                    report = self.profile(CULPRITS, scene, env=env)
                    culprit, row = self.document["culprit"], self.rows["config_lock"]
                    self.assertEqual((functions_of(culprit)[0], culprit["access"]),
                                     (f"slow_{scene}", access))
                    self.assertEqual((row["kind"], row[victims]["waits"]), ("rwlock", RIVALS))
                    self.assertEqual(row["readers"]["wait_ns"] + row["writers"]["wait_ns"],
                                     row["wait_ns"])
                    # The slow reader's further reads may hold back for the writers now and then.
                    self.assertLess(row["waits"] - RIVALS, 100 if scene == "reader" else 1)
                    self.assertIn(f"held config_lock as a {scene}", report)
                    self.assert_nothing_is_impossible()

    def test_holds_that_end_untidily_are_not_left_running(self):
        for lock in KINDS_OF_LOCK:
            self.profile("--lock", lock, CULPRITS, "untidy")
            self.assert_nothing_is_impossible()
            self.assert_figures("shards", acquisitions=40)
            self.assertEqual(self.document["left_held"], [])
            held_ns = self.rows["store_lock"]["estimated_hold_ns"]
            self.assertLess(held_ns, self.document["verdict"]["run_ns"] - LONG_HOLD_NS)

    def test_forked_children_are_threads_of_their_own_and_do_not_fill_the_record(self):
        self.profile("--output", "r", CULPRITS, "forks")
        self.assertEqual(self.document["verdict"]["threads"], 201)
        self.assertEqual(self.rows["store_lock"]["sites"][0]["thread"], "child")
        with next((self.folder / "r").iterdir()).open("rb") as record:
            self.assertLess(int.from_bytes(record.read(16)[12:], "little"), 600)

    def test_the_page_has_a_flame_graph_of_the_holders(self):
        self.profile("--html", "page.html", CULPRITS, "needle")
        page = self.read("page.html")
        self.assertRegex(page, r'(?s)class="card flames">.*>compact<.*class="holder" title="update: ')
        self.assertNotIn("<script", page)


class Intervals(ProfileCase):
    def read_until(self, stream, text):
        while text not in (line := stream.readline()):
            self.assertTrue(line, f"the output ended before {text!r}")

    def assert_intervals_follow(self, program, report):
        """The culprit shows while it is at work, and only then."""
        for _ in range(2):
            self.read_until(report, "No thread waited")
            program.stdin.write("\n")
            program.stdin.flush()
            self.read_until(report, ": update (culprits.c")
        self.read_until(report, "No thread waited")
        program.stdin.close()
        self.read_until(report, "The whole run")
        self.assertIn("12 acquisitions of 1 mutex", report.read())

    def test_profile_reports_each_interval(self):
        process = self.converse("profile", "--every", "0.1", CULPRITS, "serve")
        process.stdout.readline()
        self.assert_intervals_follow(process, process.stderr)

    def test_report_follows_a_running_program(self):
        program = self.converse("run", CULPRITS, "serve",
                             env={"DOORWAY_PROFILE": "live"})
        program.stdout.readline()
        self.assert_intervals_follow(program, self.converse("report", "--every", "100ms", "live").stdout)
