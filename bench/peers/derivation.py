"""`derive` against the same derivation in SymPy."""

# mypy: disable-error-code="import-not-found, import-untyped"

import random
from typing import Any

import sympy
from clock import Costate, Pair, fastest
from spec import Spec, evaluate, require_close
from sympy.core.cache import clear_cache


def derive(spec: Spec) -> dict[str, Any]:
    """The Jacobian, H, the costate equations and the stationary controls, unsimplified."""
    names = {name: sympy.Symbol(name) for name in [*spec.initial, *spec.bounds, *spec.parameters]}
    states = [names[name] for name in spec.initial]
    costates = [sympy.Symbol(f"lambda_{name}") for name in spec.initial]
    rates = sympy.Matrix(spec.rates(names))
    hamiltonian = spec.running(names) + rates.dot(costates)

    def stationary(control: Any) -> Any:
        # ∂H/∂u is linear in u, and this is many times faster than `solve`.
        slope = hamiltonian.diff(control)
        return -slope.xreplace({control: 0}) / slope.diff(control)

    return {
        "jacobian": rates.jacobian(states),
        "hamiltonian": hamiltonian,
        "costates": {state.name: -hamiltonian.diff(state) for state in states},
        "stationary": {name: stationary(names[name]) for name in spec.bounds},
    }


def check(spec: Spec, ours: Any, theirs: dict[str, Any]) -> None:
    """Holds each formula against SymPy's at a random point."""
    draw = random.Random(0)
    names = [*spec.initial, *spec.bounds, *spec.parameters, *(f"lambda_{x}" for x in spec.initial)]
    point = {name: draw.uniform(0.1, 0.9) for name in names}
    named = spec.definitions | (ours.get("where") or {})
    pairs = [
        (ours["hamiltonian"], theirs["hamiltonian"]),
        *zip([entry for row in ours["jacobian"] for entry in row], theirs["jacobian"], strict=True),
        *((ours["costates"][x], theirs["costates"][x]) for x in spec.initial),
        *((ours["stationary"][u]["unclamped"], theirs["stationary"][u]) for u in spec.bounds),
    ]
    for own, other in pairs:
        require_close(own, evaluate(own, point, named), float(other.subs(point)), 1e-9)


def compare(costate: Costate, spec: Spec) -> Pair:
    check(spec, costate.json("derive", spec.path), derive(spec))

    def afresh() -> None:
        clear_cache()
        derive(spec)

    return Pair(costate.seconds("derive", spec.path), fastest(afresh))
