"""All of `stability` against pyR0compute's R0 alone."""

# mypy: disable-error-code="import-not-found, import-untyped"

import math
import warnings
from typing import Any

import sympy
from clock import Costate, Pair, fastest
from pyr0compute import R0Model
from pyr0compute.exceptions import R0ComputeError
from spec import Spec, require_close
from sympy.core.cache import clear_cache


def compare(costate: Costate, spec: Spec) -> Pair | str:
    """The times, or why pyR0compute gives no R0. It gets a second chance without the controls."""
    ours = costate.json("stability", spec.path)["r0"]["value"]
    baselines = {name: lower for name, (lower, _) in spec.bounds.items()}
    names = {name: sympy.Symbol(name) for name in [*spec.initial, *spec.bounds, *spec.parameters]}
    refusal = ""
    warnings.filterwarnings("ignore", "The dominant eigenvalue")
    for held in ({}, {name: sympy.Rational(str(value)) for name, value in baselines.items()}):
        equations = dict(zip(spec.initial, map(str, spec.rates(names | held)), strict=True))
        found: list[Any] = []

        def afresh(equations: dict[str, str] = equations, found: list[Any] = found) -> None:
            clear_cache()
            found.append(R0Model(equations, infected=spec.infected, dfe_timeout=None).R0)

        try:
            seconds = fastest(afresh)
        except R0ComputeError as error:
            refusal = type(error).__name__
            continue
        values = spec.parameters | baselines
        theirs = float(found[0].subs({name: values[name.name] for name in found[0].free_symbols}))
        # Counting a host and a vector as one generation squares R0.
        squared = math.isclose(theirs, ours**2, rel_tol=1e-6)
        require_close("R0", ours**2 if squared else ours, theirs, 1e-6)
        return Pair(costate.seconds("stability", spec.path), seconds, "no controls" if held else "")
    return f"no R0 from the peer ({refusal})"
