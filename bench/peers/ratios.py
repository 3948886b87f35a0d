"""The table of ratios. Each is a geometric mean over the disease models."""

import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import collocation
import derivation
import octave
import reproduction
import scale
import scan
import straight_c
from clock import Costate, Pair
from spec import DISEASES, Disagreement, Spec


@dataclass(frozen=True)
class Row:
    ours: str
    against: str
    # How many times as fast Costate should be.
    goal: float
    # The times for one model, or why there are none.
    compare: Callable[[Costate, Spec], Pair | str]


ROWS = {
    "ipopt": Row("`solve`", "IPOPT's solve call under CasADi", 3, collocation.compare),
    "octave": Row("`solve`", "the exported sweep under Octave", 300, octave.compare),
    "c": Row("a forward and backward pass", "straight-line C", 1 / 1.3, straight_c.compare),
    "sympy": Row("`derive`", "the same derivation in SymPy", 15, derivation.compare),
    "pyr0": Row("`stability`", "pyR0compute's R0", 30, reproduction.compare),
    "scan": Row("a point of `scan`", "a single solve on one core", 4, scan.compare),
}


def summary(costate: Costate, name: str) -> str:
    """Measures one row, with each model's times on standard error."""
    row, pairs = ROWS[name], []
    for model in DISEASES:
        pair = row.compare(costate, Spec(model))
        if isinstance(pair, Pair):
            pairs.append(pair)
            pair = f"{1e3 * pair.ours:9.3f} ms against {1e3 * pair.theirs:9.3f} ms  {pair.note}"
        print(f"{name:7}{model:14}{pair}".rstrip(), file=sys.stderr, flush=True)
    ours = statistics.geometric_mean(pair.ours for pair in pairs)
    theirs = statistics.geometric_mean(pair.theirs for pair in pairs)
    models = "" if len(pairs) == len(DISEASES) else f" ({len(pairs)} models)"
    figures = [
        f"{figure:.0f}" if figure >= 100 else f"{figure:.3g}" for figure in (1e3 * ours, 1e3 * theirs, theirs / ours)
    ]
    verdict = f"{row.goal:.3g}{'' if theirs / ours >= row.goal else ', missed'}"
    return f"| {' | '.join([row.ours, row.against + models, *figures, verdict])} |"


def run(binary: Path, chosen: list[str]) -> int:
    """Prints the chosen rows. The status is 1 if an answer differs from a peer's."""
    costate, lines, status = Costate(binary), [], 0
    for name in (name for name in ROWS if name in chosen):
        try:
            lines.append(summary(costate, name))
        except Disagreement as disagreement:
            print(f"{name}: the answers differ. {disagreement}", file=sys.stderr)
            status = 1
    if lines:
        print("| Costate | against | ours, ms | theirs, ms | times as fast | goal |")
        print("| --- | --- | ---: | ---: | ---: | ---: |", *lines, sep="\n", flush=True)
    if "scale" in chosen:
        scale.print_table(costate)
    return status
