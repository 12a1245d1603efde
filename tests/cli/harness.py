"""Runs the built command in a scratch folder. CMakeLists.txt supplies the paths."""

import contextlib
import ctypes
import json
import os
import pty
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

DOORWAY = os.environ["COMMAND_UNDER_TEST"]
LIBRARY = str(Path(DOORWAY).resolve().with_name("libdoorway.so"))
COUNTER = os.environ["COUNTER"]
STATIC_COUNTER = os.environ["STATIC_COUNTER"]
SOURCE = Path(__file__).resolve().parents[2]
PATIENCE = 120

LOCKS = subprocess.check_output([DOORWAY, "list", "--names"], text=True).split()
A, B = LOCKS[:2]


def shell(script):
    """The script finds its lock in $lock, which is `bare` where the library is not loaded."""
    find_lock = "lock=bare; grep -q libdoorway.so /proc/$$/maps && lock=$DOORWAY_LOCK\n"
    return ["--", "sh", "-c", find_lock + script]


def adopt_orphans():
    set_child_subreaper = 36
    assert ctypes.CDLL(None).prctl(set_child_subreaper, ctypes.c_ulong(1)) == 0


def children():
    for pid in filter(str.isdigit, os.listdir("/proc")):
        with contextlib.suppress(OSError):  # it has just gone
            _, parent, *_ = Path("/proc", pid, "stat").read_bytes().rpartition(b")")[2].split()
            if int(parent) == os.getpid():
                yield int(pid)


def end_descendants():
    """What a test leaves running could write into its folder while that is being removed."""
    with contextlib.suppress(ChildProcessError):
        while True:
            os.waitpid(-1, os.WNOHANG)
            for child in children():
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


class Case(unittest.TestCase):
    def setUp(self):
        adopt_orphans()
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.addCleanup(end_descendants)
        self.folder = Path(scratch.name)

    def start(self, *words, command=DOORWAY, env=None, **options):
        environment = {"PATH": os.environ["PATH"], "TMPDIR": str(self.folder), **(env or {})}
        streams = dict(stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        process = subprocess.Popen(
            [command, *words], cwd=self.folder, env=environment, **{**streams, **options}
        )
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def finish(self, process, status=0):
        """Returns standard output and error, which must be valid UTF-8."""
        out, errors = [(text or b"").decode() for text in process.communicate(timeout=PATIENCE)]
        self.assertEqual(process.returncode, status, out + errors)
        return out, errors

    def doorway(self, *words, status=0, **options):
        return self.finish(self.start(*words, **options), status)

    def on_terminal(self, *words, **options):
        ours, theirs = pty.openpty()
        process = self.start(*words, stdout=theirs, stderr=theirs, **options)
        os.close(theirs)
        shown = b""
        try:
            while piece := os.read(ours, 4096):
                shown += piece
        except OSError:  # how a terminal ends
            pass
        os.close(ours)
        self.finish(process)
        return shown.decode()

    def compare(self, *words, **options):
        """Compares A and B. Returns the table; the JSON is then in self.document and self.rows."""
        table, _ = self.doorway(
            "compare", "--locks", f"{A},{B}", "--runs", "2", "--json", "result.json", *words,
            **options
        )
        self.load("result.json")
        return table

    def load(self, name):
        self.document = json.loads(self.read(name))
        self.rows = {row["lock"]: row for row in self.document["results"]}

    def column(self, field):
        return [row[field] for row in self.document["results"]]

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def write(self, name, content, mode=0o644):
        path = self.folder / name
        path.write_bytes(content)
        path.chmod(mode)
        return path

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)
