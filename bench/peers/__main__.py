"""Measure Costate beside its peers, check that the answers agree, and print the ratios.

    python3 bench/peers [--binary PATH] [--rows ROW,...]

The peers from PyPI go into a virtual environment, and Octave comes from apt if it is missing.
"""

import argparse
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
TARGET = HERE.parents[1] / "target"
ROWS = ["ipopt", "octave", "c", "sympy", "pyr0", "scan", "scale"]


def rows(text: str) -> list[str]:
    chosen = text.split(",")
    if unknown := [row for row in chosen if row not in ROWS]:
        raise argparse.ArgumentTypeError(f"no row {unknown[0]}; there are {','.join(ROWS)}")
    return chosen


def enter(environment: Path) -> None:
    """Install the peers in `environment`, and start again under its Python."""
    python = environment / "bin" / "python"
    if not python.exists():
        venv.create(environment, with_pip=True)
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([python, *install, "-r", HERE / "requirements.txt"], check=True)
    os.execv(python, [str(python), str(HERE), *sys.argv[1:]])


def install_octave() -> None:
    if shutil.which("octave-cli"):
        return
    if not shutil.which("apt-get"):
        sys.exit("Install GNU Octave, or leave its row out with --rows.")
    subprocess.run([HERE.parents[1] / "scripts" / "apt-install", "octave"], check=True)


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="bench/peers", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--binary", type=Path, default=TARGET / "release" / "costate")
    parser.add_argument("--rows", type=rows, default=ROWS, help=",".join(ROWS))
    parser.add_argument("--venv", type=Path, default=TARGET / "peers", help="where the peers go")
    options = parser.parse_args()
    if not options.binary.is_file():
        parser.error(f"there is no {options.binary}: run `cargo build --release`")
    if Path(sys.prefix).resolve() != options.venv.resolve():
        enter(options.venv.resolve())
    if "octave" in options.rows:
        install_octave()

    import ratios

    return ratios.run(options.binary.resolve(), options.rows)


if __name__ == "__main__":
    sys.exit(main())
