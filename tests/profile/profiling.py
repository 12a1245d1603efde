"""What the tests of routes and profiles share. CMakeLists.txt supplies the paths."""

import json
import os
import subprocess
from pathlib import Path

from harness import LIBRARY, Case

HERE = Path(__file__).resolve().parent
BUILT = Path(os.environ["HOSTS"])
SERVER = str(BUILT / "server")
PLUGIN = str(BUILT / "libplugin.so")
STAGED_WAIT_NS = 19_900_000  # 20 ms, less what the profile's clock may be slow
KINDS_OF_LOCK = ("fast-bakery", "bakery", "glibc")


def line_of(file, mark):
    lines = (HERE / "hosts" / file).read_text().splitlines()
    return 1 + next(n for n, line in enumerate(lines) if line.endswith(f"// line: {mark}"))


def place_of(frame):
    return frame["function"], Path(frame["file"]).name, frame["line"]


class ProfileCase(Case):
    def ranked(self, command, *words, **options):
        """Returns the report. The JSON is then in self.document, and by name in self.rows."""
        out, errors = self.doorway(command, "--json", "profile.json", *words, **options)
        self.load("profile.json")
        return errors if command == "profile" else out

    def profile(self, *words, **options):
        return self.ranked("profile", *words, **options)

    def report(self, *words, **options):
        return self.ranked("report", *words, **options)

    def converse(self, *words, **options):
        """Starts the command, with pipes of text that are closed when the test ends."""
        process = self.start(*words, stdin=subprocess.PIPE, text=True, **options)
        for pipe in (process.stdin, process.stdout, process.stderr):
            self.addCleanup(pipe.close)
        return process

    def load(self, name):
        self.document = json.loads(self.read(name))
        self.assertEqual(self.document["format"], "doorway-profile")
        self.assertEqual(self.document["version"], 1)
        self.rows = {row["name"]: row for row in self.document["rows"]}

    def preloaded(self, program, *words, env, **options):
        return self.doorway(*words, command=program, env={"LD_PRELOAD": LIBRARY, **env}, **options)

    def copy(self, source, name, *replacements):
        content = Path(source).read_bytes()
        for old, new in replacements:
            self.assertIn(old, content)
            content = content.replace(old, new)
        return str(self.write(name, content, 0o755))

    def stripped(self, source):
        self.doorway("-o", "stripped", source, command="strip")
        return str(self.folder / "stripped")

    def assert_figures(self, name, **expected):
        self.assertEqual({key: self.rows[name][key] for key in expected}, expected)
