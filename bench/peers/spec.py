"""The example models, read without Costate so that the peers owe it nothing."""

import math
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

SPECS = Path(__file__).resolve().parents[2] / "specs"
DISEASES = ["tb_svlit", "tb_sitr", "zika", "hepatitis_b", "two_strain_tb"]
NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*")


def evaluate(formula: object, values: Mapping[str, Any], named: Mapping[str, str]) -> Any:
    """A formula of explicit arithmetic, over numbers or a peer's symbols, with `named` formulas."""
    known = {"min": min, "max": max, **values}
    scope = {
        f"_{name}": known[name] if name in known else evaluate(named[name], values, named)
        for name in NAME.findall(str(formula))
    }
    code = NAME.sub(r"_\g<0>", str(formula)).replace("^", "**")
    return eval(code, {"__builtins__": {}}, scope)


def field(entry: Any, key: str) -> Any:
    return entry[key] if isinstance(entry, dict) else entry


class Spec:
    """A model with a fixed horizon, bounded controls and a cost to minimise."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.path = SPECS / f"{name}.toml"
        file = tomllib.loads(self.path.read_text("utf-8"))
        formulas = {key: field(entry, "value") for key, entry in file["parameters"].items()}
        self.parameters = {key: float(evaluate(key, {}, formulas)) for key in formulas}
        self.initial = {key: float(field(x, "initial")) for key, x in file["states"].items()}
        self.bounds = {key: (u["min"], u["max"]) for key, u in file["controls"].items()}
        self.definitions: dict[str, str] = file.get("definitions", {})
        self.equations: dict[str, str] = {key: file["equations"][key] for key in self.initial}
        self.cost: str = file["objective"]["minimize"]
        self.infected: list[str] = file["epidemic"]["infected"]
        self.end = float(file["time"]["end"])

    def rates(self, values: Mapping[str, Any]) -> list[Any]:
        return [evaluate(rate, values, self.definitions) for rate in self.equations.values()]

    def running(self, values: Mapping[str, Any]) -> Any:
        return evaluate(self.cost, values, self.definitions)


class Disagreement(Exception):
    """The two sides did not reach the same answer, so their times cannot be compared."""


def require_close(what: str, ours: float, theirs: float, tolerance: float) -> None:
    if not math.isclose(ours, theirs, rel_tol=tolerance, abs_tol=1e-12):
        raise Disagreement(f"{what}: Costate has {ours!r} and the peer {theirs!r}")
