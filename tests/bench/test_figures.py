"""From made-up samples to ratios and verdicts."""

import json
import random
import tempfile
import unittest
from pathlib import Path

from driver.catalogue import all_rows
from driver.errors import Refusal
from driver.figures import judge, summed_up
from driver.plots import draw_all
from driver.report import markdown
from driver.results import Results, Sample, load, merge, save
from driver.spreads import Spread, interval_of

ROWS = all_rows(seed=1)
CONTEXT = dict.fromkeys("doorway commit date processor cores kernel libc compiler".split(), "x")


def results_of(figure, series):
    samples = [
        Sample(row, lock, round, {figure: value})
        for (row, lock), values in series.items()
        for round, value in enumerate(values)
    ]
    return Results(CONTEXT, ROWS, list(dict.fromkeys(lock for _, lock in series)), samples)


class Figures(unittest.TestCase):
    def test_ratios_are_paired_by_round(self):
        # The ratio of the medians would be 3, and would meet the target of 1.6.
        row = "sqlite-4"
        series = {(row, "glibc"): [10, 20, 100, 0], (row, "fast-bakery"): [10, 60, 150, 60]}
        results = results_of("per_second", series)
        [verdict] = judge(results)
        self.assertEqual((verdict.figure, verdict.met), (Spread(1.25, 1.5, 2.25), False))
        self.assertRegex(markdown(results, []), r"1\.50 \| 1\.25–2\.25 \| +≥ 1\.6 \| \*\*missed")

    def test_the_worst_run_decides_a_share(self):
        series = {
            ("share-64-20-200", "fast-bakery"): [1, 1, 0.4, 1, 1],
            ("share-64-20-200", "bakery"): [1, 0.8, 1, 1, 1],
        }
        verdicts = judge(results_of("least_share", series))
        self.assertEqual([(v.figure.median, v.met) for v in verdicts], [(0.4, False), (0.8, True)])

    def test_cpu_use_and_growth_are_bounded_from_above(self):
        for busy, met in (0.01, True), (0.9, False):
            series = {("sleeping-holder", "fast-bakery"): [busy]}
            self.assertEqual([v.met for v in judge(results_of("cores_busy", series))], [met])
        for slowdown, met in (16, True), (256, False):
            series = {("live-64", "bakery"): [slowdown], ("live-1024", "bakery"): [1]}
            self.assertEqual([v.met for v in judge(results_of("per_second", series))], [met])

    def test_cpu_time_is_compared_for_each_request(self):
        samples = [
            Sample("pairs-1-asleep", "glibc", 0, {"per_second": 1000, "cores_busy": 0.5}),
            Sample("pairs-1-asleep", "fast-bakery", 0, {"per_second": 500, "cores_busy": 0.5}),
        ]
        [verdict] = judge(Results(CONTEXT, ROWS, ["glibc", "fast-bakery"], samples))
        self.assertEqual((verdict.figure.median, verdict.met), (2, False))

    def test_each_random_load_is_judged_against_its_faster_glibc(self):
        first, second = (row.name for row in ROWS[:2])
        speeds = {
            first: {"glibc": 1, "glibc-adaptive": 16, "nsync": 99, "fast-bakery": 8},
            second: {"glibc": 1, "glibc-adaptive": 0.5, "fast-bakery": 8},
        }
        series = {(row, lock): [v] for row, locks in speeds.items() for lock, v in locks.items()}
        mean, worst = summed_up(judge(results_of("per_second", series)))
        self.assertAlmostEqual(mean.figure.median, 2)
        self.assertEqual((mean.met, worst.figure.median, worst.met), (True, 0.5, False))

    def test_a_variant_is_set_against_its_own_twin(self):
        speeds = {"": 9, "@alone": 10, "@old": 2, "@old@alone": 5}
        series = {("scaling-2/1/20/20", f"fast-bakery{twin}"): [v] for twin, v in speeds.items()}
        report = markdown(results_of("per_second", series), [])
        self.assertRegex(report, r"throughput over alone \| +0\.40 \| +0\.90 \|.* met")

    def test_delays_and_costs_are_bounded_from_above(self):
        def verdicts(figure, row, **values):
            series = {(row, lock.replace("_", "-")): [value] for lock, value in values.items()}
            return [(v.figure.median, v.met) for v in judge(results_of(figure, series))]

        self.assertEqual(verdicts("wait_p99_ns", "server-8-200", glibc=1, fast_bakery=2), [(2, False)])
        self.assertEqual(verdicts("per_second", "sweep", fast_bakery=2e7), [(50, True)])
        series = {("tie", "fast-bakery"): [1], ("tie", "fast-bakery@no-idle"): [4]}
        [tie] = judge(results_of("per_second", series))
        self.assertEqual((tie.figure.median, tie.met), (4, False))

    def test_the_growth_of_cpu_time_is_set_against_that_on_glibc(self):
        speeds = {"glibc": 1, "glibc@16-threads": 4, "fast-bakery": 2, "fast-bakery@16-threads": 16}
        samples = [
            Sample("rw-herd-normal", lock, 0, {"per_second": speed, "cores_busy": 1})
            for lock, speed in speeds.items()
        ]
        [verdict] = judge(Results(CONTEXT, ROWS, list(speeds), samples))
        self.assertEqual((verdict.figure.median, verdict.met), (2, False))

    def test_programs_are_set_against_their_twins_the_right_way_up(self):
        series = {
            ("profiled-pigz", "fast-bakery"): [4],
            ("profiled-pigz", "fast-bakery@profiled"): [3],
            ("rwlocks-in-node", "fast-bakery"): [5],
            ("rwlocks-in-node", "fast-bakery@glibc-rwlocks"): [4],
        }
        results = results_of("per_second", series)
        self.assertEqual([verdict.figure.median for verdict in judge(results)], [1.25, 0.75])
        self.assertRegex(markdown(results, []), r"(?s)workers \| +1\.25 \|.*pigz +\| +0\.75 \|")

    def test_an_interval_holds_the_true_median_19_times_in_20(self):
        self.assertEqual(interval_of([5, 1, 3, 2, 4]), Spread(3, 3, 3))
        self.assertEqual(interval_of(list(range(1, 10))), Spread(2, 5, 8))
        draw = random.Random(1)
        for count in 6, 9, 30:
            spreads = [interval_of([draw.gauss(0, 1) for _ in range(count)]) for _ in range(2000)]
            held = sum(spread.low <= 0 <= spread.high for spread in spreads)
            self.assertTrue(1880 <= held <= 1960, (count, held))

    def test_a_later_result_replaces_a_whole_row(self):
        first = results_of("per_second", {("alone", "glibc"): [1, 1], ("relay", "glibc"): [2]})
        second = results_of("per_second", {("alone", "glibc"): [3]})
        merged = merge([first, second])
        speeds = {row.name: merged.values(row, "glibc", "per_second") for row in merged.rows}
        self.assertEqual(speeds, {"alone": [3], "relay": [2]})
        second.context = CONTEXT | {"cores": "64"}
        self.assertRaisesRegex(Refusal, "different machines", merge, [first, second])

    def test_results_of_the_first_release_open_whole(self):
        path = Path(__file__).with_name("version-1.json")
        results = load(path)
        self.assertEqual(len(judge(results)), 2)
        self.assertIn("throughput over glibc-pi", markdown(results, []))
        with tempfile.TemporaryDirectory() as directory:
            copy = Path(directory) / "results.json"
            save(results, copy)
            saved = json.loads(copy.read_text())
        for target in saved["rows"][0]["targets"]:
            self.assertEqual(target.pop("figure"), "speed")
        self.assertEqual(saved, json.loads(path.read_text()))

    def test_targets_of_the_first_release_bound_the_figures_that_they_did(self):
        results = load(Path(__file__).parents[1] / "release/0.1.0/benchmark.json")
        figures = {row.section: target.figure for row in results.rows for target in row.targets}
        self.assertEqual(figures, {"throughput": "speed", "fairness": "share", "sleeping": "busy"})

    def test_runs_that_made_no_progress_give_no_ratio_and_no_plot(self):
        rows, locks = ("alone", "live-1", "live-4"), ("glibc", "fast-bakery")
        results = results_of("per_second", {(row, lock): [0] for row in rows for lock in locks})
        with tempfile.TemporaryDirectory() as directory:
            self.assertEqual(draw_all(results, Path(directory)), [])
        self.assertNotIn("## Targets", markdown(results, []))


unittest.main()
