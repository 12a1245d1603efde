import os
import re
import stat

from harness import COUNTER as BANK, LIBRARY, SOURCE
from student import DIJKSTRA, NO_LOCK, PETERSON, PLAIN, StudentCase, changed, example

NO_TOOLS = {"PATH": "/nowhere"}

# While a thread waits for each of so many mutexes, their holder takes one more, and tries one.
NESTING = r"""
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
pthread_mutex_t mutexes[101];
pthread_t threads[100];
atomic_int arrived, served;
void *visit(void *mutex) { arrived++; pthread_mutex_lock(mutex); served++; pthread_mutex_unlock(mutex); return 0; }
int main(int argc, char **argv) {
    int count = atoi(argv[1]);
    for (int i = 0; i < count; i++) {
        pthread_mutex_lock(&mutexes[i]);
        pthread_create(&threads[i], NULL, visit, &mutexes[i]);
        while (arrived <= i) usleep(100);
    }
    usleep(50000);
    pthread_mutex_lock(&mutexes[count]);
    if (pthread_mutex_trylock(&mutexes[0]) == 0) return 1;
    for (int i = 0; i < count; i++) pthread_mutex_unlock(&mutexes[i]);
    for (int i = 0; i < count; i++) pthread_join(threads[i], NULL);
    if (pthread_mutex_trylock(&mutexes[0]) != 0) return 2;
    printf("%d\n", served);
}
"""


