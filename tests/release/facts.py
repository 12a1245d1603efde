"""What users of a build can rely on. Each part uses the build, and yields what it saw as lines."""

import json
import os
import re
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

TIMEOUT_S = 120


@dataclass
class Subject:
    source: Path
    build: Path
    host: Path
    stored: Path  # files that the release wrote
    scratch: Path

    def call(self, *words, **variables):
        return subprocess.run(
            words, cwd=self.scratch, env={"PATH": os.environ["PATH"], **variables}, text=True,
            stdin=subprocess.DEVNULL, capture_output=True, timeout=TIMEOUT_S, check=False)

    def output(self, *words, **variables):
        done = self.call(*words, **variables)
        assert done.returncode == 0, f"{words}: status {done.returncode}\n{done.stderr}"
        return done.stdout

    def words(self, line):
        return [self.build / "doorway", *(self.host if w == "HOST" else w for w in line.split())]

    def document(self, line):
        return json.loads(self.output(*self.words(line)))

    def preloaded(self, **variables):
        return self.call(self.host, LD_PRELOAD=str(self.build / "libdoorway.so"), **variables)

    def bench(self, *words):
        return self.output(sys.executable, "-Bm", "driver", *words, HOME=str(Path.home()),
                           PYTHONPATH=str(self.source / "bench"))


def options_in(help_text):
    return re.findall(r"(?m)^ +(?:-\w, )?(--[\w-]+)", help_text)


