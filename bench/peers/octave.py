"""`solve` against its own exported sweep under Octave."""

import re
import subprocess

from clock import Costate, Pair
from spec import Spec, require_close


def compare(costate: Costate, spec: Spec) -> Pair:
    """Octave times the script itself, without its start-up and without the plots."""
    sweep, _ = costate.text("export", spec.path, "--to", "matlab").split("%% Plots")
    script = f"tic;\n{sweep}\nfprintf('seconds = %g\\n', toc);\n"
    octave = ["octave-cli", "--no-init-file", "--quiet", "--eval", script]
    printed = subprocess.check_output(octave, text=True, stderr=subprocess.PIPE)
    values = dict(re.findall(r"^(\w+) = (\S+)$", printed, re.MULTILINE))
    require_close("J", costate.json("solve", spec.path)["objective"], float(values["J"]), 1e-4)
    return Pair(costate.seconds("solve", spec.path), float(values["seconds"]), printed.splitlines()[0].rstrip("."))
