"""Files in the textbook's notation, and the mistakes that people make in either."""

import re
import shutil

from student import PETERSON, PLAIN, StudentCase, changed, example

EXCLUSION = ["--property", "exclusion"]
SC = ["--model", "sc", *EXCLUSION]
COMPILERS = [{"CC": name} for name in ("gcc", "clang") if shutil.which(name)]


def line_of(text, piece):
    return text[: text.index(piece)].count("\n") + 1


class Notation(StudentCase):
    def check(self, text, *words, status=0, **options):
        return "".join(self.doorway("check", self.save(text), *words, status=status, **options))

    def failing_models(self, text, **options):
        self.start("check", self.save(text), *EXCLUSION, "--threads", "2", "--json", "r.json", **options).communicate()
        verdicts = self.load_json("r.json")["files"][0]["verdicts"]
        self.assertEqual(len(verdicts), 3)
        return [verdict["model"] for verdict in verdicts if verdict["outcome"] != "holds"]

    def test_each_memory_order_means_what_c_says(self):
        def store(name, value, order):
            return changed(PLAIN, f"{name} = {value};",
                           f"atomic_store_explicit(&{name}, {value}, memory_order_{order});")

        for text, models in [
            (PLAIN, []),
            (store("flag[me]", "false", "release"), []),
            (store("flag[me]", "false", "relaxed"), ["c11"]),
            (store("flag[me]", "true", "release"), ["c11"]),
            (store("victim", "me", "release"), ["x86", "c11"]),
            (PLAIN.replace("atomic_bool", "bool").replace("atomic_int", "int"), ["x86", "c11"]),
        ]:
            self.assertEqual(self.failing_models(text), models, text)

    def test_nodes_and_subscripts_under_every_model_and_compiler(self):
        for env in COMPILERS:
            for name in "dijkstra", "reciprocating", "clh":
                self.assertEqual(self.failing_models(example(name), env=env), [], name)

    def test_a_trace_names_pointers_and_thread_local_variables(self):
        lock = changed(example("textbook_mcs"), "while (!mine.next) {}", "")
        for env in COMPILERS:
            self.assertRegex(self.check(lock, *SC, status=1, env=env),
                             r"(?s)store mine.next@0 = 0.*swap tail is &mine@0, now &mine@1")

    def test_an_atomic_access_just_off_an_array_is_found(self):
        lock = changed(PLAIN, "victim = me;", """victim = me;
            static atomic_int zeroed[2], given[2] = {1};
            atomic_int *volatile pointer = ARRAY;
            pointer[INDEX] = 1;""")
        for env, array, index, status in [
            (COMPILERS[0], "zeroed", "me + 1", 1),
            (COMPILERS[0], "given", "me + 1", 1),
            (COMPILERS[-1], "zeroed", "me - 1", 1),
            (COMPILERS[-1], "given", "me", 0),
        ]:
            out = self.check(lock.replace("ARRAY", array).replace("INDEX", index), *SC,
                             status=status, env=env)
            self.assertEqual("run off its array" in out, status == 1, out)

    def test_printf_is_in_the_trace_and_a_failed_assertion_is_a_finding(self):
        lock = "#include <assert.h>\n#include <stdio.h>\n" + changed(
            PLAIN, "victim = me;", 'victim = me;\nprintf("%d \\033[1mdeadlock\\n", me + 7);\nassert(victim == me);')
        out = self.check(lock, *SC, status=1)
        self.assertRegex(out, rf"(?m)^mine.c:{line_of(lock, 'printf')} +prints: 7 \\x1b\[1mdeadlock$")
        self.assertIn(f"✗ assertion fails at mine.c:{line_of(lock, 'assert(')}: victim == me", out)
        self.check(changed(lock, "assert(victim == me)", "assert(flag[me])"), *SC)

    def test_init_runs_first_and_the_files_names_are_its_own(self):
        lock = changed(PLAIN, "atomic_int victim;", "atomic_int victim, wake, fence, check, model;\n"
                       "static void init(void) { wake = 1; }").replace("victim == me", "victim == me && wake")
        self.check(lock, *SC)
        self.check(changed(lock, "wake = 1", "wake = 0"), *SC, status=1)

    def test_a_students_own_main_is_left_out(self):
        self.check(PLAIN + "#include <pthread.h>\n#include <stdlib.h>\n"
                   "int main(int count, char **words) { pthread_exit((void *)strtol(words[1], 0, 10)); }", *SC)

    def test_a_spin_on_a_stale_copy_is_a_deadlock_with_its_line(self):
        lock = changed(PLAIN, "while (flag[1 - me] && victim == me) {}", "int up = flag[1 - me];\nwhile (up) {}")
        out = self.check(lock, "--model", "sc", "--property", "no-deadlock", status=1)
        self.assertRegex(out, rf"(?s)for ever:.*mine.c:{line_of(lock, 'while')} +waits.*✗ deadlock")

    def test_random_numbers_are_sampled_and_it_says_so(self):
        lock = "#include <stdlib.h>\n" + changed(PLAIN, "victim = me;", "if (rand() % 3 != 2) victim = me;")
        self.assertRegex(self.check(lock, *SC, status=1), "(?s)draws 2.*tried as 0, 1, 2 and RAND_MAX")

    def test_a_file_as_editors_save_it(self):
        broken = changed(PLAIN, "victim = me;", "victim = 0;")
        for ending in "\r\n", "\r":
            name = self.save("\ufeff" + broken.replace("\n", ending) + "// no newline \\", '-a "b" é.c')
            out, _ = self.doorway("check", "./" + name, *SC, "--threads", "2", status=1)
            self.assertRegex(out, f'(?m)^-a "b" é.c:{line_of(broken, "victim = 0")} +store victim = 0')

    def test_what_cannot_be_followed_is_an_error(self):
        for addition, complaint in [
            ("if (getenv(\"X\")) return;", "calls getenv, which the explorer cannot follow"),
            ('__asm__ volatile("mfence");', "'mfence', which the explorer cannot follow"),
        ]:
            lock = "#include <stdlib.h>\n" + changed(PLAIN, "victim = me;", "victim = me;" + addition)
            self.assertIn(complaint, self.check(lock, status=125))

    def test_an_incomplete_file_is_told_what_it_lacks(self):
        for text, complaint in [
            (PLAIN.replace("THREADS", "N"), "#define THREADS 2"),
            (changed(PLAIN, "THREADS 2", "THREADS 1"), "THREADS is from 2"),
            (PLAIN.replace("int me", "void"), r"write lock\(int me\)"),
            ("#define PROMISE FAIRNESS\n" + PLAIN, "PROMISE is NO_DEADLOCK"),
        ]:
            self.assertRegex(self.check(text, status=125), rf"\Adoorway: mine.c.*{complaint}.*\n\Z")

    def test_a_misused_register_gets_one_line(self):
        for env in COMPILERS:
            for old, new, advice in [
                ("store_release(&p->victim, me)", "p->victim = me", "store_release"),
                ("load_acquire(&p->victim) ==", "p->victim ==", "load_acquire"),
                ("load_acquire(&p->flag[other])", "p->flag[other]", "load_acquire"),
                ("store_release(&p->victim, me)", "p->victim++", "not a value"),
                ("load_acquire(&p->victim)", "load_acquire(p->victim)", "by its address"),
                ("store_release(&p->victim, me)", "store_release(&other, me)", "address of a register"),
                ("store_release(&p->victim, me)", "exchange(&p->victim, me)", "read_modify_write.h"),
            ]:
                lock = changed(PETERSON, old, new)
                self.assertRegex(self.check(lock, status=125, env=env),
                                 rf"\Adoorway: mine.c:{line_of(lock, new)}: .*{re.escape(advice)}.*\n\Z")
