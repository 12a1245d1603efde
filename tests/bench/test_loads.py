"""Loads as people type them."""

import random
import unittest

from driver.catalogue import all_rows
from driver.errors import Refusal
from driver.loads import Load, parse_load, random_loads


class Loads(unittest.TestCase):
    def test_units_and_spaces_are_understood(self):
        for text in "8/1/500/5000", " 8 / 1 / 500 ns / 5 µs ", "8/1/.5US/0.005ms":
            self.assertEqual(parse_load(text), Load(8, 1, 500, 5000))
        self.assertEqual(parse_load("2/1/0/0/0.1%"), Load(2, 1, 0, 0, 1000))

    def test_a_name_reads_back_as_its_load(self):
        draw = random.Random(1)
        for _ in range(2000):
            writes = draw.choice([None, 0, 1, 10**6, draw.randrange(10**6)])
            threads, mutexes = draw.randint(1, 30_000), draw.randint(1, 10**6)
            load = Load(threads, mutexes, draw.randrange(10**9), draw.randrange(10), writes)
            self.assertEqual(parse_load(str(load)), load)

    def test_a_refusal_names_the_field(self):
        for text, field in [
            ("0/1/20/200", "threads"),
            ("2.5/1/20/200", "threads"),
            ("8us/1/20/200", "threads"),
            ("8//20/200", "mutexes"),
            ("8/1/-20/200", "inside"),
            ("8/1/20/2 weeks", "outside"),
            ("8/1/20/" + "9" * 100, "outside"),
            ("8/1/20/200/101%", "writes"),
        ]:
            with self.subTest(text):
                self.assertRaisesRegex(Refusal, f"{field} must be", parse_load, text)

    def test_no_two_rows_share_a_name(self):
        for seed in range(50):
            rows = all_rows(seed)
            self.assertEqual(len({row.name for row in rows}), len(rows))

    def test_a_seed_decides_the_random_loads(self):
        self.assertEqual(random_loads(1, 24), random_loads(1, 24))
        self.assertFalse(set(random_loads(1, 24)) & set(random_loads(2, 24)))
        for load in random_loads(3, 500):
            self.assertEqual(parse_load(str(load)), load)
            self.assertGreater(load.threads, 1)


unittest.main()
