import html.parser
import os
import random
import shlex
from pathlib import Path

from profiling import HERE, SERVER, ProfileCase
from records import CELL, Record

FIXTURE = HERE / "version-1.record"  # of `server work`, with the hole cut off
HOTTEST, WAIT_NS = "server+0x63e0", 21_307_907


class Page(html.parser.HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data


class Reading(ProfileCase):
    def test_a_record_of_version_1_still_opens(self):
        self.report(FIXTURE)
        self.assertEqual(self.document["programs"][0]["command"], ["./server", "work"])
        counts = [(row["mutexes"], row["acquisitions"]) for row in self.document["rows"]]
        self.assertEqual(counts[:3], [(1, 2), (1, 1000), (500, 500)])
        self.assert_figures(HOTTEST, lock="fast-bakery", waits=1, wait_ns=WAIT_NS)
        self.assertEqual(self.document["total"]["mutexes"], 512)

    def test_a_record_of_version_2_gives_the_figures_that_its_release_read(self):
        self.report(HERE / "version-2.record")
        total = {"mutexes": 512, "acquisitions": 2004, "waits": 1, "wait_ns": 21259593,
                 "longest_wait_ns": 21259593, "estimated_holds": 2004,
                 "estimated_hold_ns": 21485499, "longest_hold_ns": 21395900, "blame_ns": 21183985}
        self.assertEqual({key: self.document["total"][key] for key in total}, total)
        self.assertEqual([row["acquisitions"] for row in self.document["rows"][:3]], [2, 1000, 500])

    def test_a_record_of_version_1_gets_no_verdict_and_says_why(self):
        report = self.report(FIXTURE)
        self.assertIsNone(self.document["verdict"])
        self.assertIn("No verdict", report)
        self.assertIn("version 1 has no holders", report)

    def test_runs_add_up_and_the_same_record_counts_once(self):
        for folder in ("monday", "tuesday"):
            self.profile("--output", folder, SERVER, "repeat", "7")
        self.write("old.record", FIXTURE.read_bytes())
        self.write("new.record", next((self.folder / "monday").iterdir()).read_bytes())
        self.write("._old.record", b"attributes")
        self.report(".", FIXTURE, "monday", "tuesday", "./monday/")
        self.assert_figures(HOTTEST, acquisitions=2, wait_ns=WAIT_NS)
        self.assert_figures("quiet_lock", acquisitions=14)
        self.assertEqual(len(self.document["programs"]), 3)

    def test_a_result_in_place_of_a_record_is_told_what_is_needed(self):
        self.report("--html", "page.html", FIXTURE)
        for name, kind in (("profile.json", "JSON"), ("page.html", "a page")):
            _, errors = self.doorway("report", name, status=125)
            self.assertRegex(errors, f"'{name}' is not a doorway record, but {kind}.*--output DIR")

    def test_a_bad_record_is_named_with_its_fault_and_replaces_nothing(self):
        good = FIXTURE.read_bytes()
        dangling = Record()
        dangling.counts(origin=9, acquisitions=1)
        faults = {
            b"": "is cut short",
            good[:20]: "is cut short",
            good[:-1]: f"is cut short: it has {len(good) - 1} of {len(good)} bytes",
            b"\x1f\x8b" + good: "is not a doorway record",
            Record().bytes(version=4): "is of format version 4.*use a newer one",
            good[:12] + b"\xff" * 4 + good[16:]: "is damaged in its header",
            good.replace(b"work", b"w0rk"): f"is damaged at byte {CELL}",
            dangling.bytes(): f"is damaged at byte {2 * CELL}",
        }
        self.write("a.record", good)
        self.write("old.json", b"old")
        for content, cause in faults.items():
            self.write("b.record", content)
            out, errors = self.doorway("report", "--json", "old.json", ".", status=125)
            self.assertRegex(errors, rf"\Adoorway: './b.record' {cause}.*\n\Z")
            self.assertEqual((out, self.read("old.json")), ("", "old"))

    def test_entries_that_a_killed_writer_left_unfinished_are_passed_over(self):
        record = Record()
        record.entries += bytes(CELL) + b"\0\0\2\0".ljust(2 * CELL, b"x")
        record.counts(record.origin(record.stack(0, 0x1000)), acquisitions=5)
        self.write("a.record", record.bytes())
        self.report("a.record")
        self.assert_figures("first locked in 0x1000", acquisitions=5, patterns=[])

    def test_any_figures_and_addresses_in_a_sound_record_give_a_report(self):
        chance = random.Random(1)
        os.mkfifo(self.folder / "pipe")
        self.write("torn", Path(SERVER).read_bytes()[:3000])
        record = Record(command=b"")
        paths = (SERVER.encode(), b"pipe", b"torn", b".", b"", bytes(FIXTURE))
        files = [0, *map(record.object, paths)]

        def number():
            return chance.choice((0, 2**64 - 1, chance.getrandbits(64), chance.getrandbits(14)))

        for _ in range(2000):
            stack = record.stack(chance.choice(files), number())
            origin = chance.choice((0, record.origin(stack, chance.choice(files), number())))
            record.counts(origin, number())
            record.times(origin, chance.choice((0, stack)), number())
        self.write("a.record", record.bytes())
        self.report("--top", "5000", "--html", "page.html", "a.record")
        self.assertEqual(self.document["total"]["wait_ns"], 2**63 - 1)

    def test_any_threads_and_sites_in_a_sound_record_give_a_report(self):
        chance = random.Random(2)

        def number():
            return chance.choice((0, 2**64 - 1, chance.getrandbits(64), chance.getrandbits(30)))

        record = Record()
        stacks = [0] + [record.stack(0, offset) for offset in range(1, 20)]
        origins = [0] + [record.origin(stack, rwlock=stack % 2) for stack in stacks[1:]]
        sites = [record.site(chance.choice(origins), chance.choice(stacks),
                             [number() for _ in range(9)], reading=chance.random() < 0.3)
                 for _ in range(200)]

        def claim():
            return chance.randrange(60), number(), chance.choice(sites + [0, 1, 2**32 - 1])

        for thread in range(100):
            record.thread(thread, claim(), [claim() for _ in range(chance.randrange(3))],
                          exited=chance.random() < 0.1, times=[number() for _ in range(3)])
        self.write("a.record", record.bytes(version=2, length_ns=number()))
        self.report("--top", "50", "--html", "page.html", "--folded", "stacks", "a.record")
        self.assertTrue(self.document["deadlocks"])
        for row in self.document["rows"]:
            self.assertLessEqual(row["blame_ns"], row["wait_ns"] * 1.000001)

    def test_the_largest_record_is_read_whole(self):
        record = Record()
        file = record.object(b"gone")
        for offset in range(1, 65_001):
            stack = record.stack(file, offset)
            origin = record.origin(stack)
            record.counts(origin, 2)
            record.times(origin, stack, offset)
        self.write("a.record", record.bytes())
        report, _ = self.doorway("report", "--top", "1", "a.record")
        self.assertIn("130,000 acquisitions of 65,000 mutexes", report)
        self.assertIn("64,999 more rows", report)
        self.assertIn(f"first locked in gone+{65_000:#x}", report)

    def test_names_and_commands_stay_text(self):
        program = self.copy(SERVER, "<b>'a\n,=", (b"queue_lock", b'<i>"\x1b[m\xff$*'),
                            (b"push_job", b"<u>&\x07\xc3'x"), (b"stage_wait", b'"><s>;\n 12'),
                            (b"rival\0", b"<img>\0"))
        report = self.profile("--html", "page.html", "--folded", "stacks", program, "work",
                              "<script>\x1b")
        self.assertRegex(self.read("stacks"), r'\A[^\n]*;"><s>:\\x0a 12 \d+\n\Z')
        self.assertEqual(self.document["rows"][0]["name"], '<i>"\x1b[m\\xff$*')
        self.assertEqual(self.document["programs"][0]["command"][2], "<script>\x1b")
        page = Page(self.read("page.html"))
        self.assertFalse(page.tags & {"b", "i", "s", "u", "script", "link", "img"})
        self.assertFalse(page.attributes & {"src", "href"})
        for shown in (report, page.text):
            self.assertIn(r'<i>"\x1b[m\xff$*', shown)
            self.assertIn(r"<u>&\x07\xc3'x", shown)
            self.assertNotRegex(shown, "[\x00-\x09\x0b-\x1f]")

        self.profile("--route", self.document["rows"][0]["patterns"][0] + "=bakery", program, "work")
        self.assertEqual(self.document["rows"][0]["lock"], "bakery")

    def test_json_on_standard_output_moves_the_table_aside(self):
        out, errors = self.doorway("report", "--json", "-", FIXTURE)
        self.write("out.json", out.encode())
        self.load("out.json")
        self.assertIn("Threads waited", errors)

    def test_bad_input_is_refused_before_the_program_runs(self):
        (self.folder / "empty").mkdir()
        (self.folder / "used").mkdir()
        self.write("used/a.record", FIXTURE.read_bytes())
        program = self.write("program", b"#!/bin/sh\necho ran\n", 0o755)
        faults = {
            "profile --output used": "holds the records of an earlier run",
            "profile --output program": "--output: cannot write in 'program': Not a directory",
            "profile --output ''": "no folder is named",
            "profile --output " + "a/" * 300: "longer than 400 bytes",
            "profile --html missing/page.html": "--html: cannot write",
            "profile --json program": "would replace",
            "profile --json x --html ./x": "both name",
            "profile --folded program": "would replace",
            "profile --every 0.01": "--every: '0.01' is not from a tenth of a second",
            "profile --top 0": "--top: '0' is not a whole number from 1",
            "profile --lock bakrey": "did you mean 'bakery'",
            "profile --ouptut r": "did you mean '--output'",
            "report": "no records are named",
            "report missing": "cannot read 'missing': No such file",
            "report empty": "holds no *.record file",
            "report program": "is not a doorway record",
            "report --json used/a.record used": "would replace",
        }
        for line, cause in faults.items():
            words = shlex.split(line) + ([program] if line.startswith("profile") else [])
            out, errors = self.doorway(*words, status=125)
            self.assertEqual(out, "")
            self.assertIn(cause, errors)
        self.assertCountEqual(os.listdir(self.folder), ["empty", "used", "program"])

        out, errors = self.preloaded("echo", "ran", env={"DOORWAY_PROFILE": "program"}, status=125)
        self.assertEqual(out, "")
        self.assertRegex(errors, "DOORWAY_PROFILE: cannot write .*program.*Not a directory")
