"""Markdown that also reads well on a terminal."""

from textwrap import fill


def table(heads: list[str], lines: list[list[str]], labels: int = 1) -> str:
    """Columns after the first `labels` hold figures, and are set to the right."""
    if not lines:
        return ""
    widths = [max(3, *map(len, column)) for column in zip(heads, *lines)]
    rule = ["-" * (width - 1) + ("-" if i < labels else ":") for i, width in enumerate(widths)]

    def line(cells: list[str]) -> str:
        padded = (f"{cell:{'<' if i < labels else '>'}{widths[i]}}" for i, cell in enumerate(cells))
        return f"| {' | '.join(padded)} |"

    return "\n".join(map(line, [heads, rule, *lines]))


def part(heading: str, caption: str, *blocks: str) -> str:
    if not any(blocks):
        return ""
    caption = fill(caption.strip(), 100, break_on_hyphens=False)
    return "\n\n".join([f"## {heading}", caption, *filter(None, blocks)])
