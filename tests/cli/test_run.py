import os
import shutil
import signal
from pathlib import Path

from harness import A, B, COUNTER, DOORWAY, LIBRARY, LOCKS, Case, shell


class Run(Case):
    def test_every_lock_runs_under_its_own_name(self):
        for lock in LOCKS:
            out, errors = self.doorway("run", "--lock", lock, "--verbose", "--", COUNTER)
            self.assertEqual(out, "count=2000\n")
            self.assertIn(f"lock={lock} ", errors)
            if lock != "glibc":
                self.assertIn("acquisitions=2000 ", errors)

    def test_an_option_beats_the_environment_which_beats_the_default(self):
        show = shell("echo $lock $DOORWAY_WAIT")
        inherited = {"DOORWAY_LOCK": A, "DOORWAY_WAIT": "spin"}
        self.assertEqual(self.doorway("run", *show), ("fast-bakery\n", ""))
        self.assertEqual(self.doorway("run", *show, env=inherited)[0], f"{A} spin\n")
        typed = [f"--lock= {B.upper().replace('-', '_')}\r", "--wait", "Yield"]
        self.assertEqual(self.doorway("run", *typed, *show, env=inherited)[0], f"{B} yield\n")

    def test_quotes_around_a_value_are_ignored(self):
        quoted = {"DOORWAY_LOCK": f'"{A}"', "DOORWAY_WAIT": "'yield' ", "DOORWAY_VERBOSE": '"on"',
                  "DOORWAY_ROUTES": '"counter_lock=tree"', "DOORWAY_MEMBARRIER": '""'}
        line = rf"\Adoorway: lock={A} acquisitions=2000 .*\n\Z"
        self.assertRegex(self.doorway("run", COUNTER, env=quoted)[1], line)
        self.assertRegex(self.doorway(command=COUNTER, env={**quoted, "LD_PRELOAD": LIBRARY})[1], line)
        self.compare("--locks", f"'{A},{B}'", "--runs", '"1"', "--timeout", "'5m'", "true")

    def test_switches_take_words(self):
        for words, speaks in ("1 true YES On", True), ("0 False no OFF", False):
            for word in words.split():
                _, errors = self.doorway("run", COUNTER, env={"DOORWAY_VERBOSE": word})
                self.assertEqual("acquisitions=" in errors, speaks, word)

    def test_the_library_points_from_peterson_to_tree(self):
        for setting in {"DOORWAY_LOCK": "peterson"}, {"DOORWAY_ROUTES": "a=peterson"}:
            _, errors = self.doorway(command=COUNTER, env={**setting, "LD_PRELOAD": LIBRARY}, status=125)
            self.assertIn("'tree'", errors)

    def test_an_idle_route_in_the_environment_is_named_once(self):
        routes = {"DOORWAY_ROUTES": f"typo+0x1f0={A},counter_lock={B}"}
        notice = rf"\Adoorway: the route 'typo\+0x1f0={A}' matched no mutex;.*\n\Z"
        script = "-c", '"$0"; true', COUNTER
        self.assertRegex(self.doorway("run", "bash", *script, env=routes)[1], notice)
        self.assertRegex(
            self.doorway(*script, command="bash", env={**routes, "LD_PRELOAD": LIBRARY})[1], notice)

    def test_arguments_are_kept_with_or_without_dashes(self):
        words = ["printf", "[%s]", "", "a b", "--lock", "--", "--help", "$HOME"]
        for dashes in [], ["--"]:
            self.assertEqual(self.doorway("run", *dashes, *words)[0],
                             "[][a b][--lock][--][--help][$HOME]")

    def test_input_and_exit_status_are_kept(self):
        with self.write("input", b"hello").open() as file:
            self.assertEqual(self.doorway("run", *shell("cat; exit 7"), stdin=file, status=7),
                             ("hello", ""))

    def test_signals_reach_the_program(self):
        process = self.start("run", *shell("touch ready; exec sleep 600"))
        self.wait_until((self.folder / "ready").exists)
        process.send_signal(signal.SIGUSR1)
        self.finish(process, -signal.SIGUSR1)

    def test_other_preloads_stay_and_ours_is_there_once(self):
        out, _ = self.doorway("run", DOORWAY, "run", "printenv", "LD_PRELOAD",
                              env={"LD_PRELOAD": "libm.so.6 libdl.so.2"})
        self.assertRegex(out, r"^libm.so.6:libdl.so.2:[^:]*libdoorway.so\n$")

    def test_scripts_run_with_or_without_an_interpreter_line(self):
        for first_line in b"#! /bin/sh -e\n", b"":
            self.write("script", first_line + b"grep -c libdoorway /proc/$$/maps\n", 0o755)
            self.assertGreater(int(self.doorway("run", "./script")[0]), 0)

    def copy_to(self, name, *files):
        home = self.folder / name
        home.mkdir()
        for file in files:
            shutil.copy(file, home)
        return home / "doorway"

    def test_its_own_path_may_hold_what_ld_preload_cannot(self):
        for name in "a blank", "a:colon", "$LIB":
            copy = self.copy_to(name, DOORWAY, LIBRARY)
            maps, errors = self.doorway("run", *shell("cd /; cat /proc/self/maps"), command=copy)
            self.assertIn(f"{name}/libdoorway.so", maps)
            self.assertEqual(errors, "")

    def test_no_link_is_put_where_others_could_change_it(self):
        links = self.folder / f"doorway-{os.geteuid()}"
        links.mkdir()
        links.chmod(0o777)
        copy = self.copy_to("a blank", DOORWAY, LIBRARY)
        self.assertIn("TMPDIR", self.doorway("run", "true", command=copy, status=125)[1])

    def test_the_library_is_found_through_a_link_to_the_command(self):
        link = Path(self.folder, "link")
        link.symlink_to(DOORWAY)
        self.assertEqual(self.doorway("run", *shell("echo $lock"), command=link)[0], "fast-bakery\n")

    def test_a_missing_library_is_an_error(self):
        copy = self.copy_to("alone", DOORWAY)
        for command in "run", "compare":
            _, errors = self.doorway(command, "true", command=copy, status=125)
            self.assertIn("cannot find libdoorway.so", errors)
