"""The JSON and the page, and how they are saved."""

import csv
import html
import json
import os
import re
import resource
import signal
import statistics
from html.parser import HTMLParser

from harness import A, B, COUNTER, SOURCE, Case, shell


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def of_class(self, name):
        return [found for _, found in self.elements if found.get("class") == name]


def keys_in(value):
    if isinstance(value, list):
        return {key for item in value for key in keys_in(item)}
    return set(value) | keys_in(list(value.values())) if isinstance(value, dict) else set()


class Results(Case):
    def test_json_has_a_version_and_summaries_of_its_values(self):
        self.compare("--runs", "5", COUNTER)
        self.assertEqual((self.document["format"], self.document["version"]), ("doorway-compare", 1))
        self.assertEqual(self.document["command"], [COUNTER])
        self.assertEqual(self.column("preloaded"), [False, True, True])
        for wall in self.column("wall_seconds"):
            self.assertEqual(len(wall["values"]), 5)
            self.assertAlmostEqual(wall["mean"], statistics.mean(wall["values"]))
            self.assertAlmostEqual(wall["median"], statistics.median(wall["values"]))
            self.assertAlmostEqual(wall["stddev"], statistics.stdev(wall["values"]))

    def test_the_manual_names_every_field(self):
        self.compare("--metric", r"\d+", "--lower-is-better", COUNTER)
        manual = (SOURCE / "docs/command.md").read_text(encoding="utf-8")
        keys = keys_in([self.document, json.loads(self.doorway("list", "--json")[0])])
        self.assertEqual([key for key in keys if f"`{key}`" not in manual], [])

    def test_json_on_standard_output_stands_alone(self):
        out, errors = self.doorway("compare", "--locks", A, "--json", "-", COUNTER)
        self.assertEqual(json.loads(out)["results"][1]["runs"], 10)
        self.assertIn("ratio to glibc", errors)

    def test_the_page_plots_every_run_and_needs_nothing_else(self):
        program = shell(f"case $lock in bare) echo 20;; {A}) echo 10;; {B}) echo 30;; esac")
        self.compare("--html", "page.html", "--metric", r"\d+", "--lower-is-better", *program)
        markup = self.read("page.html")
        self.assertNotRegex(markup, r"<script|<link|src=|href=|url\(|@import|\bnan\b")
        page = Page(markup)
        self.assertEqual(len(page.of_class("run")), 6)
        self.assertEqual(len(page.of_class("interval")), 2)
        glibc, a, b = (float(dot["cx"].rstrip("%")) for dot in page.of_class("estimate"))
        self.assertTrue(0 < a < glibc < b < 100)
        self.assertEqual(page.of_class("beyond"), [])

    def test_an_interval_that_leaves_the_axis_is_marked(self):
        program = shell(f"echo >>$lock; [ $lock = {A} ] && wc -l <$lock || echo 2")
        self.compare("--html", "page.html", "--metric", r"\d+", "--lower-is-better", *program)
        marks = Page(self.read("page.html")).of_class("beyond")
        self.assertEqual([mark["x"] for mark in marks], ["0%", "100%"])

    def test_awkward_text_stays_text(self):
        awkward = b"</title><script>\"&\x1b[31m\xff"
        shown = '</title><script>"&\\x1b[31m\\xff'
        program = shell(f'if [ $lock = {A} ]; then printf %s "$0" >&2; exit 1; fi')
        table = self.compare("--html", "page.html", *program, awkward, status=1)
        self.assertIn(shown, table)
        self.assertEqual(self.document["command"][-1], '</title><script>"&\x1b[31m\\xff')
        page = Page(self.read("page.html"))
        self.assertNotIn("script", [tag for tag, _ in page.elements])
        self.assertEqual(page.text.count(shown), 3)  # title, command and failure

    def test_csv_has_the_figures_of_the_json(self):
        self.compare("--runs", "5", "--csv", "table.csv", COUNTER)
        lines = list(csv.DictReader(self.read("table.csv").splitlines()))
        self.assertEqual([line["lock"] for line in lines], self.column("lock"))
        self.assertEqual([line["acquisitions"] for line in lines], ["", "2000", "2000"])
        for line, row in zip(lines[1:], self.document["results"][1:]):
            self.assertAlmostEqual(float(line["wall_seconds"]), row["wall_seconds"]["mean"])
            self.assertAlmostEqual(float(line["ratio_high"]), row["ratio"]["high"])
            self.assertAlmostEqual(float(line["longest_wait_seconds"]), row["longest_wait_seconds"])
            self.assertEqual(line["verdict"], row["verdict"])
        manual = (SOURCE / "docs/command.md").read_text(encoding="utf-8")
        self.assertEqual([heading for heading in lines[0] if f"`{heading}`" not in manual], [])

    def test_a_spreadsheet_finds_no_formula(self):
        for name in "=1+1", "+1", "-1", "@SUM":
            self.write(name, f'[ "$DOORWAY_LOCK" != {A} ] || ! echo \'a,"b"\' >&2'.encode(), 0o755)
            self.compare("--csv", "table.csv", "--", name, "x\n=2", env={"PATH": "."}, status=1)
            line = list(csv.DictReader(self.read("table.csv").splitlines()))[1]
            self.assertEqual(line["command"], f"'{name} $'x\\x0a=2'")
            self.assertEqual(line["failure"], 'exited with status 1: a,"b"')

    def test_markdown_has_the_table_and_text_stays_text(self):
        awkward = "<b>|*a*_b_`c`[d](e)~f~&lt;\\$g$#1"
        program = shell(f'if [ $lock = {A} ]; then printf %s "$0" >&2; exit 1; fi')
        markdown, table = self.doorway("compare", "--locks", f"{A},{B}", "-r2", "--markdown", "-",
                                       *program, awkward, status=1)
        rows, prose = markdown.split("\n\n", 1)
        headings, rule, *cells = [row.strip("| ").split(" | ") for row in rows.splitlines()]
        self.assertRegex(rule[0], r"\A(--[-:]\|)+---\Z")
        self.assertEqual([headings, *cells], [re.split("  +", row) for row in table.splitlines()[:4]])
        self.assertNotRegex(re.sub(r"\\.", "", prose), r"[<>|*_`\[\]~$#]")
        self.assertEqual(html.unescape(re.sub(r"\\(.)", r"\1", prose)).count(awkward), 2)

    def test_a_replaced_result_keeps_its_link_and_mode(self):
        target = self.write("target", b"old", 0o600)
        (self.folder / "result.json").symlink_to(target)
        self.compare("true")
        self.assertEqual(json.loads(self.read("target")), self.document)
        self.assertEqual(target.stat().st_mode & 0o777, 0o600)

    def test_a_log_behind_a_descriptor_is_added_to(self):
        for path, stream in ("/dev/stdout", "stdout"), ("/dev/stderr", "stderr"), ("/dev/fd/2", "stderr"):
            with self.write("log", b"earlier\n").open("a") as log:
                self.doorway("compare", "--locks", A, "--runs", "1", "--json", path, "true",
                             **{stream: log})
            earlier, document = self.read("log").split("\n", 1)
            self.assertEqual((earlier, json.loads(document)["command"]), ("earlier", ["true"]))

    def test_a_write_that_fails_keeps_the_old_result_and_shows_the_table(self):
        def allow_only_small_files():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))

        self.write("old.json", b"old")
        table, errors = self.doorway("compare", "--locks", A, "--json", "old.json", "true",
                                     preexec_fn=allow_only_small_files, status=125)
        self.assertIn("cannot write 'old.json': File too large", errors)
        self.assertIn("ratio to glibc", table)
        self.assertEqual(self.read("old.json"), "old")
        self.assertEqual(os.listdir(self.folder), ["old.json"])
