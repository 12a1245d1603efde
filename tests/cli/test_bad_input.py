import os
from pathlib import Path

from harness import COUNTER, STATIC_COUNTER, Case


class BadInput(Case):
    def refused(self, words, cause, status=125, **options):
        out, errors = self.doorway(*words, status=status, **options)
        self.assertEqual(out, "")
        self.assertRegex(errors, r"\Adoorway: [^\n\x1b]*\n\Z")
        self.assertIn(cause, errors)

    def test_it_is_refused_before_the_program_runs(self):
        (self.folder / "folder").mkdir()
        for words, cause in [
            (["comapre"], "did you mean 'compare'?"),
            (["--verison"], "did you mean '--version'?"),
            (["--lock", "tree"], "a command must come before '--lock'"),
            ([], "a command must come before '--'"),
            (["run", "--lok", "tree"], "did you mean '--lock'?"),
            (["run", "-lock", "tree"], "did you mean '--lock'?"),
            (["run", "--lock", "fast-bakry"], "did you mean 'fast-bakery'?"),
            (["run", "--lock", "zzzzzz"], "'zzzzzz'; choose from bakery"),
            (["run", "--lock", b"\x1b[2J\xff"], r"'\x1b[2J\xff'"),
            (["run", "--lock", "x" * 100000], "choose from"),
            (["run", "--lock="], "unknown lock ''"),
            (["run", "--lock"], "--lock needs a value"),
            (["run", "--wait", "yeild"], "did you mean 'yield'?"),
            (["run", "--verbose=1"], "takes no value"),
            (["compare", "--lock", "tree"], "did you mean '--locks'?"),
            (["compare", "--locks", "tree,fitler"], "did you mean 'filter'?"),
            (["compare", "--locks", ","], "no lock is named"),
            (["compare", "--locks", "glibc"], "glibc is the baseline"),
            (["run", "--lock", "Peterson"], "'tree'"),
            (["compare", "--locks", "fast_peterson"], "'fast-tree'"),
            (["run", "--route", "a=peterson"], "'tree'"),
            (["compare", "-runs", "3"], "did you mean '--runs'?"),
            (["compare", "-r", "many"], "--runs: 'many' is not a whole number"),
            (["compare", "-w"], "--warmup needs a value"),
            (["compare", "-p", "a", "--prepare", "b"], "given twice"),
            (["compare", "--csv", "a", "--markdown", "a"], "--markdown and --csv both name"),
            (["compare", "--runs", "0"], "from 1 to 100000"),
            (["compare", "--runs", "2.5"], "'2.5' is not a whole number"),
            (["compare", "--runs", "9" * 30], "from 1 to 100000"),
            (["compare", "--warmup", "-1"], "from 0 to"),
            (["compare", "--timeout", "0"], "above zero"),
            (["compare", "--timeout", "nan"], "above zero"),
            (["compare", "--timeout", "1,5"], "is not a time"),
            (["compare", "--metric", "(a", "--lower-is-better"], "missing closing parenthesis"),
            (["compare", "--metric", "a"], "either --higher-is-better or --lower-is-better"),
            (["compare", "--higher-is-better"], "needs --metric"),
            (["compare", "--json", "missing/a.json"], "No such file or directory"),
            (["compare", "--json", ""], "cannot write ''"),
            (["compare", "--json", "a" * 300], "File name too long"),
            (["compare", "--html", "folder"], "Is a directory"),
            (["compare", "--json", "a", "--html", "a"], "both name"),
            (["compare", "--json", "a", "--html", "folder/../a"], "both name"),
            (["compare", "--json", "-", "--html", "/dev/stdout"], "both name"),
        ]:
            with self.subTest(cause=cause):
                self.refused([*words, "--", "touch", "ran"], cause)
                self.assertEqual(os.listdir(self.folder), ["folder"])

    def test_a_result_may_not_replace_the_program(self):
        self.write("program", b"true", 0o755)
        self.refused(["compare", "--json", "program", "./program"], "would replace the program")

    def test_a_bad_variable_is_named(self):
        self.refused(["run", "true"], "DOORWAY_LOCK: unknown lock", env={"DOORWAY_LOCK": "x"})
        self.refused(["compare", "true"], "DOORWAY_WAIT: unknown", env={"DOORWAY_WAIT": "x"})

    def test_operands_that_are_missing_or_spare(self):
        self.refused(["run", "--"], "no program to run")
        self.refused(["list", "--json", "file"], "unexpected argument 'file'")

    def test_a_program_that_cannot_run(self):
        self.write("data", b"")
        self.write("here", b"", 0o755)
        self.write("from-windows", b"#!/bin/sh\r\ntrue\r\n", 0o755)
        for command in "run", "compare":
            self.refused([command, "no-such-program"], "command not found", 127)
            self.refused([command, "./no-such-program"], "No such file", 127)
            self.refused([command, "ls -l"], "separate words", 127)
            self.refused([command, "./here -l"], "separate words", 127)
            self.refused([command, "A=1", "true"], "put `env` before it", 127)
            self.refused([command, "here"], "did you mean './here'?", 127)
            self.refused([command, "./data"], "Permission denied", 126)
            self.refused([command, "/"], "Is a directory", 126)
            self.refused([command, "./from-windows"], r"interpreter '/bin/sh\x0d'", 126)

    def test_a_binary_of_another_kind_is_not_handed_to_the_shell(self):
        self.write("binary", b"touch ran\n\0\0\0", 0o755)
        self.refused(["run", "./binary"], "Exec format error", 126)

    def test_a_program_that_the_preload_cannot_reach(self):
        program = Path(COUNTER).read_bytes()
        riscv = (243).to_bytes(2, "little")
        self.write("foreign", program[:18] + riscv + program[20:], 0o755)
        self.write("script", b"#!./static\n", 0o755)
        (self.folder / "static").symlink_to(STATIC_COUNTER)
        for command in "run", "compare":
            self.refused([command, STATIC_COUNTER], "is statically linked")
            self.refused([command, "./script"], "'./static' is statically linked")
            self.refused([command, "./foreign"], "another architecture")

    def test_setuid_is_refused_just_where_it_takes_effect(self):
        own = self.write("own", Path(COUNTER).read_bytes(), 0o4755)
        self.assertIn("acquisitions=2000 ", self.doorway("run", "--verbose", own)[1])

        if os.geteuid() == 0:
            other = self.write("other", own.read_bytes())
            os.chown(other, 1, 1)
            other.chmod(0o4755)
        else:
            other = Path("/usr/bin/passwd")
        no_new_privileges = "NoNewPrivs:\t1" in Path("/proc/self/status").read_text()
        if no_new_privileges or os.statvfs(other).f_flag & os.ST_NOSUID:
            self.assertIn("lock=", self.doorway("run", "--verbose", other, "--help")[1])
        else:
            self.refused(["run", other, "--help"], "is setuid")

    def test_output_that_is_lost_is_an_error(self):
        with open("/dev/full", "w") as full:
            self.refused(["list"], "cannot write to standard output", stdout=full)
