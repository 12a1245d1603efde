import json
import re

from student import PETERSON, PLAIN, StudentCase, changed, example

SC = ["--model", "sc"]
SWAPPED = changed(PLAIN, "flag[me] = true;\n    victim = me;", "victim = me;\n    flag[me] = true;")


class Grading(StudentCase):
    def test_a_bad_submission_costs_only_its_own_row(self):
        submissions = {
            "typo.c": (changed(PLAIN, "victim = me;", "victim = me"), "error", r"typo.c:\d+:\d+: error"),
            "crash.c": (changed(PLAIN, "victim = me;", "__builtin_trap();"), "fails", "crashes"),
            "loop.c": (changed(PLAIN, "victim = me;", "for (volatile long i = 0;; i++) {}"), "cut-short", "does not end"),
            "exit.c": ("#include <stdlib.h>\n" + changed(PLAIN, "victim = me;", "exit(0);"), "fails", "ends"),
            "empty.c": ("", "error", "defines no lock"),
            "missing.c": (None, "error", "cannot read"),
            "\033[2J wrong.c": (SWAPPED, "fails", "two threads are inside"),
            "right.c": (PLAIN, "holds", "2 threads × ∞"),
        }
        for name, (text, _, _) in submissions.items():
            if text is not None:
                self.save(text, name)
        out, errors = self.doorway("check", *submissions, *SC, "--property", "exclusion",
                                   "--json", "marks.json", status=1)
        self.assertEqual(errors, "")
        self.assertNotIn("\033", out)
        self.assertEqual(re.findall(r"\.c +(holds|FAILS|cut short|ERROR)  ", out),
                         ["ERROR", "FAILS", "cut short", "FAILS", "ERROR", "ERROR", "FAILS", "holds"])
        results = self.load_json("marks.json")["files"]
        for (name, (_, outcome, summary)), result in zip(submissions.items(), results, strict=True):
            self.assertEqual((result["file"], result["outcome"]), (name, outcome))
            self.assertRegex(result["summary"], summary)

    def test_json_has_verdicts_bounds_and_counterexamples(self):
        out, _ = self.doorway("check", self.save(SWAPPED), *SC, "--json", "-", status=1)
        document = json.loads(out)
        self.assertEqual((document["format"], document["version"]), ("doorway-check", 1))
        exclusion, progress, *_ = document["files"][0]["verdicts"]
        self.assertEqual((exclusion["model"], exclusion["property"], exclusion["outcome"]),
                         ("sc", "exclusion", "fails"))
        steps = exclusion["counterexample"]["steps"]
        self.assertEqual(steps[0], {"thread": 0, "file": "mine.c", "line": 11, "text": "store victim = 0"})
        self.assertEqual(sorted(step["thread"] for step in steps if step["text"] == "enters"), [0, 1])
        self.assertEqual(progress["bounds"],
                         [{"threads": 2, "entries": None, "preemptions": None, "in_part": False}])

    def test_a_single_file_that_does_not_compile_is_in_the_json_too(self):
        _, errors = self.doorway("check", self.save(PLAIN + "oops"), "--json", "r.json", status=125)
        self.assertIn("does not compile", errors)
        self.assertEqual(self.load_json("r.json")["files"][0]["outcome"], "error")

    def test_properties_add_up(self):
        self.save(SWAPPED)
        for words in (["--property", "exclusion", "--property", "no-deadlock"],
                      ["--property", " Exclusion, no_deadlock,"]):
            out, _ = self.doorway("check", "mine.c", *SC, *words, status=1)
            self.assertEqual(re.findall(r"(?m)^sc  +(.*?)  ", out), ["exclusion", "no deadlock"])

    def test_the_grader_overrules_the_file(self):
        files = [self.save(PLAIN, "two.c"), self.save(PETERSON, "real.c"),
                 self.save(changed(example("textbook_filter"), "THREADS 3", "THREADS 2 // enough"), "filter.c"),
                 self.save(example("burns"), "burns.c")]
        self.doorway("check", *files, *SC, "--threads", "3", "--promise", "no-starvation",
                     "--property", "promise", "--json", "r.json", status=1)
        two, real, any_number, burns = self.load_json("r.json")["files"]
        self.assertIn("outside its array", two["summary"])
        self.assertIn("outside the lock's state", real["summary"])
        self.assertIn("3 × ∞", any_number["summary"])
        self.assertIn("starves", burns["summary"])
