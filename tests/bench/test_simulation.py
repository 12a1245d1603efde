"""What the simulation must say, whatever the locks' tuning."""

import json
import os
import subprocess
import unittest
from pathlib import Path

BUILD = Path(os.environ["BUILD"])
SIMULATE = BUILD / "bench/simulation/simulate"
LOCKS = json.loads((BUILD / "bench/build.json").read_text())["locks"]


def simulate(lock, cores, **settings):
    arguments = [f"{name}={value}" for name, value in settings.items()]
    return json.loads(subprocess.check_output([SIMULATE, lock, cores, *arguments]))


def speed(lock, cores, inside, outside, **settings):
    load = {"inside": inside, "outside": outside, "lines": 2, "park": 1, "milliseconds": 2}
    return simulate(lock, cores, **load | settings)["per_second"]


class Simulation(unittest.TestCase):
    def test_lines_move_only_when_there_is_a_second_core(self):
        for lock in LOCKS:
            with self.subTest(lock):
                alone = simulate(lock, "1")
                self.assertEqual(alone["transfers"], 0)
                self.assertGreater(alone["steps"], 0)
                self.assertGreater(simulate(lock, "2")["transfers"], 0)

    def test_every_waiter_fetches_a_ticket_locks_line_at_each_handover(self):
        self.assertGreater(simulate("ticket", "16")["transfers"], 14)

    def test_counts_repeat_exactly(self):
        self.assertEqual(simulate("fast-bakery", "4"), simulate("fast-bakery", "4"))
        self.assertEqual(*(speed("fast-bakery", "8", 20, 0, milliseconds=5) for _ in range(2)))

    def test_speed_is_in_simulated_time(self):
        self.assertAlmostEqual(speed("bakery", "1", 9000, 1000), 100_000, delta=2000)

    def test_a_bad_setting_is_named(self):
        for argument in "inside", "inside=", "pause=0", "park=yes", "width=2":
            done = subprocess.run([SIMULATE, "bakery", "2", argument], capture_output=True)
            self.assertEqual(done.returncode, 2)
            self.assertIn(argument.partition("=")[0].encode(), done.stderr)


class Choices(unittest.TestCase):
    """These figures are exact, and the bounds leave room for tuning."""

    def gain_by_slices(self, *load):
        return speed(*load, milliseconds=25) / speed(*load, slices=0)

    def test_slices_pay_when_holds_are_short(self):
        for lock in "fast-bakery", "bakery":
            self.assertGreater(self.gain_by_slices(lock, "2", 20, 100), 1.3, lock)

    def test_slices_cost_little_when_all_should_run(self):
        for lock in "fast-bakery", "bakery":
            self.assertGreater(self.gain_by_slices(lock, "8", 200, 5000), 0.8, lock)

    def test_no_queue_of_sleepers_builds_up_on_many_cores(self):
        for pause in 5, 80:
            with self.subTest(pause=pause):
                self.assertGreater(speed("fast-bakery", "64", 200, 50_000, pause=pause), 1_000_000)
                self.assertGreater(speed("bakery", "12", 2000, 2000, pause=pause), 350_000)


unittest.main()
