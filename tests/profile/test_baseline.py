"""`report --baseline`: what grew and what shrank."""

import json
import os

from profiling import BUILT, HERE, SERVER, ProfileCase

SECOND = 10**9


def row(name, symbol=None, **blames):
    sites = [{"stack": [{"function": function}], "blame_ns": seconds * SECOND}
             for function, seconds in blames.items()]
    return {"name": name, "kind": "mutex", "symbol": symbol, "static": bool(symbol), "sites": sites,
            "wait_ns": sum(blames.values()) * SECOND}


class Baseline(ProfileCase):
    def save(self, name, *rows, thread_seconds=100, version=1, **more):
        verdict = {"run_ns": 25 * SECOND, "thread_ns": thread_seconds * SECOND}
        document = {"format": "doorway-profile", "version": version, "verdict": verdict, "rows": rows}
        self.write(name, json.dumps(document | more).encode())

    def changes(self, *words):
        text, _ = self.doorway("report", "--json", "changes.json", "--baseline", *words)
        document = json.loads(self.read("changes.json"))
        self.assertEqual((document["format"], document["version"]), ("doorway-baseline", 1))
        self.total = document["total"]
        self.locks = {lock["name"]: lock["change"] for lock in document["locks"]}
        self.holders = {holder["function"]: holder for holder in document["holders"]}
        return text

    def test_each_kind_of_change_is_named(self):
        self.save("a", row("fixed", "fixed", flush=40), row("worse", "worse", put=2),
                  row("calm", "calm", get=10), row("<old>", "<old>", scan=3))
        self.save("b", row("fixed", "fixed", flush=1), row("worse", "worse", put=9),
                  row("calm", "calm", get=11), row("fresh", "fresh", scan=4))
        text = self.changes("a", "b", "--html", "page.html")
        self.assertEqual(list(self.locks.items()), [("fixed", "shrank"), ("worse", "grew"),
                                                    ("fresh", "new"), ("<old>", "gone"), ("calm", "same")])
        self.assertIn("shrank from 55% to 25% of the threads' time", text)
        self.assertRegex(text, r"40.0 s +40% +1.00 s +1.0% +shrank +flush +fixed")
        self.assertIn("&lt;old&gt;", self.read("page.html"))

    def test_a_queue_of_the_programs_own_counts_and_an_idle_pool_does_not(self):
        waits = [{"kind": "semaphore", "role": role, "wait_ns": 30 * SECOND, "stack": [{"function": role}]}
                 for role in ("queued", "idle")]
        self.save("a", other_waits=waits, client={"metric": 100})
        self.save("b", other_waits=waits[1:], client={"metric": 250})
        self.assertIn("metric went from 100 to 250", self.changes("a", "b"))
        self.assertEqual(self.locks, {"a semaphore in queued": "gone"})

    def test_a_longer_run_is_no_change(self):
        self.save("a", row("lock", "lock", get=10))
        self.save("b", row("lock", "lock", get=30), thread_seconds=300)
        self.changes("a", "b")
        self.assertEqual((self.total["change"], self.locks), ("same", {"lock": "same"}))

    def test_a_lock_is_followed_when_its_name_shifts(self):
        self.save("a", row("first locked in get", get=1, put=20), row("store+0x8", "store", scan=9))
        self.save("b", row("first locked in put", get=1, put=2), row("store+0x30", "store", scan=9))
        self.changes("a", "b")
        self.assertEqual(self.locks, {"first locked in put": "shrank", "store+0x30": "same"})

    def test_names_outlast_a_new_build(self):
        program = self.copy(SERVER, "program")
        self.profile("--output", "before", program, "work")
        blame = self.document["culprit"]["blame_ns"]
        self.doorway("-O0", "-g", "-D_GNU_SOURCE", f"-I{HERE.parents[1]}", HERE / "hosts/server.c",
                     HERE / "hosts/staging.c", "-o", program, command=os.environ["COMPILER"])
        self.profile("--output", "after", program, "work")
        for after in "after", "profile.json", next((self.folder / "after").glob("*.record")):
            self.assertNotIn("only by address", self.changes("before", after))
            self.assertNotIn(self.locks["queue_lock"], ("new", "gone"))
            self.assertEqual(self.holders["stage_wait"]["before"]["wait_ns"], blame)
            self.assertIsNotNone(self.holders["stage_wait"]["after"])
        (record,) = (self.folder / "before").iterdir()
        os.truncate(record, 64 * int.from_bytes(record.read_bytes()[12:16], "little"))
        self.assertIn("only by address", self.changes("before", "after"))

    def test_a_record_of_the_first_version_serves(self):
        self.assertIn("much the same", self.changes(*[HERE / "version-1.record"] * 2))

    def test_bad_input_is_refused(self):
        self.save("good")
        self.save("newer", version=2)
        self.write("torn", b'{"format": ')
        self.write("other", b'{"format": "doorway-compare", "version": 1}')
        for words, cause in [(["good"], "only one profile"), (["absent", "good"], "cannot read"),
                             (["good", "newer"], "version 2"), (["torn", "good"], "is damaged"),
                             (["other", "good"], "is not the JSON"), (["good", BUILT], "holds no"),
                             (["good", "good", "--every", "1"], "--every does not go"),
                             (["good", "torn", "--json", "good"], "good")]:
            self.assertIn(cause, self.doorway("report", "--baseline", *words, status=125)[1])
        self.assertIn("doorway-profile", self.read("good"))
