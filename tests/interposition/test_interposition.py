"""One implementation in a process, whoever else is there. CMakeLists.txt supplies the paths."""

import itertools
import json
import os
import re
import shutil
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

DOORWAY = Path(os.environ["COMMAND_UNDER_TEST"])
LIBRARY = DOORWAY.with_name("libdoorway.so")
BUILT = Path(os.environ["BUILT"])
HERE = Path(__file__).resolve().parent
LOCKS = ["fast-bakery", "bakery", "glibc"]
TURNS = BUILT / "turns"


def output_of(*words):
    return subprocess.check_output(words, text=True)


def functions_in(library):
    listing = output_of("nm", "-D", "--defined-only", "--with-symbol-versions", library)
    return [line.split()[-1] for line in listing.splitlines()]


def system_library(name):
    return output_of(os.environ["GCC"], f"-print-file-name={name}").strip()


class Case(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def run_with(self, preloads, *words, status=0, **variables):
        environment = {"PATH": os.environ["PATH"], "DOORWAY_VERBOSE": "1",
                       "LD_PRELOAD": ":".join(map(str, preloads)), **variables}
        done = subprocess.run(words, env=environment, cwd=self.folder, text=True, timeout=60,
                              stdin=subprocess.DEVNULL, capture_output=True, check=False)
        self.assertEqual(done.returncode, status, (words, environment, done.stdout, done.stderr))
        return done

    def plays_on_doorway(self, preloads, *words, **variables):
        """Each of the two players takes the mutex 101 times."""
        for lock in LOCKS:
            errors = self.run_with(preloads, *words, DOORWAY_LOCK=lock, **variables).stderr
            counts = re.findall(rf"(?m)^doorway: lock={lock} acquisitions=(\d+)", errors)
            self.assertGreaterEqual(max(map(int, counts), default=0), 202, errors)


class Lookups(Case):
    def files_found(self, *launcher):
        ours = set(functions_in(LIBRARY))
        versions = [symbol for symbol in functions_in(system_library("libc.so.6"))
                    if symbol.split("@")[0] in ours]
        self.assertEqual({symbol.split("@")[0] for symbol in versions}, ours)
        found = self.run_with([LIBRARY], *launcher, BUILT / "lookups", *versions).stdout
        return {line.split()[1] for line in found.splitlines()}

    def test_every_way_to_every_version_of_every_function_leads_to_doorway(self):
        self.assertEqual(self.files_found(), {"libdoorway.so"})

    def test_a_deeply_bound_plugin_shares_locks_with_its_host(self):
        self.plays_on_doorway([LIBRARY], TURNS, "deepbind", BUILT / "libplayer.so")

    def test_where_the_tables_cannot_be_written_every_way_still_leads_to_doorway(self):
        self.assertEqual(self.files_found(BUILT / "sealed"), {"libdoorway.so"})
        self.plays_on_doorway([LIBRARY], BUILT / "sealed", TURNS, "deepbind", BUILT / "libplayer.so")
        self.plays_on_doorway([LIBRARY], BUILT / "sealed", TURNS, "robust")

    def test_where_they_cannot_be_copied_either_the_program_does_not_start(self):
        done = self.run_with([], BUILT / "sealed", "--full", "env", f"LD_PRELOAD={LIBRARY}", TURNS,
                             status=125)
        self.assertRegex(done.stderr, "^doorway: cannot change libc's symbols")

    def test_a_child_on_musl_ignores_a_preload_whose_path_only_glibc_expands(self):
        (self.folder / "child.c").write_text("int main(void) { return 42; }")
        subprocess.run([os.environ["MUSL_GCC"], "child.c", "-o", "child"], cwd=self.folder, check=True)
        preloads = [f"/usr/$LIB/../../..{LIBRARY}"]
        self.run_with(preloads, "sh", "-c", "./child", status=42)
        self.plays_on_doorway(preloads, TURNS, "deepbind", BUILT / "libplayer.so")

    def test_the_tables_are_sealed_again(self):
        def writable(preloads):
            maps = self.run_with(preloads, "cat", "/proc/self/maps").stdout
            spans = re.findall(r"(?m)^(\w+)-(\w+) .w.*/libc\.so\.6$", maps)
            return sum(int(end, 16) - int(start, 16) for start, end in spans)

        self.assertEqual(writable([LIBRARY]), writable([]))

    def test_other_interposers_do_not_loop(self):
        for preloads in itertools.permutations([LIBRARY, BUILT / "libwrapper.so"]):
            self.plays_on_doorway(preloads, TURNS)
            self.plays_on_doorway(preloads, TURNS, "robust")

    def test_a_second_copy_stands_back(self):
        copy = shutil.copy(LIBRARY, self.folder)
        self.plays_on_doorway([LIBRARY, copy], TURNS, "deepbind", BUILT / "libplayer.so")

    def test_a_library_that_gets_no_calls_takes_none_from_libc(self):
        self.run_with(["libc.so.6", LIBRARY], TURNS, "deepbind", BUILT / "libplayer.so")
        found = self.run_with(["libc.so.6", LIBRARY], BUILT / "lookups", "mtx_lock@@GLIBC_2.34")
        self.assertNotIn("libdoorway", found.stdout)


class Sanitizers(Case):
    def build(self, compiler, *flags):
        subprocess.run([os.environ[compiler], "-D_GNU_SOURCE", f"-I{HERE.parents[1]}", *flags,
                        HERE / "turns.c", HERE / "player.c", "-o", self.folder / "turns"], check=True)
        return [HERE.parent / "sanitizers/fixed-layout", "./turns"]

    def check(self, program, fault, status, report):
        self.plays_on_doorway([LIBRARY], *program)
        self.plays_on_doorway([LIBRARY], *program, DOORWAY_PROFILE="records",
                              DOORWAY_ROUTES="game=tree")
        self.plays_on_doorway([], program[0], DOORWAY, "run", program[1])
        self.assertIn(report, self.run_with([LIBRARY], *program, fault, status=status).stderr)

    def test_thread_sanitizer_sees_the_locks_and_the_races(self):
        for compiler, *flags in ["CLANG"], ["GCC"], ["GCC", "-Wl,-z,now", "-fno-plt"]:
            program = self.build(compiler, "-fsanitize=thread", *flags)
            self.check(program, "race", 66, "data race")

    def test_address_sanitizer_starts_and_sees_overflows(self):
        for compiler in "CLANG", "GCC":
            program = self.build(compiler, "-fsanitize=address")
            self.check(program, "overflow", 1, "heap-buffer-overflow")

    def test_a_program_keeps_its_own_sanitizer_options(self):
        program = self.build("GCC", "-fsanitize=address", "-DOWN_OPTIONS")
        self.check(program, "overflow", 42, "heap-buffer-overflow")

    def test_the_runtime_may_be_preloaded_in_either_order(self):
        for kind, runtime in ("thread", "libtsan.so"), ("address", "libasan.so"):
            launcher, program = self.build("GCC", f"-fsanitize={kind}")
            for order in itertools.permutations([str(LIBRARY), system_library(runtime)]):
                self.plays_on_doorway([], launcher, "env", "LD_PRELOAD=" + ":".join(order), program)


class FakedTime(Case):
    def test_timed_calls_wait_by_the_faked_clocks_in_either_order(self):
        orders = itertools.permutations([LIBRARY, os.environ["LIBFAKETIME"]])
        programs = "deadlines", "bound_deadlines"
        for preloads, program, lock, days in itertools.product(orders, programs, LOCKS, [-400, 400]):
            done = self.run_with(preloads, BUILT / program, DOORWAY_LOCK=lock,
                                 FAKETIME=f"{days:+}d")
            self.assertAlmostEqual((int(done.stdout) - time.time()) / 86400, days, delta=1)


class HostsFiles(Case):
    def data(self):
        return (self.folder / "data").read_text()

    def test_the_verbose_line_and_idle_routes_stay_out(self):
        self.run_with([LIBRARY], BUILT / "own_file", DOORWAY_ROUTES="nothing=tree")
        self.assertEqual(self.data(), "record\n")

    def test_last_words_stay_out(self):
        self.run_with([LIBRARY], BUILT / "own_file", "fatal", DOORWAY_LOCK="bakery", status=125)
        self.assertEqual(self.data(), "record\n")

    def test_a_program_may_start_without_standard_error(self):
        self.run_with([LIBRARY], "sh", "-c", 'exec "$0" 2>&-', BUILT / "own_file")
        self.assertEqual(self.data(), "record\n")

    def test_a_file_with_the_inode_of_a_removed_log_is_not_taken_for_it(self):
        self.run_with([LIBRARY], "sh", "-c", 'exec "$0" 2>log', BUILT / "own_file")
        self.assertEqual(self.data(), "record\n")

    def test_compare_counts_and_stays_out(self):
        done = self.run_with([], DOORWAY, "compare", "--locks=bakery", "--runs=1", "--json=-",
                             BUILT / "own_file")
        self.assertEqual(json.loads(done.stdout)["results"][1]["acquisitions"], 1)
        self.assertEqual(set(self.data().splitlines()), {"record"})


class OldLoader(Case):
    def test_options_and_arguments_are_found_without_the_count(self):
        loader = re.search(r"interpreter: (.*)]", output_of("readelf", "-l", TURNS))[1]
        preloads = [LIBRARY, BUILT / "libold_loader.so"]
        for launcher in [], [loader, "--library-path", "."]:
            for when in "early", "late":
                self.plays_on_doorway(preloads, *launcher, TURNS, when)
                self.run_with(preloads, *launcher, TURNS, when, DOORWAY_PROFILE="records")
                self.assertIn(f"{TURNS} {when}"[-40:],
                              self.run_with([], DOORWAY, "report", "--html=-", "records").stdout)
                shutil.rmtree(self.folder / "records")