def fields(value, path):
    """The path of each field, and the type of each that is not null."""
    yield path
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from fields(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from fields(inner, f"{path}[]")
    elif value is not None:
        yield f"{path}: { {bool: 'boolean', str: 'string'}.get(type(value), 'number')}"


def shape(document):
    yield f"{document['format']} has version {document['version']}"
    yield from fields(document, document["format"])


def libraries(subject):
    for library in subject.build / "libdoorway.so", subject.build / "api/libdoorway-locks.so":
        name = re.search(r"SONAME +(\S+)", subject.output("objdump", "-p", library))[1]
        symbols = subject.output("nm", "-D", "--defined-only", "--format=just-symbols", library)
        # A version after a single @ is one that new programs and dlsym do not get.
        yield from (f"{name} exports {symbol.partition('@@')[0]}" for symbol in symbols.split())


def locks(subject):
    for lock in subject.document("list --json")["locks"]:
        name = lock["name"]
        yield f"{name} is listed with " + " ".join(f"{k}={lock[k]}" for k in ("fast", "promise"))
        said = subject.call(*subject.words(f"run --verbose --lock {name} HOST"))
        yield f"{name} runs with status {said.returncode} and {re.findall('lock=[^ ]+', said.stderr)}"
    yield from (f"{name} is named" for name in subject.output(*subject.words("list --names")).split())


def flags(subject):
    for command in "list", "run", "compare", "profile", "report":
        help_text = subject.output(*subject.words(f"{command} --help"))
        yield from (f"{command} offers {option}" for option in options_in(help_text))

    for line in (
        "--help", "--version",
        "run --lock=tree --wait yield --route host_lock=bakery --verbose -- HOST",
        "compare --locks tree,bakery --wait spin --route host_lock=filter --runs 1 --warmup 1 "
        "--timeout 5m --json compare.json --html compare.html -- HOST",
        r"compare --locks all --runs 1 --metric score.(\d+) --higher-is-better HOST",
        r"compare --locks tree --runs 1 --metric score.(\d+) --lower-is-better HOST",
        "profile --top 1 --json profile.json --html profile.html --output records --lock tree "
        "--wait park --route host_lock=bakery -- HOST",
        "report --top 1 --json report.json --html report.html records",
    ):
        yield f"{line}: status {subject.call(*subject.words(line)).returncode}"
    yield from (f"wrote {path.name}" for path in subject.scratch.iterdir())
    settings = json.loads((subject.scratch / "compare.json").read_text())["settings"]
    yield from (f"compare was set to {key}={value}" for key, value in settings.items())


def variables(subject):
    for name, values in {
        "LOCK": ["", " Fast_Tree", "glibc", "wrong"],
        "WAIT": ["park", "yield", "spin", "wrong"],
        "MEMBARRIER": ["0", "1", "wrong"],
        "ROUTES": ["host_lock=tree", "wrong"],
        "PROFILE": ["records", "/dev/null/wrong"],
        "VERBOSE": ["0", "1", "wrong"],
    }.items():
        for value in values:
            done = subject.preloaded(**{"DOORWAY_VERBOSE": "1", f"DOORWAY_{name}": value})
            said = re.findall(r"doorway: lock=\S+ acquisitions=\d+ peak_threads=\d+", done.stderr)
            yield f"DOORWAY_{name}={value}: status {done.returncode} {said}"
    subject.preloaded(DOORWAY_PROFILE="routed", DOORWAY_ROUTES="host_lock=tree")
    for row in subject.document("report --json - routed")["rows"]:
        yield f"DOORWAY_PROFILE shows that DOORWAY_ROUTES put {row['name']} on {row['lock']}"


def statuses(subject):
    scripts = {
        "exits-7": "exit 7",
        "fails-on-a-lock": '[ -z "$DOORWAY_LOCK" ]',
        "kills-itself": "kill -TERM $$",
        "hangs": "exec sleep 600",
    }
    for name, script in scripts.items():
        (subject.scratch / name).write_text(f"#!/bin/sh\n{script}\n")
        (subject.scratch / name).chmod(0o755)
    (subject.scratch / "not-executable").touch()

    programs = "HOST ./exits-7 ./fails-on-a-lock ./kills-itself ./not-executable ./missing".split()
    commands = ["run", "profile", "compare --locks tree --runs 1"]
    for line in (
        *(f"{command} {program}" for command in commands for program in [*programs, "--wrong"]),
        "compare --timeout 10ms ./hangs", "compare --json /dev/null/wrong HOST",
        "run --lock wrong HOST", "report missing", "list wrong", "wrong",
    ):
        status = subject.call(*subject.words(line)).returncode
        yield f"{line}: status {status if status >= 0 else 128 - status}"

    os.mkfifo(subject.scratch / "started")
    with subprocess.Popen([*subject.words("compare sh -c"), "echo >started; exec sleep 600"],
                          cwd=subject.scratch, stdin=subprocess.DEVNULL,
                          stderr=subprocess.DEVNULL) as process:
        (subject.scratch / "started").read_text()
        process.terminate()
    yield f"compare ends by SIGTERM: {process.returncode in (-signal.SIGTERM, 128 + signal.SIGTERM)}"


def documents(subject):
    yield from shape(subject.document("list --json"))
    yield from shape(subject.document(
        r"compare --json - --locks tree --runs 10 --timeout 5m --route host_lock=bakery "
        r"--metric score.(\d+) --higher-is-better HOST"))
    subject.output(*subject.words("profile --json profile.json HOST"))
    profile = json.loads((subject.scratch / "profile.json").read_text())
    # Whether a program deserves a route is advice. The field is promised as "a route, or null".
    assert profile["route"] is None or "=" in profile["route"]
    yield from shape(profile | {"route": None})


def records(subject):
    times = "waits open_waits wait_ns longest_wait_ns estimated_holds estimated_hold_ns".split()
    counts = "mutexes acquisitions failed_tries timeouts".split()

    def figures(part, keys):
        return " ".join(f"{key}={part[key]}" for key in keys)

    for record in (subject.stored / "records").iterdir():
        report = json.loads(subject.output(*subject.words("report --json -"), record))
        yield f"{record.name}: {figures(report, ['overflowed', 'unranked_acquisitions'])}"
        yield f"{record.name}: total {figures(report['total'], counts + times)}"
        for program in report["programs"]:
            yield f"{record.name}: program {figures(program, ['command', 'process_id', 'lock'])}"
        for row in report["rows"]:
            where = f"{record.name}: {row['name']}"
            yield f"{where}: {figures(row, ['static', 'lock', *counts, *times])}"
            yield from (f"{where}: site {figures(site, times)}" for site in row["sites"])


def benchmark(subject):
    yield from (f"offers {option}" for option in options_in(subject.bench("--help")))
    subject.bench(f"--build={subject.build}", "--no-build", "--output=fresh", "--rounds=1",
                  "--milliseconds=2", "--locks=fast-bakery",
                  "--rows=2-20-200,waits-queue-1+1,share-4-*,sleeping,live-1,simulated-2")
    yield from shape(json.loads((subject.scratch / "fresh/results.json").read_text()))

    subject.bench("--render", subject.stored / "benchmark.json", "--output=stored")
    report = (subject.scratch / "stored/report.md").read_text()
    for row in json.loads((subject.stored / "benchmark.json").read_text())["rows"]:
        yield f"stored results show {row['name']}: {row['title'] in report}"


PARTS = {part.__name__: part for part in (
    libraries, locks, flags, variables, statuses, documents, records, benchmark)}
