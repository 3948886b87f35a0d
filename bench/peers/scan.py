"""A point of `scan` against Costate's own single solve on one core."""

import json
import os
import subprocess

from clock import Costate, Pair
from spec import Spec, require_close

POINTS = 201


def compare(costate: Costate, spec: Spec) -> Pair:
    """The first rate of transmission goes from half its value to one and a half times it."""
    name, value = next(item for item in spec.parameters.items() if item[0].startswith("beta"))
    scan = ["scan", spec.path, "--vary", f"{name}={value / 2}:{3 * value / 2}:{POINTS}", "--measure", "objective"]
    one_core = ["taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))]
    single = json.loads(subprocess.check_output([*one_core, *costate.command("time", "solve", spec.path)]))
    require_close("J", costate.json(*scan)["rows"][POINTS // 2]["objective"], single["objective"], 1e-5)
    return Pair(costate.seconds(*scan) / POINTS, single["seconds"], f"{POINTS} values of {name}")
