#!/usr/bin/env python3
"""Copy the licence files of every crate in the binary, and of the C libraries in them, to a folder."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

NOTICE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
# The bundled C libraries and the typeface keep their licences a folder or two down.
DEPTHS = ("*", "*/*", "assets/*/*")


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, text=True).stdout


def main(folder: Path) -> None:
    tree = cargo("tree", "--package", "costate", "--edges", "normal", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", "x86_64-unknown-linux-gnu"))
    index = []
    for package in metadata["packages"]:
        if package["source"] is None or (package["name"], f"v{package['version']}") not in linked:
            continue
        name, home = f"{package['name']}-{package['version']}", Path(package["manifest_path"]).parent
        index.append(f"{name}: {package['license']}\n")
        for path in (path for depth in DEPTHS for path in home.glob(depth)):
            if path.is_file() and NOTICE.match(path.name) and path.suffix != ".rs":
                copy = folder / name / path.relative_to(home)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, copy)
    (folder / "INDEX.txt").write_text("".join(index), "utf-8")
    # The C library is linked in too.
    for system_file in ("/usr/share/doc/libc6/copyright", "/usr/share/common-licenses/LGPL-2.1"):
        if Path(system_file).exists():
            shutil.copyfile(system_file, folder / f"glibc-{Path(system_file).name}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
