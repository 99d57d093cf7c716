"""Times commands side by side."""

import os
import statistics
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryFile
from typing import NamedTuple

Command = Sequence[str | Path]


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run_once(command: Command, folder: Path) -> tuple[float, str]:
    with TemporaryFile("w+") as output:
        start = time.perf_counter()
        status = subprocess.call(command, cwd=folder, stdout=output, stderr=output)
        seconds = time.perf_counter() - start
        output.seek(0)
        text = output.read()
    if status != 0:
        raise SystemExit(f"{' '.join(map(os.fspath, command))} ended with status {status}:\n{text}")
    return seconds, text


def peak_megabytes(command: Command, folder: Path) -> float:
    """Asks GNU time, because a child of this process would start with this process's peak."""
    with NamedTemporaryFile("r") as report:
        run_once(["time", "--format=%M", f"--output={report.name}", *command], folder)
        return int(report.read()) * 1024 / 1e6


def compare(commands: Sequence[Command], rounds: int, folder: Path) -> list[Cost]:
    """The median time of each command. They take turns, so that a slow spell costs them all alike."""
    runs = [[run_once(command, folder) for command in commands] for _ in range(rounds)]
    costs = []
    for index, command in enumerate(commands):
        seconds = statistics.median(run[index][0] for run in runs)
        costs.append(Cost(seconds, peak_megabytes(command, folder), output=runs[0][index][1]))
    return costs
