"""Timing and reporting for the benchmarks that are written in Python."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness import Command


@dataclass(order=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float  # At the peak.
    output: str

    def cells(self) -> list[str]:
        times = [f"{self.seconds:.2f} s", f"{self.cpu_seconds:.2f} s"]
        return [*times, f"{self.megabytes:.0f} MB"]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table(title: str, *headings: str) -> None:
    print(f"\n## {title}\n")
    row(*headings)
    print("|---" * len(headings) + "|")


def cost_of(words: list[str], runs: int) -> Cost:
    """The cost of the fastest of several runs of a program."""
    costs = []
    for _ in range(runs):
        start = time.monotonic()
        # A child of this process would count this process's memory as its own.
        timed = ["/usr/bin/time", "--format", "%U %S %M", *words]
        run = subprocess.run(timed, capture_output=True, text=True)
        seconds = time.monotonic() - start
        if run.returncode != 0:
            sys.exit(run.stderr)
        user, system, kibibytes = map(float, run.stderr.splitlines()[-1].split())
        costs.append(Cost(seconds, user + system, kibibytes * 1024 / 1e6, run.stdout))
    return min(costs)


def seconds_of_refresh(himag: Command, *words: str) -> float:
    start = time.monotonic()
    himag("refresh", *words)
    return time.monotonic() - start


def run_parts(known: list[Callable[[Path], None]]) -> None:
    """Runs the parts that the command line names, or all, each in a new folder."""
    parts = {part.__name__: part for part in known}
    for name in sys.argv[1:]:
        if name not in parts:
            sys.exit(f"there is no part {name}; use {', '.join(parts)}")
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))
