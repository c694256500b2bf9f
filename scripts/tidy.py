#!/usr/bin/python3
"""Runs clang-tidy on the sources of a build, or on those named.

Usage: scripts/tidy.py BUILD_DIR [FILE...]

Nearly all the time goes into the libraries' headers, so the files of a folder
are checked together, as one. A file with a finding is checked again alone, since
its private names may only have clashed with another's.

A file that passed is remembered by a hash of all that it includes from the
project, and is not checked again until some of that changes.
"""

import functools
import hashlib
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "himag-tidy"
INCLUDE = re.compile(rb'^#include "([^"]+)"', re.MULTILINE)
FINDING = re.compile(r"^(\S+):\d+:\d+: error: ", re.MULTILINE)


@functools.cache
def includes(path: Path, build: Path) -> list[Path]:
    """The project's own and generated files that `path` includes."""
    folders = (ROOT, ROOT / "client/include", build / "generated")
    names = INCLUDE.findall(path.read_bytes())
    paths = (folder / name.decode() for name in names for folder in folders)
    return [path for path in paths if path.is_file()]


def closure(source: Path, build: Path) -> list[Path]:
    """`source`, and all that it includes from the project."""
    files = [source]
    for path in files:
        files += [new for new in includes(path, build) if new not in files]
    return files


def stamp(source: Path, build: Path) -> Path:
    """A name that changes whenever the verdict on `source` may."""
    files = [ROOT / ".clang-tidy", *closure(source, build)]
    content = b"\0".join(path.read_bytes() for path in files)
    return CACHE / hashlib.sha256(content).hexdigest()


def check(group: list[Path], build: Path) -> tuple[list[Path], str]:
    """Returns the files of `group` that have not passed, and the findings."""
    # Of the compiler's warnings, only those about lock annotations are wanted.
    flags = ["-Wno-everything", "-Wthread-safety", "-ferror-limit=0"]
    flags += [f"-include{path}" for path in group[1:]]
    command = ["clang-tidy-19", "--quiet", "-p", str(build), str(group[0])]
    command += [f"--extra-arg={flag}" for flag in flags]
    if group[1:]:
        command.append("--checks=-bugprone-suspicious-include")
    run = subprocess.run(command, capture_output=True, text=True)
    suspects = []
    if run.returncode != 0:
        places = {(build / name).resolve() for name in FINDING.findall(run.stdout)}
        suspects = [path for path in group if places & set(closure(path, build))]
        known = {file for path in suspects for file in closure(path, build)}
        if not places or not places <= known or "fatal error" in run.stdout:
            suspects = group
    for path in set(group) - set(suspects):
        stamp(path, build).touch()
    return suspects, run.stdout or run.stderr


def make_groups(sources: list[Path]) -> list[list[Path]]:
    """By folder, largest first. Macros would leak, so a file with any is alone."""
    groups: dict[Path, list[Path]] = {}
    for path in sources:
        has_macros = b"\n#define " in path.read_bytes()
        groups.setdefault(path if has_macros else path.parent, []).append(path)
    return sorted(groups.values(), key=len, reverse=True)


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    commands = json.loads((build / "compile_commands.json").read_text())
    sources = {Path(command["file"]) for command in commands}
    sources = {path for path in sources if not path.is_relative_to(build)}
    if sys.argv[2:]:
        sources &= {Path(name).resolve() for name in sys.argv[2:]}
    CACHE.mkdir(parents=True, exist_ok=True)
    due = sorted(path for path in sources if not stamp(path, build).exists())

    failures = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = pool.map(lambda group: check(group, build), make_groups(due))
        alone = [[path] for suspects, _ in results for path in suspects]
        for suspects, findings in pool.map(lambda group: check(group, build), alone):
            if suspects:
                failures += 1
                print(findings, flush=True)
    print(f"clang-tidy: {len(sources) - failures} of {len(sources)} files pass")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
