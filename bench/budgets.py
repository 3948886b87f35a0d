#!/usr/bin/env python3
"""Time whole runs of costate, and print each as a share of its budget in budgets.toml."""

import argparse
import os
import shlex
import statistics
import subprocess
import sys
import time
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MOST_RUNS = 15
SECONDS_PER_ROW = 1.0


@dataclass(frozen=True)
class Budget:
    """A command, the exit status that it should have, and what it may take."""

    command: str
    status: int
    ms: float
    mb: float | None


def budgets() -> Iterator[Budget]:
    for row in tomllib.loads((ROOT / "bench/budgets.toml").read_text("utf-8"))["row"]:
        for each in row.get("each", [""]):
            yield Budget(row["command"].replace("{}", each), row.get("exit", 0), row["ms"], row.get("mb"))


def run_once(binary: Path, budget: Budget) -> tuple[float, float]:
    """Milliseconds on the clock, and peak resident megabytes (never below this script's own)."""
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([binary, *shlex.split(budget.command)], cwd=ROOT, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    elapsed = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != budget.status:
        sys.exit(f"costate {budget.command}: exit status {process.returncode}")
    return elapsed * 1e3, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(binary: Path, budget: Budget) -> tuple[float, float]:
    """The median time and the greatest memory of several runs."""
    runs = [run_once(binary, budget)]
    while len(runs) < MOST_RUNS and sum(ms for ms, _ in runs) < SECONDS_PER_ROW * 1e3:
        runs.append(run_once(binary, budget))
    return statistics.median(ms for ms, _ in runs), max(mb for _, mb in runs)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("word", nargs="?", default="", help="run only the commands that hold this")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/costate")
    options = parser.parse_args()
    print("| costate … | ms | of budget | MB | of budget |\n| --- | ---: | ---: | ---: | ---: |")
    within = True
    for budget in (budget for budget in budgets() if options.word in budget.command):
        ms, mb = measure(options.binary.resolve(), budget)
        within &= ms <= budget.ms and (budget.mb is None or mb <= budget.mb)
        memory = "" if budget.mb is None else f"{mb / budget.mb:.2f}"
        print(f"| `{budget.command}` | {ms:.1f} | {ms / budget.ms:.2f} | {mb:.0f} | {memory} |", flush=True)
    return 0 if within else 1


if __name__ == "__main__":
    sys.exit(main())
