"""`profile --lock-order`: deadlocks that could happen."""

import itertools
import random

from profiling import BUILT, KINDS_OF_LOCK, ProfileCase

ORDERS = BUILT / "orders"


def can_deadlock(steps):
    """By brute force: some threads, each stopped within a step, wait for each other in a ring."""
    def clash(one, other):
        return one[1] == other[1] and {one[0], other[0]} != {"r"}

    stops = [(calls[:n], calls[n]) for calls in steps for n in range(1, len(calls))
             if calls[n][0] in "lrw"]
    return any(
        all(any(clash(ring[i - 1][1], held) for held in ring[i][0]) for i in range(size))
        and not any(clash(a, b) for x, y in itertools.combinations(ring, 2) for a in x[0] for b in y[0])
        for size in (2, 3, 4) for ring in itertools.permutations(stops, size))


class LockOrder(ProfileCase):
    def cycles(self, steps, *words):
        self.text = self.profile("--lock-order", *words, ORDERS, *steps.split())
        return [len(cycle) for cycle in self.document["lock_order"]["cycles"]]

    def test_an_inversion_is_shown_with_both_stacks(self):
        for lock in KINDS_OF_LOCK:
            self.assertEqual(self.cycles("lAlB lBlA", "--lock", lock, "--output", lock), [2])
        for step in self.document["lock_order"]["cycles"][0]:
            self.assertEqual([frame["function"] for frame in step["holds"]["stack"][:2]], ["take", "main"])
            self.assertEqual([frame["function"] for frame in step["takes"]["stack"][:3]], ["take", "take", "main"])
        self.assertRegex(self.text, r"Possible deadlock: 2 locks.*\n(.*\n.*orders.c:\d+.*\n){4}")
        self.cycles("lBlA lAlB", "--lock", "glibc", "--output", "again")
        self.assertIn("Possible deadlock", self.report("glibc", "again", "--html", "page.html"))
        self.assertEqual(len(self.document["lock_order"]["cycles"]), 1)
        self.assertIn("Possible deadlock", self.read("page.html"))

    def test_what_makes_a_cycle_safe(self):
        ring = " ".join(f"l{chr(65 + i)}l{chr(65 + (i + 1) % 26)}" for i in range(26))
        for steps, expected in [
            ("lAlB lAlB", []), ("lAlB lBlC lClA", [3]), (ring, [26]), ("lAlClB lBlA", [2]),
            ("lGlAlB lGlBlA", []), ("lGlAlB lHlBlA", [2]), ("lGlAlB lGlBlA lBlA", [2]),
            ("rGlAlB rGlBlA", [2]), ("rGlAlB wGlBlA", []),
            ("lAlB lBtA", []), ("lAlB lBdA", []), ("lAlB tBlA", [2]),
            ("rArB rBrA", []), ("rAwB rBwA", [2]), ("lAlB nB lBlA", []), ("100", []),
            ("lAlBcB", []), ("lAlBcA", [2]),
        ]:
            with self.subTest(steps):
                self.assertEqual(self.cycles(steps), expected)
                self.assertTrue(self.document["lock_order"]["complete"])
                self.assertEqual("No cycle in the order" in self.text, not expected)

    def test_random_programs_are_judged_as_by_brute_force(self):
        draw, verdicts = random.Random(1), set()
        verbs = dict(A="llt", B="lld", C="rw", D="rw")
        for _ in range(25):
            steps = [[draw.choice(verbs[lock]) + lock for lock in draw.sample("ABCD", draw.randint(2, 3))]
                     for _ in range(4)]
            typed = " ".join(map("".join, steps))
            verdicts.add(can_deadlock(steps))
            self.assertEqual(bool(self.cycles(typed)), can_deadlock(steps), typed)
        self.assertEqual(verdicts, {True, False})

    def test_there_is_no_all_clear_past_the_limit_or_without_the_option(self):
        self.assertEqual(self.cycles("600"), [])
        self.assertFalse(self.document["lock_order"]["complete"])
        self.assertNotIn("No cycle in the order", self.text)
        self.assertNotRegex(self.profile(ORDERS, "lAlB", "lBlA"), "Possible deadlock|No cycle")
        self.assertIsNone(self.document["lock_order"])
