"""Starting a process with no variable that could change what it measures."""

import os
import subprocess
from pathlib import Path

from .errors import Failure

GRACE_SECONDS = 60.0  # by which a run may outlast its time


def environment_with(variables: dict[str, str]) -> dict[str, str]:
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("DOORWAY_", "LD_PRELOAD", "BENCHMARK_"))
    }
    return inherited | variables


def execute(
    command: list[str], variables: dict[str, str], timeout: float, folder: Path | None = None
) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            env=environment_with(variables),
            cwd=folder,
            timeout=timeout,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )
    except OSError as error:
        raise Failure(f"cannot run {command[0]}: {error.strerror}") from error
