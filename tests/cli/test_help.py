import json
import re
import shlex

from harness import A, COUNTER, DOORWAY, LOCKS, SOURCE, Case


class Help(Case):
    def options_by_command(self):
        commands = re.findall(r"^  ([a-z]+)  ", self.doorway("--help")[0], re.M)
        self.assertLessEqual({"list", "run", "compare"}, set(commands))
        helps = {command: self.doorway(command, "--help")[0] for command in commands}
        for command, text in helps.items():
            self.assertRegex(text, rf"Examples:\n(.*\n)*.*doorway {command}")
        return {name: re.findall(r"^  (--[a-z-]+)", text, re.M) for name, text in helps.items()}

    def test_version_and_bare_usage(self):
        self.assertRegex(self.doorway("--version")[0], r"\Adoorway \d+\.\d+\.\d+\n\Z")
        self.assertIn("Commands:", self.doorway(status=125)[1])
        self.assertEqual(self.doorway("help", "help"), self.doorway("-h"))

    def test_the_man_page_says_all_that_the_help_does(self):
        self.doorway(DOORWAY, "doorway.1", command=SOURCE / "cli/help/man_page.sh")
        page, warnings = self.doorway("-man", "-ww", "-Tutf8", "-P-cbou", "-rHY=0", "doorway.1",
                                      command="groff")
        self.assertEqual(warnings, "")
        self.assertNotRegex(page, "@[A-Z]+@")
        page = " ".join(page.split())
        for command in self.options_by_command():
            for line in self.doorway(command, "--help")[0].splitlines():
                if line not in ("Options:", "Examples:") and not line.startswith("  --help"):
                    self.assertIn(" ".join(line.removeprefix("Usage:").split()), page)

    def test_list_has_every_row_of_the_table(self):
        rows = re.findall(r'^LOCK\("(.*?)"', (SOURCE / "locks/table.def").read_text(), re.M)
        self.assertCountEqual(LOCKS, [*rows, *(f"fast-{row}" for row in rows), "glibc"])
        document = json.loads(self.doorway("list", "--json")[0])
        self.assertEqual((document["format"], document["version"]), ("doorway-list", 1))
        locks = {lock["name"]: lock for lock in document["locks"]}
        self.assertEqual(list(locks), LOCKS)
        self.assertEqual([name for name in locks if locks[name]["default"]], ["fast-bakery"])
        self.assertEqual(locks["bakery"]["promise"], "first-come-first-served")
        self.assertEqual(locks["fast-bakery"]["promise"], "no-starvation")
        table = self.doorway("list")[0]
        for name, lock in locks.items():
            self.assertRegex(table, rf"(?m)^{name} .*{re.escape(lock['cost'])}")

    def test_colour_and_progress_need_a_terminal(self):
        words = ["compare", "--locks", A, "--runs", "1", COUNTER]
        self.assertNotRegex("".join(self.doorway(*words)), "\x1b|Timing")
        self.assertRegex(self.on_terminal(*words), "(?s)Timing round 1 of 1.*\x1b\\[1m")
        self.assertNotRegex(self.on_terminal(*words, env={"NO_COLOR": "1"}), "\x1b\\[\\d+m")
        self.assertNotIn("\x1b", self.on_terminal(*words, env={"TERM": "dumb"}))

    def complete(self, *words):
        script = f"""source {shlex.quote(str(SOURCE / "cli/help/completion.bash"))}
                     COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
                     _doorway "$1"; printf '%s\\n' "${{COMPREPLY[@]}}" """
        out, errors = self.doorway("-c", script, "bash", DOORWAY, *words, command="bash")
        self.assertEqual(errors, "")
        return out.split()

    def test_bash_completion(self):
        for command, options in self.options_by_command().items():
            self.assertIn(command, self.complete(command[:2]))
            self.assertCountEqual(self.complete(command, "--"), options)
        self.assertEqual(self.complete("run", "--lock", ""), LOCKS)
        self.assertEqual(self.complete("run", "--lock", "=", "gl"), ["glibc"])
        self.assertEqual(self.complete("run", "--verbose", "--wait", "y"), ["yield"])
        self.assertIn("--csv", self.complete("compare", "-r", "5", "--c"))
        self.assertEqual(self.complete("compare", "--locks", "tree,gl"), ["tree,glibc"])
        self.assertEqual(self.complete("profile", "--route", "queue_lock", "=", "gl"), ["glibc"])
        self.assertIn("printenv", self.complete("run", "--lock", "tree", "--", "printe"))
        self.assertEqual(self.complete("run", "ls", "--lo"), [])
