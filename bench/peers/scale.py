"""How time and memory grow with ten times the equations, and with ten times the steps."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from clock import Costate, fastest
from spec import SPECS

PATIENCE = 20

# A child's peak memory is never reported below its parent's, so a bare Python starts it.
LAUNCHER = f"""
import os, signal, sys
quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet)
signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
signal.alarm({PATIENCE})
_, status, usage = os.wait4(child, 0)
print(os.waitstatus_to_exitcode(status), usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
"""


def groups(count: int, contacts: Callable[[int], range]) -> str:
    """SEIR in `count` groups, each of which is infected by its `contacts`."""
    sections: dict[str, list[str]] = {"states": [], "controls": [], "definitions": [], "equations": []}
    for k in range(count):
        weights = {j % count: 1 + (j - k) % 3 for j in contacts(k)}
        mixed = " + ".join(f"{weight}*I{j}" for j, weight in weights.items())
        sections["states"] += [f"S{k} = 0.94", f"E{k} = 0.03", f"I{k} = 0.03", f"R{k} = 0"]
        sections["controls"] += [f"u{k} = {{ min = 0, max = 0.2 }}"]
        sections["definitions"] += [f'force{k} = "beta*({mixed})/{sum(weights.values())}"']
        sections["equations"] += [
            f'S{k} = "mu - force{k}*S{k} - (mu + u{k})*S{k}"',
            f'E{k} = "force{k}*S{k} - (mu + sigma)*E{k}"',
            f'I{k} = "sigma*E{k} - (mu + gamma)*I{k}"',
            f'R{k} = "gamma*I{k} + u{k}*S{k} - mu*R{k}"',
        ]
    cost = " + ".join(f"I{k} + w*u{k}^2" for k in range(count))
    sections["parameters"] = ["beta = 0.6", "sigma = 0.25", "gamma = 0.15", "mu = 0.01", "w = 2"]
    sections["epidemic"] = [f"infected = {[f'{stage}{k}' for k in range(count) for stage in 'EI']}"]
    sections["objective"] = [f'minimize = "({cost})/{count}"']
    sections["time"] = ["end = 60"]
    return "".join(f"[{name}]\n" + "\n".join(lines) + "\n" for name, lines in sections.items())


def measure(costate: Costate, arguments: list[object]) -> tuple[float, float] | str:
    """Seconds and megabytes, or why there are none."""
    printed: list[bytes] = []
    launch = [sys.executable, "-I", "-S", "-c", LAUNCHER, *costate.command(*arguments)]
    seconds = fastest(lambda: printed.append(subprocess.check_output(launch)), runs=1)
    status, megabytes = printed[0].split()
    if int(status) != 0:
        return f"over {PATIENCE} s" if seconds >= PATIENCE else f"exit status {int(status)}"
    return costate.seconds(*arguments), float(megabytes)


def pairs(folder: Path) -> Iterator[tuple[str, list[list[object]]]]:
    """Each a small piece of work and one ten times its size."""
    families: dict[str, list[str]] = {
        "a ring of 10 and 100 groups": [groups(count, lambda k: range(k - 1, k + 2)) for count in (10, 100)],
        "a ring of 40 and 400 groups": [groups(count, lambda k: range(k - 1, k + 2)) for count in (40, 400)],
        "12 and 50 groups that all mix": [groups(12, lambda _: range(12)), groups(50, lambda _: range(50))],
    }
    for place, (family, texts) in enumerate(families.items()):
        paths = [folder / f"{place}_{size}.toml" for size in ("small", "large")]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        for command in ("derive", "solve", "stability"):
            label = f"`{command}`, {family} ({len(texts[1]) / len(texts[0]):.0f} times the text)"
            yield label, [[command, path] for path in paths]
    zika = SPECS / "zika.toml"
    yield "`simulate`, 50,000 and 500,000 steps", [["simulate", zika, "--step", step] for step in (2e-3, 2e-4)]
    textbook = ["solve", zika, "--textbook", "--steps"]
    yield "`solve --textbook`, 5,000 and 50,000 steps", [[*textbook, steps] for steps in (5000, 50000)]


def print_table(costate: Costate) -> None:
    print("\n| ten times the size | ms | times | MB | times |\n| --- | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for label, commands in pairs(Path(folder)):
            small, large = (measure(costate, arguments) for arguments in commands)
            if isinstance(small, str) or isinstance(large, str):
                print(f"| {label} | {small if isinstance(small, str) else large} | | | |", flush=True)
                continue
            time = f"{1e3 * small[0]:.0f} → {1e3 * large[0]:.0f} | {large[0] / small[0]:.1f}"
            print(f"| {label} | {time} | {small[1]:.0f} → {large[1]:.0f} | {large[1] / small[1]:.1f} |", flush=True)
