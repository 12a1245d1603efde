import json
import os
import signal
import subprocess

from harness import LOCKS
from profiling import BUILT, PLUGIN, SERVER, ProfileCase

OWN = {"queue", "quiet", "request", "session", "reading", "writing", "shard"}


class Routes(ProfileCase):
    def on_glibc(self, routes, *words, program=SERVER):
        """The mutexes of the tour that the host itself saw glibc take."""
        out, errors = self.preloaded(program, "tour", *words, env={"DOORWAY_ROUTES": routes})
        self.assertEqual([line for line in errors.splitlines() if "matched no mutex" not in line], [])
        return set(out.split())

    def test_a_pattern_names_a_static_symbol(self):
        self.assertEqual(self.on_glibc(""), set())
        self.assertEqual(self.on_glibc("queue_lock=glibc"), {"queue"})
        self.assertEqual(self.on_glibc("qu*_lock=glibc"), {"queue", "quiet"})
        self.assertEqual(self.on_glibc("shard?=glibc,store=glibc"), {"shard", "reading", "writing"})

    def test_a_pattern_names_the_first_user_past_its_wrappers(self):
        self.assertEqual(self.on_glibc("handle_request=glibc"), {"request"})
        self.assertEqual(self.on_glibc("app_mutex_lock=glibc"), {"request", "session"})
        self.assertEqual(self.on_glibc("tour=glibc,main=glibc"), set())

    def test_a_pattern_names_a_file_even_one_loaded_in_anothers_place(self):
        other = self.copy(PLUGIN, "libother.so.1")
        self.assertEqual(self.on_glibc("server=glibc", PLUGIN), OWN)
        self.assertEqual(self.on_glibc("libother.so=glibc", PLUGIN, other), {"libother.so.1"})
        self.assertEqual(self.on_glibc("plugin_lock=glibc", PLUGIN), {"libplugin.so"})

    def test_the_first_route_that_matches_wins(self):
        self.assertEqual(self.on_glibc("push_job=tree,*=glibc"), OWN - {"queue"})
        self.assertEqual(self.on_glibc("*=glibc,push_job=tree"), OWN)

    def test_routes_work_as_people_type_them(self):
        for routes in (" queue_lock = GLIBC , quiet_lock=glibc,\r",
                       "\ufeffqueue_lock=glibc\r\n\r\nquiet_lock=glibc\r\nshards=Fast_Tree\r\n"):
            self.assertEqual(self.on_glibc(routes), {"queue", "quiet"})

    def test_the_first_of_two_racing_users_decides_for_both(self):
        for routes, expected in (("early_user=glibc,late_user=tree", "early\nlate\n"),
                                 ("early_user=tree,late_user=glibc", "")):
            out, _ = self.preloaded(SERVER, "race", env={"DOORWAY_ROUTES": routes})
            self.assertEqual(out, expected)

    def test_every_lock_can_be_the_target(self):
        for lock in LOCKS:
            self.profile("--lock", "glibc", "--route", f"queue_lock={lock}", SERVER, "work")
            self.assert_figures("queue_lock", lock=lock, acquisitions=2, waits=1)
            self.assert_figures("quiet_lock", lock="glibc")

    def test_every_suggested_pattern_moves_its_row_and_no_other(self):
        hosts = ([SERVER, "work"], [self.stripped(SERVER), "work"],
                 [BUILT / "shop_O0"], [BUILT / "shop_O2"], [SERVER, "family", PLUGIN])
        for host in hosts:
            self.profile(*host)
            self.assertGreater(len(self.rows), 1)
            for name, row in list(self.rows.items())[:6]:
                with self.subTest(host=host, row=name):
                    self.profile(*(f"--route={p}=tree" for p in row["patterns"]), *host)
                    moved = [r["name"] for r in self.document["rows"] if r["lock"] == "tree"]
                    self.assertEqual(moved, [name])

    def test_a_cpp_name_may_leave_out_its_outer_scopes(self):
        for pattern in ("shop::Queue::push", "Queue::push", "push", "_ZN4shop5QueueIiE4push*"):
            self.profile("--route", f"{pattern}=tree", BUILT / "shop_O0")
            self.assert_figures("first locked in shop::Queue::push", lock="tree")

    def test_run_names_the_routes_that_matched_nothing(self):
        out, errors = self.doorway(
            "run", "--route", "queue_lock=glibc,qeue_lock=tree", "--route", "quiet_lock=glibc",
            "--", "sh", "-c", '"$0" tour; exit 7', SERVER, status=7)
        self.assertEqual(out, "queue\nquiet\n")
        self.assertRegex(errors, r"\Adoorway: the route 'qeue_lock=tree' matched no mutex.*\n\Z")
        self.assertEqual(os.listdir(self.folder), [])

    def test_compare_routes_every_row_but_the_baseline(self):
        script = '"$0" tour | wc -l'
        _, errors = self.doorway(
            "compare", "--locks", "glibc", "--route", "shards=tree,none=tree", "--runs", "1",
            "--metric", r"\d+", "--lower-is-better", "--json", "r.json", "sh", "-c", script, SERVER)
        results = json.loads(self.read("r.json"))["results"]
        on_glibc = {result["lock"]: result["metric"]["mean"] for result in results}
        self.assertEqual(on_glibc, {"glibc": 14, "glibc+routes": 6})
        self.assertRegex(errors, r"\Adoorway: the route 'none=tree' matched no mutex.*\n\Z")
        self.assertEqual(os.listdir(self.folder), ["r.json"])

    def test_run_with_routes_keeps_input_and_signals(self):
        run = ["run", "--route", "*=tree", "--"]
        process = self.start(*run, "cat", stdin=subprocess.PIPE)
        self.assertEqual(process.communicate(b"input")[0], b"input")
        for number in (signal.SIGTERM, signal.SIGUSR1, signal.SIGKILL):
            process = self.start(*run, SERVER, "deadlock")
            process.stdout.readline()
            process.send_signal(number)
            self.finish(process, -number)  # the pipes close only when the host has gone too
        state = ["grep", "^Sig[BI]", "/proc/self/status"]
        self.assertEqual(self.doorway(*run, *state)[0], self.doorway("run", *state)[0])

    def test_a_bad_route_is_refused_before_the_program_runs(self):
        faults = {
            "queue_lock": "write it as PATTERN=LOCK",
            "=bakery": "the pattern is empty",
            "a=bakrey": "unknown lock .bakrey.",
            "a=": "unknown lock",
            "a[=tree": r"a \[ has no \]",
            "a=tree;b=tree": "put a comma between routes",
            "Queue::push(int)=tree": "without its parameters",
            "'a'=tree": "no quotes",
            "a\x1b[1m=tree": r"a\\x1b.*control characters",
            "\udcff\udcfea=tree": "written in UTF-8",
            "server+12=tree": r"FILE\+0xOFFSET",
            "server+0x10000000000000000=tree": r"FILE\+0xOFFSET",
            "a" * 256 + "=tree": "longer than 255 bytes",
            "a=tree," * 65: "64 routes at most",
        }
        for route, cause in faults.items():
            with self.subTest(route):
                refusals = (
                    self.doorway("run", "--route", route, "echo", "ran", status=125),
                    self.preloaded("echo", "ran", env={"DOORWAY_ROUTES": route}, status=125))
                for out, errors in refusals:
                    self.assertEqual(out, "")
                    self.assertRegex(errors,
                                     rf"\Adoorway: (--route|DOORWAY_ROUTES): .*{cause}.*\n\Z")
        for command in ("run", "compare", "profile"):
            _, errors = self.doorway(command, "--route", "a=bakrey", "true", status=125)
            self.assertIn("did you mean 'bakery'?", errors)
