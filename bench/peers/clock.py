"""Wall-clock times. Each is the least of several runs, for Costate and for its peers alike."""

import json
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any


def fastest(work: Callable[[], object], runs: int = 25, seconds: float = 1.0) -> float:
    """The least time of `runs` calls, or of as many as fit in `seconds` but at least three."""
    times: list[float] = []
    while len(times) < runs and (len(times) < 3 or sum(times) < seconds):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


@dataclass(frozen=True)
class Pair:
    """The seconds that each side took for one model."""

    ours: float
    theirs: float
    note: str = ""


@dataclass(frozen=True)
class Costate:
    binary: Path

    def command(self, *arguments: object) -> list[str]:
        return [str(self.binary), *map(str, arguments)]

    def text(self, *arguments: object) -> str:
        return subprocess.check_output(self.command(*arguments), text=True, stderr=subprocess.PIPE)

    def json(self, *arguments: object) -> Any:
        return json.loads(self.text(*arguments, "--format", "json"))

    def seconds(self, *arguments: object) -> float:
        """The time of the whole process, from starting it to its end."""
        command, quiet = self.command(*arguments), subprocess.DEVNULL
        return fastest(lambda: subprocess.run(command, stdout=quiet, stderr=quiet, check=True))
