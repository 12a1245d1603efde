"""Follows the lesson and the page on adding a lock, as their reader would."""

import os
import re
from pathlib import Path

from harness import DOORWAY
from student import StudentCase, blocks, patched


def essence(line):
    """Counts of states differ with the compiler."""
    return " ".join(re.sub(r"(holds|FAILS) +[\d,]+", r"\1", line).split())


class Manual(StudentCase):
    def type_in(self, command, promised):
        path = f"{Path(DOORWAY).parent}:{os.environ['PATH']}"
        out, _ = self.doorway("-o", "pipefail", "-c", command, command="bash", env={"PATH": path},
                              status=int("FAILS" in promised))
        if command.startswith("doorway show"):  # no two are alike
            promised = "\n".join(promised.splitlines()[:1])
        printed = map(essence, out.splitlines())
        for line in promised.splitlines():
            if line != "...":
                self.assertIn(essence(line), printed, f"{command} printed:\n{out}")

    def follow(self, page):
        commands = 0
        for before, language, code in blocks(page):
            if name := re.search(r"Save this as `(.*)`:\s*\Z", before):
                file = self.save(code, name[1])
            elif language == "diff":
                self.save(patched(self.read(file), code), file)
            elif language == "console":
                for command, promised in re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n|\n)*)", code):
                    self.type_in(command, promised)
                    commands += 1
        self.assertEqual(commands, sum(code.count("$ ") for _, _, code in blocks(page)))
        self.assertGreater(commands, 3)

    def test_the_lesson(self):
        self.follow("lesson.md")

    def test_adding_a_lock(self):
        self.follow("adding-a-lock.md")
