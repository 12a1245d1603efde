"""The build directory that is measured, and the machine that it runs on."""

import json
import os
import platform
import re
import subprocess
from datetime import date
from pathlib import Path

from .errors import Failure, Refusal

ROOT = Path(__file__).resolve().parents[2]


def cores() -> int:
    return len(os.sched_getaffinity(0))


def compile_into(directory: Path, with_simulator: bool) -> None:
    targets = ["doorway_preload", "bench_workloads", *["simulate"] * with_simulator]
    for arguments in (
        ["-S", str(ROOT), "-B", str(directory), "-DBUILD_TESTING=ON"],
        ["--build", str(directory), "--parallel", str(cores()), "--target", *targets],
    ):
        done = subprocess.run(["cmake", *arguments], capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise Failure(f"the build failed:\n{done.stdout}{done.stderr}")


def processor() -> str:
    """Virtual machines often give the make alone, and so the family and model follow."""
    facts = dict(re.findall(r"(?m)^(\w[\w ]*?)\s*: (.+)", Path("/proc/cpuinfo").read_text()))
    name: str = facts.get("model name", platform.machine())
    if "cpu family" in facts and "model" in facts:
        return f"{name} (family {facts['cpu family']}, model {facts['model']})"
    if "CPU implementer" in facts and "CPU part" in facts:
        return f"{name} (implementer {facts['CPU implementer']}, part {facts['CPU part']})"
    return name


def commit() -> str:
    try:
        command = ["git", "-C", str(ROOT), "describe", "--always", "--dirty"]
        return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"


class Build:
    def __init__(self, directory: Path) -> None:
        self.directory = directory.resolve()
        self.library = self.directory / "libdoorway.so"
        self.empty_library = self.directory / "bench/workloads/libempty.so"
        self.simulator = self.directory / "bench/simulation/simulate"
        try:
            self.manifest = json.loads((self.directory / "bench/build.json").read_text())
        except OSError as error:
            raise Refusal(f"the benchmark has not been built in {directory}") from error
        self.locks: list[str] = self.manifest["locks"]

    def program(self, family: str, peer: str) -> Path:
        return self.directory / f"bench/workloads/{family}-{peer}"

    def context(self) -> dict[str, str]:
        return {
            "date": date.today().isoformat(),
            "doorway": self.manifest["version"],
            "commit": commit(),
            "processor": processor(),
            "cores": str(cores()),
            "kernel": ".".join(platform.release().split(".")[:2]),
            "libc": " ".join(platform.libc_ver()),
            "compiler": self.manifest["compiler"],
            "load_before": f"{os.getloadavg()[0]:.2f}",
        }
