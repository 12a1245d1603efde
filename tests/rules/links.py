#!/usr/bin/env python3
"""Fails if a link in a Markdown page leads to no file, or to no heading.

usage: links.py PAGE_OR_FOLDER...
"""

import re
import sys
from pathlib import Path


def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ +(.*)", prose(page))
    words = (re.sub(r"\]\([^)]*\)", "", heading).strip().lower() for heading in headings)
    return {re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in words}


def links(page):
    text = re.sub(r"`[^`]*`", "", prose(page))
    found = re.findall(r'(?:\]\(|(?:src|href)="|\n\[[^]^]+\]: +)([^)"\s]+)', text)
    return [link for link in found if ":" not in link]


def is_alive(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or target.suffix != ".md" or anchor in anchors(target))


def main(*names):
    paths = [Path(name) for name in names]
    pages = [page for path in paths for page in (path.rglob("*.md") if path.is_dir() else [path])]
    found = [(page, link) for page in pages for link in links(page)]
    assert found, "no links were found"
    dead = [f"{page}: dead link to {link}" for page, link in found if not is_alive(page, link)]
    return "\n".join(dead) or None


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
