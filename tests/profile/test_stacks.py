"""Wrappers, whole stacks, and the stacks that pprof gets."""

import collections
import gzip
import io
import os

from profiling import BUILT, SERVER, ProfileCase, line_of, place_of

HOSTS = (BUILT / "wrapped_O0", BUILT / "wrapped_O2")


def varint(stream):
    number = shift = 0
    while True:
        (byte,) = stream.read(1)
        number |= (byte & 127) << shift
        shift += 7
        if byte < 128:
            return number


def packed(data):
    stream = io.BytesIO(data)
    return [varint(stream) for _ in iter(lambda: stream.tell() < len(data), False)]


def fields(data):
    """A protocol buffer's values by field number, read without the schema that wrote them."""
    stream, found = io.BytesIO(data), collections.defaultdict(list)
    while stream.tell() < len(data):
        key, value = varint(stream), varint(stream)
        found[key >> 3].append(stream.read(value) if key & 7 == 2 else value)
    return found


class Stacks(ProfileCase):
    def places(self):
        return sorted(sorted(site["stack"][0]["function"] for site in row["sites"])
                      for row in self.document["rows"])

    def stack(self):
        return self.document["rows"][0]["sites"][0]["stack"]

    def test_any_wrapper_is_passed_over_and_its_locks_kept_apart(self):
        for host in HOSTS:
            for way in "plain", "layered", "inlined", "callback":
                with self.subTest(host=host.name, way=way):
                    self.profile(host, way)
                    self.assertEqual(self.places(), [[f"{way}_audit", f"{way}_post"], [f"{way}_count"]])

    def test_a_stripped_wrapper_too_and_the_patterns_still_route(self):
        program = self.stripped(HOSTS[1])
        self.profile(program, "layered")
        self.assertEqual([len(row["sites"]) for row in self.document["rows"]], [2, 1])
        (pattern,) = self.document["rows"][1]["patterns"]
        self.profile("--route", f"{pattern}=tree", program, "layered")
        self.assertEqual([row["lock"] for row in self.document["rows"]], ["fast-bakery", "tree"])

    def test_a_function_that_works_under_many_locks_is_no_wrapper(self):
        for host in HOSTS:
            self.profile(host, "sharded")
            self.assertEqual(self.places()[0], ["look_up"])

    def test_unrelated_locks_of_one_function_get_a_row_each(self):
        for host in HOSTS:
            self.profile(host, "working")
            self.assertEqual({name: row["acquisitions"] for name, row in self.rows.items()},
                             {"first locked in add_to, under working_post": 2,
                              "first locked in add_to, under working_count": 1})
            self.assertEqual(self.places(), [["add_to"]] * 2)

    def test_more_wrappers_can_be_named(self):
        self.profile("--output", "r", HOSTS[1], "lonely")
        self.assertEqual(self.places(), [["grab"]])
        _, errors = self.doorway("report", "--json", "profile.json", "--wrapper", " 'gr?b(), absent'",
                                 "--wrapper", "*_post", "r")
        self.load("profile.json")
        self.assertEqual(self.places(), [["lonely"]])
        self.assertRegex(errors, r"\Adoorway: --wrapper 'absent' matched no function.*\n\Z")
        self.assertIn("a name is missing", self.doorway("report", "--wrapper", "", "r", status=125)[1])

    def test_a_deep_stack_is_whole_or_says_that_it_is_cut(self):
        self.profile(HOSTS[1], "deep", "100")
        self.assertEqual([frame["function"] for frame in self.stack()].count("descend"), 101)
        self.assertEqual(self.stack()[-1]["function"], "_start")
        self.profile(HOSTS[1], "deep", "1000")
        self.assertEqual(len(self.stack()), 128)
        self.assertEqual(self.stack()[-1]["address"], "[stack cut]")
        self.profile(BUILT / "bad_frames")
        self.assertEqual(self.stack()[-1]["address"], "[stack cut]")

    def samples(self, *words):
        """Of pprof's file: the values by name, the labels, and the frames."""
        self.profile("--pprof", "profile.pb.gz", *words)
        profile = fields(gzip.decompress((self.folder / "profile.pb.gz").read_bytes()))
        strings = [text.decode() for text in profile[6]]
        self.assertEqual(strings[0], "")
        types = [strings[fields(kind)[1][0]] for kind in profile[1]]
        names = {function[1][0]: strings[function[2][0]] for function in map(fields, profile[5])}
        lines = {location[1][0]: fields(location[4][0]) for location in map(fields, profile[4])}
        return [(dict(zip(types, packed(sample[2][0]))),
                 {strings[label[1][0]]: strings[label[2][0]] for label in map(fields, sample[3])},
                 [(names[lines[at][1][0]], *lines[at][2]) for at in packed(sample[1][0])])
                for sample in map(fields, profile[2])]

    def test_pprof_gets_the_same_figures(self):
        samples = self.samples(SERVER, "work")
        for kind, field in ("caused", "blame_ns"), ("delay", "wait_ns"), ("contentions", "waits"):
            self.assertEqual(sum(values[kind] for values, _, _ in samples), self.document["total"][field])
        _, labels, frames = max(samples, key=lambda sample: sample[0]["delay"])
        self.assertEqual(labels, {"lock": "queue_lock", "thread": "rival"})
        self.assertEqual(frames[0], ("push_job", line_of("server.c", "push_job")))

    def test_realigned_and_huge_frames_are_crossed(self):
        for host in HOSTS:
            stacks = sorted(frames[:4] for _, _, frames in self.samples(host, "odd_frames"))
            self.assertEqual([[name for name, _ in stack] for stack in stacks],
                             [["descend", "realigned", "huge", "odd_frames"]] * 2)
            self.assertEqual([stack[3][1] for stack in stacks],
                             [line_of("wrapped.c", "first"), line_of("wrapped.c", "second")])

    def test_discarded_code_gets_no_blame_and_frame_pointers_serve_without_tables(self):
        self.write("sparse.c", b"""#include <pthread.h>
            static pthread_mutex_t lock;
            void kept(void) { pthread_mutex_lock(&lock); }
            int main(void) { kept(); return pthread_mutex_unlock(&lock); }
            static inline __attribute__((always_inline)) void padding(void) {
            """ + b'__asm__(".skip 16");\n' * 2000 + b"} void discarded(void) { padding(); }")
        for flags in ["-gdwarf-4"], ["-gdwarf-5", "-gz", "-fno-asynchronous-unwind-tables"]:
            self.doorway(*flags, "-ffunction-sections", "-Wl,--gc-sections", "-fPIE", "-pie",
                         "sparse.c", "-o", "sparse", command=os.environ["COMPILER"])
            self.profile("./sparse")
            self.assertEqual([place_of(frame) for frame in self.stack()[:2]],
                             [("kept", "sparse.c", 3), ("main", "sparse.c", 4)])
