"""The command line."""

import argparse
import random
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from . import programs, report
from .build import ROOT, Build, compile_into
from .catalogue import GROUPS, all_rows, row_for
from .contenders import Roster, select
from .errors import Failure, Refusal
from .figures import judge
from .loads import parse_load
from .markdown import table
from .results import Results, load, merge, save
from .rows import Row, adjusted
from .schedule import Run, plan_runs, run_all

PLOTTED_SECTIONS = ("programs", "random", "scaling", "plain", "growth", "simulation")


def positive(text: str) -> int:
    if not text.strip().isdecimal() or not 1 <= int(text) <= 100_000:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 to 100000, not {text!r}")
    return int(text)


def words(text: str) -> list[str]:
    return text.replace(",", " ").split() or [text]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/bench",
        description="Measures doorway's locks beside their peers; see docs/benchmark.md.",
    )
    add = parser.add_argument
    add(
        "loads",
        nargs="*",
        metavar="LOAD",
        help="THREADS/MUTEXES/INSIDE/OUTSIDE, as in 8/1/20/200; add /1%% for a reader-writer lock",
    )
    add("--rows", type=words, action="extend", help="rows, sections, groups or patterns")
    add("--missed", type=Path, metavar="JSON", help="the rows that missed a target there")
    add("--locks", type=words, action="extend", help="locks, groups or patterns, with commas")
    add("--seed", type=positive, metavar="N", help="of the random loads; by default a new one")
    add("--rounds", type=positive, metavar="N", help="rounds of each row")
    add("--milliseconds", type=positive, metavar="N", help="the length of each run")
    add(
        "--versus",
        action="append",
        metavar="NAME=CHANGE",
        help="also run our locks from another library, or with a DOORWAY_VARIABLE=VALUE",
    )
    add("--list", action="store_true", help="show what would run, and stop")
    add("--render", type=Path, nargs="+", metavar="JSON", help="tables and plots of saved results")
    add("--figures", type=Path, metavar="DIR", help="also copy the plots there")
    add("--output", type=Path, metavar="DIR", help="default: a new folder in BUILD/bench/results")
    add("--build", type=Path, default=ROOT / "build", help="the build directory")
    add("--no-build", action="store_true", help="measure the build directory as it is")
    parser.set_defaults(seed=random.randint(1, 100_000))
    return parser.parse_intermixed_args()


@contextmanager
def reading(*paths: Path) -> Iterator[None]:
    try:
        yield
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise Refusal(f"{' or '.join(map(str, paths))} is damaged: {error!r}") from error


def rows_missed_in(path: Path, known: list[Row]) -> list[Row]:
    """As the catalogue has them, or else as they were saved."""
    by_name = {row.name: row for row in known}
    with reading(path):
        missed = [verdict.row for verdict in judge(load(path)) if not verdict.met]
    if not missed:
        raise Refusal(f"no target was missed in {path}")
    return [by_name.get(row.name, row) for row in missed]


def choose_rows(options: argparse.Namespace) -> list[Row]:
    known = all_rows(options.seed)
    names = [row.name for row in known]
    groups = {row.section: [r.name for r in known if r.section == row.section] for row in known}
    groups |= {name: select("row", words(rows), names, groups) for name, rows in GROUPS.items()}
    default = [] if options.loads or options.missed else ["main"]
    chosen = select("row", options.rows or default, names, groups)
    rows = [row for row in known if row.name in chosen]
    typed = [text for argument in options.loads for text in argument.strip(", ").split(",")]
    rows += [row_for(parse_load(text)) for text in typed]
    if options.missed:
        rows += rows_missed_in(options.missed, known)
    return list({row.name: row for row in rows}.values())


def list_runs(rows: list[Row], runs: list[Run]) -> None:
    lines = [
        [row.section, row.name, row.title, str(row.rounds), str(sum(r.row is row for r in runs))]
        for row in rows
    ]
    print(table(["section", "row", "title", "rounds", "runs"], lines, 3))
    print(f"\nAbout {sum(run.expected_seconds() for run in runs):.0f} s on a quiet machine.")


def render(results: Results, directory: Path, figures: Path | None) -> None:
    print(report.markdown(results, []), flush=True)

    plots = []
    if any(map(results.section, PLOTTED_SECTIONS)):
        from .plots import draw_all  # matplotlib takes a second to load

        plots = draw_all(results, directory)
    (directory / "report.md").write_text(report.markdown(results, plots), encoding="utf-8")
    print(f"These tables and their plots: {directory / 'report.md'}")
    if figures:
        figures.mkdir(parents=True, exist_ok=True)
        for name in plots:
            shutil.copyfile(directory / f"{name}.svg", figures / f"{name}.svg")


def new_folder(options: argparse.Namespace) -> Path:
    directory: Path = options.build / f"bench/results/{datetime.now():%Y%m%d-%H%M%S}"
    return directory


def render_saved(options: argparse.Namespace) -> None:
    first, *others = options.render
    beside = first if first.is_dir() else first.parent
    directory = options.output or (new_folder(options) if others else beside)
    with reading(*options.render):
        results = merge([load(path) for path in options.render])
        directory.mkdir(parents=True, exist_ok=True)
        render(results, directory, options.figures)


def benchmark(options: argparse.Namespace) -> None:
    rows = choose_rows(options)
    if not options.no_build:
        print(f"Building in {options.build}", file=sys.stderr)
        compile_into(options.build, any(row.is_simulated for row in rows))
    build = Build(options.build)
    roster = Roster(build, options.locks or [], options.versus or [])
    rows = [adjusted(row, options.rounds, options.milliseconds, roster.builds) for row in rows]
    runs = plan_runs(rows, roster)
    if options.list:
        list_runs(rows, runs)
        return

    programs.install([row.program for row in rows if row.program])
    directory = options.output or new_folder(options)
    directory.mkdir(parents=True, exist_ok=True)
    results = Results(build.context(), rows, roster.in_order({run.lock for run in runs}))
    if any(row.section == "random" for row in rows) and not options.missed:
        results.context["seed"] = str(options.seed)
        print(f"The random loads are those of --seed {options.seed}", file=sys.stderr)
    try:
        run_all(runs, build, roster, results)
    finally:
        if results.samples:
            save(results, directory / "results.json")
            render(results, directory, options.figures)


def main() -> int:
    options = parse_options()
    try:
        if options.render:
            render_saved(options)
        else:
            benchmark(options)
    except (Refusal, Failure, OSError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 2 if isinstance(error, Refusal) else 1
    except KeyboardInterrupt:
        return 130
    return 0


sys.exit(main())
