"""Predicted gains, from records of planted programs and from logs whose events are chosen."""

import json
import random
import tarfile

import gains
from profiling import ProfileCase
from records import CPU_TIME, JOIN_SITE, LAST_LIFE, LIFE, WAIT, Record, event

MS = 1_000_000


class Planted(ProfileCase):
    """gains.py has run each program before and after each fix."""

    def setUp(self):
        super().setUp()
        with tarfile.open(gains.RECORDS) as archive:
            archive.extractall(self.folder)
        self.results = json.loads(self.read("gains.json"))

    def lock_of(self, records, name):
        """The program's file is gone, and its names with it."""
        wait_ns = next(result["wait_ns"] for result in self.results
                       if (result["records"], result["lock"]) == (records, name))
        return next(lock for lock in self.document["rows"] + self.document["other_waits"]
                    if lock["wait_ns"] == wait_ns)

    def test_each_prediction_is_close_to_the_gain_that_followed_the_fix(self):
        self.assertEqual(len(self.results), 2 * sum(map(len, gains.PLANTED.values())))
        for result in self.results:
            with self.subTest(**result):
                self.report(result["records"])
                predicted = self.lock_of(result["records"], result["lock"])["speedup"]
                self.assertTrue(gains.is_close(predicted, result["real"]), predicted)

    def test_the_culprit_is_on_the_path_of_the_end_or_of_the_named_threads(self):
        records = "background-on-glibc"
        for words, name in ([], "store_lock"), (["--threads", " 'met*' "], "stats_lock"), (
                ["--threads", "nobody,worker"], "store_lock"):
            self.report(*words, records)
            self.assertEqual(self.document["rows"][0], self.lock_of(records, name))
            self.assertEqual(self.document["culprit"]["row"], 1)
            self.assertGreater(self.document["rows"][0]["speedup"], 3)
        report = self.report("--threads", "Worker", records)
        self.assertRegex(report, "^Cannot tell(.|\n)*matches no thread. The names are: .*metrics")

    def test_a_lock_that_the_end_does_not_wait_for_is_no_culprit(self):
        report = self.report("slack-on-glibc")
        self.assertRegex(report, "^Not lock-bound.*\n.*its end waits for other work too")

    def test_max_wait_is_a_gate_that_counts_every_kind_of_lock(self):
        for records in "one_lock-on-glibc", "hot_row-on-glibc":
            self.doorway("report", "--max-wait", "95", records)
            out, errors = self.doorway("report", "--max-wait", "12.5 %", records, status=1)
            self.assertTrue(out.startswith("Lock-bound"))
            self.assertIn("--max-wait is 12.5%", errors)


