import os
import socket

from profiling import BUILT, HERE, PLUGIN, SERVER, ProfileCase, line_of, place_of


class Names(ProfileCase):
    def test_cpp_names_are_demangled_and_wrappers_passed_over(self):
        for host in ("shop_O0", "shop_O2"):
            with self.subTest(host):
                self.profile(BUILT / host)
                frame = self.document["rows"][0]["sites"][0]["stack"][0]
                self.assertEqual(place_of(frame),
                                 ("shop::Queue::push", "shop.cpp", line_of("shop.cpp", "push")))
                self.assertIn("shop::Queue<int>::push(int)", frame["signature"])
                for name in ("shop::till", "shop::ledger"):
                    self.assertEqual(place_of(self.rows[name]["first_use"]),
                                     ("shop::settle", "shop.cpp", line_of("shop.cpp", "settle")))
                self.assertEqual(self.rows["shop::stock"]["first_use"]["line"],
                                 line_of("shop.cpp", "lambda"))

    def test_a_stack_that_cannot_be_walked_gives_the_frames_up_to_there(self):
        self.profile(BUILT / "bad_frames")
        for name in ("main_lock", "thread_lock"):
            self.assertEqual(self.rows[name]["first_use"]["function"], "lock_under_bad_frame")

    def test_a_stripped_program_gives_addresses_and_no_server_is_asked(self):
        with socket.create_server(("127.0.0.1", 0)) as debuginfod:
            url = f"http://127.0.0.1:{debuginfod.getsockname()[1]}"
            report = self.profile(self.stripped(SERVER), "work",
                                  env={"DEBUGINFOD_URLS": url, "HOME": str(self.folder)})
            debuginfod.setblocking(False)
            self.assertRaises(BlockingIOError, debuginfod.accept)
        symbols, _ = self.doorway(SERVER, command="nm")
        offset = next(int(line.split()[0], 16) for line in symbols.splitlines()
                      if line.endswith(" queue_lock"))
        self.assertEqual(self.document["rows"][0]["patterns"], [f"stripped+{offset:#x}"])
        self.assertRegex(report, r"(?m)^ ?1 .* stripped\+0x\w+ +thread rival$")
        self.assertIsNone(self.document["rows"][1]["sites"][0]["thread"])
        self.assertRegex(report, "debug symbols .* of stripped")

    def test_a_file_that_has_changed_gives_no_wrong_names(self):
        program = self.copy(SERVER, "program")
        self.profile("--output", "r", program, "work")
        self.copy(BUILT / "shop_O0", "program")
        self.assertIn("has been rebuilt since the run", self.report("r"))
        self.assertEqual({row["symbol"] for row in self.rows.values()}, {None})
        os.unlink(program)
        self.assertIn("cannot be read now", self.report("r"))
        self.assertEqual(self.document["total"]["waits"], 1)

    def compile(self, *words):
        self.doorway("-g", "-O2", "-D_GNU_SOURCE", *words, command=os.environ["COMPILER"])

    def test_a_debug_link_is_followed_to_a_file_of_the_same_build(self):
        (self.folder / ".debug").mkdir()
        for keeps_id in (True, False):
            without = [] if keeps_id else ["--remove-section=.note.gnu.build-id"]
            self.doorway(*without, SERVER, "whole", command="objcopy")
            self.doorway("--only-keep-debug", "whole", ".debug/names", command="objcopy")
            self.doorway("-S", "--add-gnu-debuglink=.debug/names", "whole", "bare", command="objcopy")
            self.profile("--route", "queue_lock=tree", "./bare", "work")
            self.assertEqual(place_of(self.rows["queue_lock"]["sites"][0]["stack"][0]),
                             ("push_job", "server.c", line_of("server.c", "push_job")))
            self.assert_figures("queue_lock", lock="tree")

            self.copy(BUILT / "culprits", ".debug/names")
            self.profile("./bare", "work")
            self.assertEqual({row["symbol"] for row in self.rows.values()}, {None})

    def test_split_debug_information_names_inlined_functions(self):
        self.write("split.c", b"""#include <pthread.h>
            static pthread_mutex_t lock;
            static inline void inlined(void) { pthread_mutex_lock(&lock); }
            int main(void) { inlined(); return pthread_mutex_unlock(&lock); }""")
        for version in ("-gdwarf-4", "-gdwarf-5"):
            self.compile(version, "-gsplit-dwarf", "-c", "split.c")
            self.compile("split.o", "-o", "split")
            self.profile("./split")
            stack = self.rows["lock"]["sites"][0]["stack"]
            self.assertEqual([place_of(frame) for frame in stack[:2]],
                             [("inlined", "split.c", 3), ("main", "split.c", 4)])

    def test_a_plugin_keeps_its_names_when_the_host_changes_folder(self):
        self.copy(PLUGIN, "libmoved.so")
        self.profile(SERVER, "wander", "./libmoved.so")
        frame = self.rows["plugin_lock"]["first_use"]
        self.assertEqual(frame["function"], "plugin_work")
        self.assertTrue(os.path.samefile(frame["object"], self.folder / "libmoved.so"))

    def test_a_plugin_that_is_reloaded_with_other_contents_is_kept_apart(self):
        for file, name in (("libold.so", "former_lock"), ("libnew.so", "latter_lock")):
            self.compile("-shared", "-fPIC", "-Wl,--build-id", f"-Dplugin_lock={name}",
                         HERE / "hosts/plugin.c", "-o", file)
        report = self.profile(SERVER, "reload", "./libplugin.so", "libold.so", "libnew.so")
        self.assert_figures("latter_lock", acquisitions=1)
        self.assertEqual(self.rows["latter_lock"]["sites"][0]["stack"][0]["function"], "plugin_work")
        self.assertEqual(self.document["total"]["acquisitions"], 2)
        self.assertIn("has been rebuilt since the run", report)
