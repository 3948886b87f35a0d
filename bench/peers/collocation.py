"""`solve` against IPOPT's solve call alone, under CasADi."""

# mypy: disable-error-code="import-not-found, import-untyped"

from collections.abc import Callable
from typing import Any

import casadi
import numpy as np
from clock import Costate, Pair, fastest
from spec import Disagreement, Spec

DEGREES = [3, 5]
INTERVALS = [2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 96]
ACCURACY = 1e-5
OPTIONS: dict[str, Any] = {
    "print_time": False,
    "show_eval_warnings": False,
    "ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-7, "max_iter": 100},
}


class Collocation:
    """Radau collocation with exact derivatives, scaled by and started from a simulation."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        x, u = casadi.SX.sym("x", len(spec.initial)), casadi.SX.sym("u", len(spec.bounds))
        names = [*spec.initial, *spec.bounds]
        values = spec.parameters | dict(zip(names, x.elements() + u.elements(), strict=True))
        rates, running = casadi.vertcat(*spec.rates(values)), spec.running(values)
        self.model = casadi.Function("model", [x, u], [rates, running])
        self.system = {"x": x, "p": u, "ode": rates, "quad": running}
        self.initial = np.array(list(spec.initial.values()))
        self.lower, self.upper = np.array(list(spec.bounds.values()), float).T
        self.middle = (self.lower + self.upper) / 2

    def simulate(self, times: list[float]) -> tuple[Any, float]:
        """The states at `times` and the cost, with each control half way between its bounds."""
        integrator = casadi.integrator("guess", "cvodes", self.system, 0, times)
        result = integrator(x0=self.initial, p=self.middle)
        return np.array(result["xf"]), float(result["qf"][-1])

    def solver(self, degree: int, intervals: int) -> Callable[[], float]:
        """A call that solves the program on this grid and gives J."""
        nodes = casadi.collocation_points(degree, "radau")
        slopes, _, weights = casadi.collocation_coeff(nodes)
        step, count = self.spec.end / intervals, degree * intervals
        guess, cost = self.simulate([(k + at) * step for k in range(intervals) for at in nodes])
        sizes = np.maximum(abs(guess).max(axis=1), abs(self.initial))

        x, u = casadi.SX.sym("x", len(sizes), count), casadi.SX.sym("u", len(self.middle), count)
        rates, running = self.model.map(count)(casadi.diag(sizes) @ x, u)
        rates = casadi.diag(step / sizes) @ rates
        path = casadi.horzcat(self.initial / sizes, x)
        defects = [path[:, k : k + degree + 1] @ slopes - rates[:, k : k + degree] for k in range(0, count, degree)]
        program = {
            "x": casadi.vec(casadi.vertcat(x, u)),
            "f": step / cost * running @ casadi.repmat(weights, intervals),
            "g": casadi.vec(casadi.horzcat(*defects)),
        }
        solver = casadi.nlpsol("solver", "ipopt", program, OPTIONS)

        # Without a floor under the states, the search can run off to a negative J.
        floor, free = np.full(len(sizes), -0.01), np.full(len(sizes), np.inf)
        start = np.vstack([guess / sizes[:, None], np.tile(self.middle[:, None], count)])
        arguments: dict[str, Any] = {
            "x0": casadi.DM(start.T.ravel()),
            "lbx": casadi.DM(np.tile([*floor, *self.lower], count)),
            "ubx": casadi.DM(np.tile([*free, *self.upper], count)),
            "lbg": 0,
            "ubg": 0,
        }
        return lambda: cost * float(solver(**arguments)["f"])


def compare(costate: Costate, spec: Spec) -> Pair:
    """IPOPT gets the coarsest grid that gives J to `ACCURACY`, at the degree that is faster."""
    objective = costate.json("solve", spec.path)["objective"]
    collocation = Collocation(spec)
    timed = []
    for degree in DEGREES:
        for intervals in INTERVALS:
            solve = collocation.solver(degree, intervals)
            if abs(solve() / objective - 1) <= ACCURACY:
                timed.append((fastest(solve), f"{intervals} intervals of degree {degree}"))
                break
    if not timed:
        raise Disagreement(f"J: IPOPT does not come near Costate's {objective} on any grid")
    return Pair(costate.seconds("solve", spec.path), *min(timed))
