import re
import shutil
from pathlib import Path

from harness import DOORWAY, LOCKS
from student import DIJKSTRA, NO_LOCK, PETERSON, UNFENCED, StudentCase, changed, example

SC = ["--model", "sc"]
ENTRIES = ["--property", "exclusion,no-deadlock,promise"]
BRIEFLY = ["--timeout", "10"]  # which also makes the optional searches smaller


class Check(StudentCase):
    def check(self, *words, status=1, **options):
        """Returns the verdicts by model and property; all that it printed is in self.out."""
        self.out, _ = self.doorway("check", *words, status=status, **options)
        rows = re.findall(r"(?m)^(sc|x86|c11) +([a-z ]+?)(?::.*?)? +(holds|FAILS|cut short|not offered) ", self.out)
        return {(model, name): verdict for model, name, verdict in rows}

    def failures(self, *words, **options):
        return {key for key, verdict in self.check(*words, **options).items() if verdict in ("FAILS", "cut short")}

    def test_each_property_has_a_line_under_each_model(self):
        verdicts = self.check(self.save(PETERSON), status=0)
        properties = ["exclusion", "no deadlock", "promise", "withdrawal", "sleeping"]
        self.assertEqual(verdicts.pop(("sc", "bounded waiting")), "holds")
        self.assertEqual(verdicts, {(model, name): "holds" for model in ("sc", "x86", "c11")
                                    for name in properties})
        self.assertIn("Searched: up to 2 threads × ∞ entries.", self.out)
        self.assertRegex(self.out, r"(?m)^c11 +sleeping +holds +[\d,]+  2×1 all, 2×2 ≤ 3$")

    def test_each_missing_fence_is_told_from_a_wrong_idea(self):
        fences = [line for line in PETERSON.splitlines(keepends=True) if "fence()" in line]
        expected = [("c11", "exclusion"), ("x86", "exclusion"), ("x86", "sleeping")]
        self.assertEqual(len(fences), len(expected))
        for fence, (model, name) in zip(fences, expected):
            self.assertIn((model, name), self.failures(self.save(changed(PETERSON, fence, "")),
                                                       "--property", name))
            self.assertIn({"x86": "holds under sequential consistency and fails on x86",
                           "c11": "holds on x86 and fails under the C11"}[model], self.out)

    def test_the_manuals_lock_needs_its_fence(self):
        unfenced = self.save(changed(DIJKSTRA, "    fence();", "    "))
        self.assertEqual(self.failures(unfenced, "--property", "exclusion", "--threads", "2"),
                         {("x86", "exclusion"), ("c11", "exclusion")})

    def test_a_schedule_has_a_column_for_each_thread_and_the_files_own_names(self):
        for compiler in filter(shutil.which, ("gcc", "clang")):
            self.check(self.save(UNFENCED, "my lock.c"), "--model", "tso", env={"CC": compiler})
            heading, *steps = re.search(r"(?ms)^line .*?(?=^✗)", self.out)[0].splitlines()
            columns = [heading.index(f"thread {thread}") for thread in (0, 1)]
            self.assertEqual([step.index("▶ enters") for step in steps if "enters" in step], columns)
            line = UNFENCED[: UNFENCED.index("store_release")].count("\n") + 1
            self.assertRegex(steps[0], rf"^my lock.c:{line} +store flag\[0\] = 1 \(buffered\)$")

    def test_each_flawed_lock_fails_for_its_own_reason(self):
        flaws = {
            "fast-path-wrapper": "two threads are inside",
            "flaky": "livelock",
            "lock-one": "deadlock",
            "lock-two": "deadlock",
            "polite": "livelock",
            "waiting-unlock": "thread [01] starves",
            "wrapping-bakery": "two threads are inside",
        }
        listed = re.findall(r"(?m)^([a-z-]+)  ", self.doorway("check", "--list")[0])
        built_in = [name for name in LOCKS if not name.startswith("fast-") and name != "glibc"]
        self.assertEqual([name for name in listed if name in built_in or name in flaws], [*built_in, *flaws])
        self.assertIn("eisenberg-mcguire", listed)
        for name, flaw in flaws.items():
            self.check(name, *SC, *ENTRIES, *BRIEFLY)
            self.assertRegex(self.out, f"✗ {flaw}")
            self.assertLess(self.out.count("\n"), 70, name)

    def test_each_built_in_lock_is_found(self):
        for name in LOCKS[:-1:2]:
            self.check(name.upper(), *SC, "--property", "exclusion", "--threads", "2", *BRIEFLY, status=0)

    def test_a_lock_can_be_held_to_a_stronger_promise(self):
        self.check("filter", *SC, "--property", "promise", "--promise", "fcfs")
        self.assertRegex(self.out, "(?s)arrives.*arrives.*enters.*leaves.*enters\n✗ a thread that came")
        self.check("onebit", *SC, "--property", "promise", "--promise", "No_Starvation")
        self.assertRegex(self.out, r"(?s)for ever:.*store state\[1\] = 1.*✗ thread 1 starves")

    def test_each_property_is_judged_on_its_own(self):
        spins = changed(PETERSON, "return false;", "continue;")
        for lock, failures, advice in [
            (NO_LOCK, {"exclusion", "withdrawal", "sleeping"}, "two threads are inside"),
            (spins, {"withdrawal"}, "return false when it does"),
            (changed(PETERSON, "wake(p);", ""), {"withdrawal", "sleeping"}, "never woken"),
        ]:
            self.assertEqual(self.failures(self.save(lock), *SC, "--threads", "2"),
                             {("sc", name) for name in failures})
            self.assertIn(advice, self.out)

    def test_a_lock_that_leaves_its_state_or_crashes_fails(self):
        words = [*SC, "--property", "exclusion"]
        self.check(self.save(changed(PETERSON, "    .max_threads = 2,\n", "")), *words)
        self.assertRegex(self.out, "(?s)outside the lock's state.*max_threads = 2")
        self.check(self.save(changed(PETERSON, "wake(p);", "__builtin_trap();")), *words)
        self.assertIn("the lock crashes", self.out)

    def test_volatile_variables_are_followed(self):
        lock = re.sub(r"store_release\(&(.*), (.*)\);", r"\1 = \2;", UNFENCED)
        lock = re.sub(r"load_acquire\(&(.*?)\)", r"\1", changed(lock, "reg8", "volatile int"))
        self.assertEqual(self.failures(self.save(lock), "--property", "exclusion"),
                         {("x86", "exclusion"), ("c11", "exclusion")})
        self.assertIn("Share only registers", self.out)

    def test_a_search_that_is_cut_short_is_no_success(self):
        counts = changed(example("test_and_set"), "atomic_flag_clear", "static int n; n++; atomic_flag_clear")
        self.check(self.save(counts), *SC, "--threads", "2", "--promise", "no-starvation", *BRIEFLY, status=2)
        self.assertIn("grows without bound", self.out)
        endless = self.save(changed(PETERSON, "wake(p);", "for (volatile long i = 0;; i++) {}"))
        verdicts = self.check(endless, *SC, "--property", "exclusion", status=2)
        self.assertEqual(verdicts, {("sc", "exclusion"): "cut short"})
        self.assertIn("does not end", self.out)
        self.assertNotIn("holds", self.out)

    def test_bounded_waiting_rules_out_starvation_where_labels_grow(self):
        self.check("bakery", *SC, "--property", "promise", "--promise", "no-starvation", "--threads", "2",
                   *BRIEFLY, status=0)
        self.assertIn("2×∞ in part", self.out)

    def test_order_is_judged_however_a_lock_waits(self):
        for wait in "{}", "sched_yield();", "for (volatile int i = 0; i < 9; i++) {}", 'puts("again");':
            lock = "#include <sched.h>\n#include <stdio.h>\n" + changed(example("test_and_set"), "{}", wait)
            self.check(self.save(lock), *SC, "--property", "promise", "--promise", "fcfs")
            self.assertIn("✗ a thread that came later went first", self.out)

    def test_a_lock_without_withdraw_does_not_offer_it(self):
        lock = self.save(changed(PETERSON, "    .withdraw = unlock,\n", ""))
        self.assertEqual(self.check(lock, *SC, status=0)["sc", "withdrawal"], "not offered")

    def test_threads_and_entries_raise_the_bounds(self):
        exclusion = [*SC, "--property", "exclusion", *BRIEFLY]
        slots = changed(example("anderson"), "next++ % THREADS", "next++ % 4").replace("1) % THREADS", "1) % 4")
        self.check(self.save(slots), *exclusion, status=0)
        self.check("mine.c", *exclusion, "--threads", "5")
        self.assertRegex(self.out, "(?s)thread 4.*✗ two threads are inside")
        self.check("textbook-ticket", *exclusion, "--threads", "3", "--entries", "5", status=0)
        self.assertIn("3×5 all", self.out)

    def test_waiting_can_be_held_to_a_bound(self):
        waiting = [*SC, "--property", "bounded-waiting"]
        self.check("hemlock", *waiting, "--overtakes", "0", status=0)
        self.check("knuth", *waiting, "--overtakes", "1")
        self.assertIn("✗ a thread that came later went first 2 times", self.out)
        self.check("dekker", *waiting)

    def test_a_search_that_is_too_small_gives_no_least_r(self):
        lock = changed(example("textbook_filter"), "level[me] = 0;", "static int n; n++; level[me] = 0;")
        self.check(self.save(lock), *SC, "--property", "bounded-waiting", *BRIEFLY, status=2)
        self.assertIn("r is at least", self.out)

    def test_a_lock_can_be_held_to_l_exclusion(self):
        self.assertEqual(self.failures("filter", *SC, *ENTRIES, "--admits", "2", "--threads", "3", *BRIEFLY),
                         {("sc", "no deadlock"), ("sc", "promise")})
        self.assertIn("halts inside", self.out)

    def test_progress_shows_on_a_terminal(self):
        self.assertIn("Searching exclusion under sc",
                      self.on_terminal("check", self.save(PETERSON), *SC, "--property", "exclusion"))

    def test_bad_input_is_refused(self):
        self.save(PETERSON)
        for words, complaint in [
            ([], "takes files or locks"),
            (["mine.c", "bakery", "--html", "page.html"], "a page is for one lock"),
            (["mine.c", "--threads", "9"], "--threads.* 8"),
            (["mine.c", "--admits", "2"], "is no test"),
            (["mine.c", "--property", "exclusion,slepping"], "did you mean 'sleeping'"),
            (["mine.c", "--property", ","], "unknown property"),
            (["bakery", "mine.c", "--json", "mine.c"], "mine.c"),
            (["mine"], "did you mean the file 'mine.c'"),
            (["bakry"], "did you mean 'bakery'"),
            (["glibc"], "glibc's mutex"),
            (["missing.c"], "cannot read 'missing.c'"),
            (["mine.c", "--model", "arm"], "sc, x86, c11"),
            (["mine.c", "--html", "mine.c"], "mine.c"),
            ([self.save(changed(PETERSON, "wake(p);", "wak(p);"), "typo.c")], r"typo.c:\d+:\d+: error"),
        ]:
            self.assertRegex(self.doorway("check", *words, status=125)[1], complaint)
        self.assertEqual(self.read("mine.c"), PETERSON)

    def test_a_build_without_the_explorer_says_so(self):
        (self.folder / "kit").mkdir()
        shutil.copy(DOORWAY, self.folder)
        self.write("kit/preload.a", b"")
        _, errors = self.doorway("check", "bakery", command=self.folder / Path(DOORWAY).name, status=125)
        self.assertIn("runs only on x86-64", errors)
