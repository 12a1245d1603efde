"""Numbers as the tables and plots show them."""

from math import floor, log10


def number(value: float, digits: int = 3) -> str:
    """Rounds to significant digits, and never shows an exponent."""
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.{max(0, digits - 1 - floor(log10(rounded)))}f}"


def ratio(value: float) -> str:
    if 0.1 <= value < 10:
        return f"{value:.2f}"
    return number(value, 2 if value < 1 else 3)


def duration(ns: float, digits: int = 3) -> str:
    ns = float(f"{ns:.{digits}g}")
    for unit, size in ("s", 1e9), ("ms", 1e6), ("µs", 1e3):
        if ns >= size:
            return f"{number(ns / size, digits)} {unit}"
    return f"{number(ns, digits)} ns"