class ChosenLogs(ProfileCase):
    def judge(self, waits, length_ms, cpu=(), quota=None, level=0):
        """A server on four processors, whose one worker has those waits, in milliseconds."""
        record = Record()
        stack = record.stack(0, 1)
        waited_ns = sum(to - since for since, to in waits) * MS
        site = record.site(record.origin(stack), stack,
                           [1, waited_ns, MS, waited_ns, 0, waited_ns, 1, waited_ns, MS])
        record.thread(1, times=(0, waited_ns, 0), looks=1)
        record.events(level, [event(WAIT, since * MS, to * MS, (to - since) * MS, site=site)
                              for since, to in waits]
                      + [event(CPU_TIME, 0, time * MS, used * MS) for time, used in cpu])
        if quota:
            record.quota(quota)
        self.write("a.record", record.bytes(3, length_ms * MS, cpu[-1][1] * MS if cpu else 0, 4))
        report = self.report("a.record")
        self.verdict = self.document["verdict"]
        return report

    def test_idle_time_does_not_dilute_a_spell(self):
        waits = [(second * 1000 + at, second * 1000 + at + 75)
                 for second in (20, 70) for at in range(0, 1000, 100)]
        report = self.judge(waits, 100_000)
        self.assertRegex(report, "^Lock-bound at times.*\n.*from 20.0 to 21.0 s, from 70.0 to 71.0 s")
        self.assertAlmostEqual(self.document["rows"][0]["speedup"], 4, delta=0.1)
        self.assertAlmostEqual(self.verdict["most_speedup"], 1.015, delta=0.001)

    def test_one_hiccup_does_not_condemn_a_busy_server(self):
        self.judge([(5000, 5500)], 100_000, cpu=[(100_000, 100_000)])
        self.assertEqual(self.verdict["answer"], "not-lock-bound")

    def test_coarse_samples_of_scattered_waits_make_no_spell(self):
        self.judge([(time, time + 3300) for time in range(0, 1_000_000, 100_000)], 1_000_000, level=3)
        self.assertEqual((self.verdict["answer"], self.verdict["spells"]), ("not-lock-bound", []))

    def test_a_quota_limits_the_processors(self):
        waits = [(time, time + 10) for time in range(0, 1000, 20)]
        for quota, answer, processors in (None, "lock-bound", 4), (1500, "not-lock-bound", 2):
            self.judge(waits, 1000, cpu=[(1000, 1450)], quota=quota)
            self.assertEqual((self.verdict["answer"], self.verdict["processors"]), (answer, processors))

    def test_a_hog_gains_as_its_crew_does_whether_it_starts_first_or_last(self):
        for hog_begins_ms in 1, 5:
            record = Record()
            stack = record.stack(0, 1)
            waited_ns = 3 * 990 * MS
            site = record.site(record.origin(stack), stack,
                               [4, 1000 * MS, 8 * MS, waited_ns, 0, waited_ns, 3, waited_ns, 990 * MS])
            events = [event(LAST_LIFE, 0, 1000 * MS, 1000 * MS),
                      event(LIFE, hog_begins_ms * MS, 995 * MS, 0, thread=2, other=1, lane=1)]
            for thread in 3, 4, 5:
                events += [event(LIFE, 2 * MS, 998 * MS, 0, thread=thread, other=1, lane=thread - 1),
                           event(WAIT, 3 * MS, 993 * MS, 990 * MS, 993 * MS, site=site, thread=thread,
                                 other=2, others_site=site, lane=thread - 1)]
            joins = record.site(0, stack, [0, 0, 0, 0, 0, 0, 1, 993 * MS, 993 * MS], kind=JOIN_SITE)
            record.events(0, events + [event(WAIT, 6 * MS, 999 * MS, 993 * MS, 998 * MS, site=joins, other=5)])
            self.write("a.record", record.bytes(3, 1000 * MS, 0, 8))
            self.report("a.record")
            self.assertAlmostEqual(self.document["rows"][0]["speedup"], 3.9, delta=0.2)

    def test_any_events_in_a_sound_record_give_a_report(self):
        for seed in range(8):
            chance = random.Random(seed)

            def number():
                return chance.choice((0, 2**64 - 1, chance.getrandbits(64), *[chance.getrandbits(30)] * 9))

            record = Record()
            stacks = [0] + [record.stack(0, offset) for offset in range(1, 6)]
            origins = [0] + [record.origin(stack) for stack in stacks[1:]]
            sites = [0, 1, 2**32 - 1] + [
                record.site(chance.choice(origins), chance.choice(stacks), [number() for _ in range(9)],
                            kind=chance.choice((7, 7, 8, 10, 11, 12, 13, 14))) for _ in range(30)]
            for thread in range(4):
                record.thread(thread, (1, number(), chance.choice(sites)), looks=number())
            for level in (0, 0, 1, 3, 9):
                record.events(level, [
                    event(chance.choice((WAIT, WAIT, WAIT, LIFE, LAST_LIFE, CPU_TIME, 99)),
                          *sorted((number(), number())), number(), number(), number(),
                          chance.choice(sites), chance.randrange(6), chance.randrange(6),
                          chance.choice(sites), chance.choice(sites), chance.choice((0, 1, 65535)))
                    for _ in range(63)])
            self.write("a.record", record.bytes(3, chance.choice((2**30, 2**30, number())), number(), seed % 3))
            self.report("--html", "page.html", "--trace", "trace.json", "a.record")
            json.loads(self.read("trace.json"))
            for row in self.document["rows"]:
                self.assertTrue(1 <= row["speedup"] <= self.document["verdict"]["speedup"] <= 1001, seed)
