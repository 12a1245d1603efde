"""The profile's page, from the records of planted programs."""

import tarfile
from pathlib import Path

from browser import LAPTOP, PHONE, BrowserCase

RECORDS = Path(__file__).resolve().parent.parent / "profile" / "planted.tar.xz"


class ProfilePage(BrowserCase):
    def boxes(self, selector):
        return self.browser.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])]"
            ".map(each => each.getBoundingClientRect().toJSON())", selector)

    def test_the_time_axis_shows_when_and_the_spread_how_long(self):
        with tarfile.open(RECORDS) as archive:
            archive.extractall(self.folder)
        self.doorway("report", "--html", "page.html", "two_phases-on-fast-bakery")
        for size in (LAPTOP, PHONE):
            self.browser.open(self.folder / "page.html", size)
            self.assertEqual(self.browser.faults(), [])
            (axis,), (spell,) = self.boxes(".time-axis"), self.boxes(".time-axis .spell")
            columns = self.boxes(".time-axis .turn")
            # The first half of the run is serial.
            for left in spell["left"], min(column["left"] for column in columns):
                self.assertAlmostEqual((left - axis["left"]) / axis["width"], 0.5, delta=0.06)
            self.assertGreater(max(column["height"] for column in columns), 50)

            labels = self.boxes(".time-axis text")[1:]
            self.assertGreaterEqual(len(labels), 2)
            edges = [edge for label in labels for edge in (label["left"], label["right"])]
            edges = [axis["left"] - 1, *edges, axis["right"] + 1]
            self.assertEqual(edges, sorted(edges))

            shares = dict(zip(self.browser.texts(".spread .name"), self.browser.texts(".spread .number")))
            self.assertGreater(float(shares["10 to 100 ms"].rstrip("%")), 80)
