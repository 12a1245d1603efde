"""Locks to try, which come from the manual, and a test case with a cache of its own."""

import json
import re
import xml.etree.ElementTree as ElementTree

from harness import SOURCE, Case


def blocks(page):
    """Each block of code, with its language and the text before it."""
    text = (SOURCE / "docs" / page).read_text(encoding="utf-8")
    return re.findall(r"(?ms)(.*?)^```(\w+)\n(.*?)^```$", text)


def changed(text, old, new):
    assert old in text, old
    return text.replace(old, new)


def patched(text, diff):
    lines = diff.splitlines(keepends=True)
    old, new = ("".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
    return changed(text, old, new)


def locks_in(page):
    return [code for _, language, code in blocks(page) if language == "c"]


def example(name):
    return (SOURCE / "examples/locks" / f"{name}.c").read_text()


DIJKSTRA = changed(locks_in("adding-a-lock.md")[0], "dijkstra_algorithm", "mine_algorithm")
PLAIN, PETERSON = locks_in("lesson.md")
UNFENCED = re.sub(r" *fence\(\);.*\n", "", PETERSON)
NO_LOCK = changed(DIJKSTRA, "    for (;;) {", "    while (!lock) {").replace(
    "    }\n}\n\nstatic void dijkstra_unlock", "    }\n    return true;\n}\n\nstatic void dijkstra_unlock"
)


class StudentCase(Case):
    def start(self, *words, env=None, **options):
        return super().start(*words, env={"HOME": str(self.folder), **(env or {})}, **options)

    def save(self, text, name="mine.c"):
        self.write(name, text.encode())
        return name

    def load_json(self, name):
        return json.loads(self.read(name))

    def drawings(self, page):
        """The page's SVG elements, which must be well formed."""
        found = re.findall(r"(?s)<svg.*?</svg>", self.read(page))
        return [ElementTree.fromstring(drawing) for drawing in found]