class OwnLock(StudentCase):
    def run_on(self, lock, *words, **options):
        return self.doorway("run", "--lock", lock, *words, BANK, **options)

    def entries(self):
        return sorted((self.folder / ".cache/doorway").iterdir())

    def test_a_program_runs_on_it(self):
        # The second serves two of the five threads at a time; the third shares a name with ours.
        bakery = (SOURCE / "locks/bakery.c").read_text()
        for name, lock in ("mine.c", DIJKSTRA), ("two.c", PETERSON), ("bakery.c", bakery):
            out, errors = self.run_on(f"./{self.save(lock, name)}", "--verbose")
            self.assertEqual(out, "200 of 200\n")
            self.assertRegex(errors, rf"\Adoorway: lock={name} acquisitions=201 .*\n\Z")

    def test_two_threads_inside_stop_the_program(self):
        out, errors = self.run_on(self.save(NO_LOCK, "no_lock.c"), status=125)
        self.assertEqual(out, "")
        self.assertRegex(errors, r"\Adoorway: two threads are inside no_lock.c at once;.*\n\Z")

    def test_a_lock_that_gives_up_unasked_stops_the_program(self):
        out, errors = self.run_on(self.save(changed(PETERSON, "return true", "return false")), status=125)
        self.assertEqual(out, "")
        self.assertIn("mine.c returned false, though no wait gave up", errors)

    def test_a_lock_without_a_size_gets_a_warning(self):
        lock = self.save(changed(PETERSON, ".fixed_size = sizeof(struct peterson),", ""))
        self.assertIn("no room for state", self.doorway("run", "--lock", lock, "true")[1])

    def test_compare_sets_it_beside_the_others(self):
        locks = f"./{self.save(DIJKSTRA, 'my lock.c')}, bakery {self.save(NO_LOCK, 'no.c')}"
        self.doorway("compare", "--locks", locks, "--runs", "1", "--json", "r.json", BANK, status=1)
        self.load("r.json")
        self.assertEqual(self.column("lock"), ["glibc", "./my lock.c", "bakery", "no.c"])
        self.assertEqual(self.column("status"), ["ok", "ok", "ok", "failed"])
        self.assertEqual(self.rows["./my lock.c"]["acquisitions"], 201)
        self.assertIn("two threads are inside", self.rows["no.c"]["failure"])

    def test_no_result_replaces_its_file(self):
        for command in ["compare", "--locks"], ["profile", "--lock"]:
            self.doorway(*command, self.save(DIJKSTRA), "--html", "mine.c", BANK, status=125)
        self.doorway("show", "order", "--locks", "mine.c", "--html", "mine.c", status=125)
        self.assertEqual(self.read("mine.c"), DIJKSTRA)

    def test_its_library_exports_what_the_usual_one_does(self):
        def interface(library):
            symbols = self.doorway("-D", "--defined-only", "-j", library, command="nm")[0]
            tags = self.doorway("-d", library, command="readelf")[0]
            return symbols, re.findall(r"\((?:FLAGS|FLAGS_1|NEEDED|SONAME)\).*", tags)

        self.run_on(self.save(changed(DIJKSTRA, "static void show", "void start(void) {}\nvoid show")))
        self.assertEqual(interface(self.entries()[0] / "libdoorway.so"), interface(LIBRARY))

    def test_a_build_is_used_again_until_its_source_changes(self):
        self.save("#define UNUSED 1\n", "local.h")
        self.run_on(self.save('#include "local.h"\n' + DIJKSTRA))
        self.run_on("mine.c", env=NO_TOOLS)
        self.save("#define UNUSED 2\n", "local.h")
        self.assertIn("needs a C compiler", self.run_on("mine.c", env=NO_TOOLS, status=125)[1])
        self.assertEqual(len(self.entries()), 1)

        old, = self.entries()
        os.utime(old, (0, 0))
        self.run_on(self.save(NO_LOCK), status=125)
        self.assertEqual(len(self.entries()), 1)
        self.assertFalse(old.exists())

    def test_rival_builds_share_one_entry(self):
        self.save(DIJKSTRA)
        home = {"XDG_CACHE_HOME": str(self.folder / "a cache: here")}
        for run in [self.start("run", "--lock", "mine.c", BANK, env=home) for _ in range(2)]:
            self.assertEqual(self.finish(run), ("200 of 200\n", ""))
        self.assertEqual(len(list((self.folder / "a cache: here/doorway").iterdir())), 1)

    def test_the_cache_is_private(self):
        self.run_on(self.save(DIJKSTRA), umask=0)
        cache = self.folder / ".cache/doorway"
        self.assertEqual(stat.S_IMODE(cache.stat().st_mode), 0o700)
        for folder in cache, cache.parent:
            folder.chmod(0o777)
            self.assertIn("others can write", self.run_on("mine.c", status=125)[1])
            folder.chmod(0o700)

    def test_files_as_editors_save_them(self):
        lock = "\ufeff" + DIJKSTRA.replace("\n", "\r\n").rstrip()
        self.assertEqual(self.run_on("./" + self.save(lock, '-My "Lock" é.txt'))[0], "200 of 200\n")

    def test_a_lock_without_withdraw_still_lets_timed_calls_return(self):
        steadfast = changed(PETERSON, "    .withdraw = unlock,\n", "")
        talkative = "#include <stdio.h>\n" + changed(PLAIN, "victim = me;", 'victim = me; printf("%d\\n", me);')
        for lock in steadfast, talkative, example("reciprocating"):
            self.assertEqual(self.run_on(self.save(lock)), ("200 of 200\n", ""))

    def test_mutexes_do_not_share_a_locks_global_variables(self):
        self.save(NESTING, "nesting.c")
        self.doorway("-pthread", "nesting.c", command="cc")
        for mutexes, remark in ("4", r"\A\Z"), ("100", r"\Adoorway: too many mutexes .*\n\Z"):
            out, errors = self.doorway("run", "--lock", self.save(PLAIN.replace("{}", "usleep(1000);")
                                       .replace("#define", "#include <unistd.h>\n#define")), "./a.out", mutexes)
            self.assertEqual(out, mutexes + "\n")
            self.assertRegex(errors, remark)

    def test_a_file_that_is_no_lock_is_refused(self):
        os.mkfifo(self.folder / "pipe.c")
        self.assertIn("not a C file", self.run_on("pipe.c", status=125)[1])
        for text, complaint in [
            ("", "defines no lock"),
            (" " * (2 << 20), "at most 1 MiB"),
            (DIJKSTRA + "int x = ;\n", r"(?s)mine.c:\d+:\d+: error.*mine.c does not compile"),
            (changed(DIJKSTRA, ".lock = dijkstra_lock", ".lock = 0"), "needs both a .lock"),
            (changed(DIJKSTRA, "sizeof(reg8)", "1 << 20"), "size_per_thread"),
            (changed(PETERSON, "max_threads = 2", "max_threads = 1"), "max_threads is from 2"),
            (example("l_exclusion"), "admits 2 threads at once"),
            (PETERSON + "const struct algorithm other_algorithm = {0};\n", "defines 2 locks"),
        ]:
            out, errors = self.run_on(self.save(text), status=125)
            self.assertEqual(out, "")
            self.assertRegex(errors, complaint)
        self.assertEqual(self.entries(), [])
