"""One forward and backward pass against the same pass as straight-line C."""

# mypy: disable-error-code="import-not-found, import-untyped"

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import sympy
from clock import Costate, Pair
from spec import Spec, require_close
from sympy.codegen.rewriting import create_expand_pow_optimization

PRODUCTS = create_expand_pow_optimization(4, base_req=lambda _: True)


def function(name: str, vectors: str, outputs: list[Any]) -> str:
    """A C function with shared parts worked out once, and with no call to `pow`."""
    shared, results = sympy.cse(outputs, sympy.numbered_symbols("shared"))
    lines = [f"double {name} = {sympy.ccode(PRODUCTS(value))};" for name, value in shared]
    lines += [f"out[{k}] = {sympy.ccode(PRODUCTS(value))};" for k, value in enumerate(results)]
    arguments = "".join(f"const double *restrict {vector}, " for vector in vectors)
    body = "\n".join(lines)
    return f"static inline __attribute__((always_inline)) void {name}({arguments}double *restrict out) {{\n{body}\n}}\n"


def header(spec: Spec) -> str:
    """The model with its parameters as constants, which the compiler may fold."""
    n, m = len(spec.initial), len(spec.bounds)
    x, u, p = (
        [sympy.Symbol(f"{vector}[{k}]") for k in range(count)] for vector, count in zip("xup", (n, m, n), strict=True)
    )
    values = spec.parameters | dict(zip([*spec.initial, *spec.bounds], x + u, strict=True))
    rates, running = spec.rates(values), spec.running(values)
    hamiltonian = running + sum(costate * rate for costate, rate in zip(p, rates, strict=True))
    constants = {
        "N": n,
        "M": m,
        "END": spec.end,
        "INITIAL": f"{{{', '.join(map(repr, spec.initial.values()))}}}",
        "MIDDLE": f"{{{', '.join(repr(sum(bounds) / 2) for bounds in spec.bounds.values())}}}",
    }
    defines = "".join(f"#define {name} {value}\n" for name, value in constants.items())
    slopes = [hamiltonian.diff(variable) for variable in x + u]
    return defines + function("rates", "xu", [*rates, running]) + function("slopes", "xup", slopes)


def compare(costate: Costate, spec: Spec) -> Pair:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.h").write_text(header(spec))
        program, source = Path(folder, "pass"), Path(__file__).with_name("pass.c")
        subprocess.run(["cc", "-O3", "-march=native", "-I", folder, source, "-o", program, "-lm"], check=True)
        seconds, objective, slope = map(float, subprocess.check_output(program).split())
    ours = json.loads(costate.text("time", "pass", spec.path))
    require_close("J", ours["objective"], objective, 1e-9)
    require_close("the slope of J", ours["slope"], slope, 1e-8)
    return Pair(ours["seconds"], seconds)
