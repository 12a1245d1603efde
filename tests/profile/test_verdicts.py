"""The rules in docs/profiling.md, on records whose figures are chosen."""

import shlex

from profiling import ProfileCase
from records import Record

MS = 1_000_000


def figures(holds, hold_ms=0, blame_ms=0, joined_ms=0, long_ms=0, waits=0, wait_ms=0):
    return [holds, hold_ms * MS, MS, blame_ms * MS, joined_ms * MS, long_ms * MS, waits,
            wait_ms * MS, MS]


class Verdicts(ProfileCase):
    def judge(self, lock=b"glibc", cpu_ms=0, spun_ms=0, **site):
        """A run of one second on four processors, in which two threads wait alike."""
        record = Record(command=b"./app\0two words\0", lock=lock)
        stack = record.stack(record.object(b"app"), 0x10)
        record.site(record.origin(stack, lock=lock), stack, figures(**site))
        for thread in (1, 2):
            record.thread(thread, times=(0, site["wait_ms"] * MS // 2, spun_ms * MS // 2))
        self.write("a.record", record.bytes(2, 1000 * MS, cpu_ms * MS, processors=4))
        report = self.report("a.record")
        self.assertEqual(report.startswith("Lock-bound"), self.document["verdict"]["lock_bound"])
        self.assertEqual("--route" in report, self.document["route"] is not None)
        return report

    def outcome(self):
        verdict = self.document["verdict"]
        return (verdict["lock_bound"], round(verdict["most_speedup"], 2), self.document["advice"],
                self.document["route"])

    def test_a_tenth_of_the_run_divides_bound_from_calm(self):
        report = self.judge(holds=10, hold_ms=90, blame_ms=180, long_ms=180, waits=10, wait_ms=180)
        self.assertEqual(self.outcome(), (False, 1.1, None, None))
        self.assertIn("Not lock-bound: in 1.00 s, 2 threads spent 9.0% of their time", report)
        self.judge(holds=10, hold_ms=110, blame_ms=220, long_ms=220, waits=10, wait_ms=220)
        self.assertEqual(self.outcome(), (True, 1.12, "shorten", None))

    def test_busy_processors_leave_nothing_to_gain_unless_they_are_spinning(self):
        short = {"holds": 10**6, "hold_ms": 500, "blame_ms": 900, "waits": 1000, "wait_ms": 1000}
        self.assertIn("processors 95% busy", self.judge(cpu_ms=3800, **short))
        self.assertEqual(self.outcome(), (False, 1.05, None, None))
        self.judge(cpu_ms=3800, spun_ms=1000, **short)
        self.assertEqual(self.outcome()[:3], (True, 1.43, "split"))

    def test_waiting_for_a_free_lock_counts_only_in_a_convoy_or_at_a_busy_lock(self):
        free = {"lock": b"tree", "holds": 10**5, "hold_ms": 10, "blame_ms": 20, "wait_ms": 1000}
        self.judge(waits=1000, **free)
        self.assertEqual(self.outcome(), (False, 1.01, None, None))
        self.judge(waits=50_000, **free)
        self.assertEqual(self.outcome(), (True, 2, "split", "app+0x10=fast-tree"))
        self.judge(waits=1000, **{**free, "hold_ms": 200})
        self.assertEqual(self.outcome()[:3], (True, 2, "split"))

    def test_a_rare_long_hold_among_brief_ones_is_to_be_shortened(self):
        report = self.judge(holds=10**6, hold_ms=300, blame_ms=500, long_ms=490, waits=20, wait_ms=600)
        self.assertEqual(self.outcome(), (True, 1.43, "shorten", None))
        self.assertIn("Its holds average 300 ns, so look for a rare, slow path.", report)

    def test_short_holds_get_a_route_only_to_a_quicker_lock(self):
        short = {"holds": 10**6, "hold_ms": 500, "blame_ms": 900, "waits": 1000, "wait_ms": 1000}
        command = next(line for line in self.judge(**short).splitlines() if "--route" in line)
        self.assertEqual(shlex.split(command), ["doorway", "compare", "--locks", "glibc", "--route",
                                                "app+0x10=fast-bakery", "--", "./app", "two words"])
        self.judge(lock=b"fast-bakery", **short)
        self.assertEqual(self.outcome(), (True, 2, "split", None))

    def test_readers_that_join_get_only_the_blame_that_is_left(self):
        record = Record()
        stacks = [record.stack(0, offset) for offset in (1, 2, 3)]
        origin = record.origin(stacks[0], rwlock=1)
        record.site(origin, stacks[0], figures(1, blame_ms=20, waits=1, wait_ms=100))
        record.site(origin, stacks[1], figures(1, blame_ms=70), reading=True)
        record.site(origin, stacks[2], figures(1000, joined_ms=300), reading=True)
        self.write("a.record", record.bytes(2, 1000 * MS))
        self.report("a.record")
        self.assertEqual({site["stack"][0]["address"]: round(site["blame_ns"] / MS)
                          for site in self.document["rows"][0]["sites"]},
                         {"0x1": 20, "0x2": 70, "0x3": 10})

    def test_polling_with_trylock_gets_no_all_clear(self):
        for acquisitions, tries, is_told in (1000, 5000, True), (10, 99, False), (10**6, 5000, False):
            record = Record()
            record.counts(record.origin(record.stack(0, 1)), acquisitions, tries)
            record.thread(1)
            self.write("a.record", record.bytes(2, 1000 * MS))
            report = self.report("a.record")
            self.assertEqual(f"{tries:,} tries of" in report, is_told, report)
            self.assertNotIn("gain nothing", report)

    def test_a_culprit_that_waits_for_another_lock_points_to_its_holder(self):
        for inner_ms, is_told in (390, True), (100, False), (450, False):
            record = Record()
            file = record.object(b"app")
            nester, hog = record.stack(file, 0x10), record.stack(file, 0x20)
            outer, inner = record.origin(nester), record.origin(hog)
            record.site(outer, nester, figures(9, 400, 900, long_ms=900, waits=9, wait_ms=900))
            record.site(inner, nester, figures(9, waits=9, wait_ms=inner_ms))
            record.site(inner, hog, figures(9, 500, inner_ms, long_ms=inner_ms))
            record.thread(1, times=(0, 500 * MS, 0))
            self.write("a.record", record.bytes(2, 1000 * MS))
            report = self.report("a.record")
            self.assertEqual(self.document["advice"], "shorten")
            self.assertEqual("start with app+0x20" in report, is_told, report)
