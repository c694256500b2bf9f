#!/usr/bin/python3
"""Runs clang-tidy on the sources of a build, or on those named.

Usage: scripts/tidy.py BUILD_DIR [FILE...]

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


@functools.cache
def includes(path: Path, build: Path) -> list[Path]:
    """The project's own and generated files that `path` includes."""
    folders = (ROOT, ROOT / "client/include", build / "generated")
    names = INCLUDE.findall(path.read_bytes())
    paths = (folder / name.decode() for name in names for folder in folders)
    return [path for path in paths if path.is_file()]


def fingerprint(source: Path, build: Path) -> str:
    """Changes whenever the verdict on `source` may."""
    files = [ROOT / ".clang-tidy", source]
    for path in files:
        files += [new for new in includes(path, build) if new not in files]
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in files)).hexdigest()


def check(source: Path, build: Path) -> bool:
    """Prints the findings in `source`, and says whether it passes."""
    stamp = CACHE / fingerprint(source, build)
    if stamp.exists():
        return True
    command = ["clang-tidy-19", "--quiet", "-p", str(build), "--extra-arg=-w"]
    run = subprocess.run([*command, source], capture_output=True, text=True)
    if run.returncode != 0:
        print(run.stdout or run.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    commands = json.loads((build / "compile_commands.json").read_text())
    sources = {Path(command["file"]) for command in commands}
    sources = {path for path in sources if not path.is_relative_to(build)}
    if sys.argv[2:]:
        sources &= {Path(name).resolve() for name in sys.argv[2:]}
    CACHE.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        passed = list(pool.map(lambda source: check(source, build), sorted(sources)))
    print(f"clang-tidy: {sum(passed)} of {len(passed)} files pass")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
