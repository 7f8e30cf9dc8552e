#!/usr/bin/python3
"""Runs clang-tidy on every C++ source of the checkout. Usage: scripts/tidy.py BUILD_FOLDER

A translation unit that has passed is not checked again until the tool, its settings, the unit's
flags or any file that it includes has changed. The record is shared by all checkouts of a user.
"""

import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path

TIDY = "clang-tidy-16"
ROOT = Path(__file__).resolve().parent.parent
PASSED = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "cohort" / "tidy"


@dataclass
class Unit:
    source: Path
    files: list[Path]
    key: str


def output_of(*command: str, folder: Path = ROOT) -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def portable(text: bytes) -> bytes:
    return text.replace(bytes(ROOT), b"")


@cache
def digest_of(file: Path) -> bytes:
    return hashlib.sha256(portable(bytes(file) + b"\0" + file.read_bytes())).digest()


@cache
def settings() -> bytes:
    return (output_of(TIDY, "--version") + output_of(TIDY, "--dump-config")).encode()


def describe(entry: dict[str, str]) -> Unit:
    folder = Path(entry["directory"])
    command = shlex.split(entry["command"])
    del command[(at := command.index("-o")) : at + 2]
    rule = output_of(*command, "-M", folder=folder).replace("\\\n", " ")
    files = [(folder / name).resolve() for name in shlex.split(rule)[1:]]
    whole = [settings(), portable(" ".join(command).encode()), *map(digest_of, files)]
    return Unit(Path(entry["file"]), files, hashlib.sha256(b"".join(whole)).hexdigest())


def passes(unit: Unit, build: Path) -> bool:
    command = [TIDY, "-p", build, f"--config-file={ROOT / '.clang-tidy'}", "--quiet", unit.source]
    run = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    if run.returncode == 0:
        (PASSED / unit.key).touch()
    else:
        print(run.stdout + run.stderr, flush=True)
    return run.returncode == 0


def main(build: Path) -> int:
    PASSED.mkdir(parents=True, exist_ok=True)
    names = output_of("git", "ls-files", "-zco", "--exclude-standard", "*.cpp").split("\0")
    sources = {ROOT / name for name in names if (ROOT / name).is_file()}
    sources.remove(ROOT / "tests/main.cpp")  # It holds only Catch2's own code.
    sources.remove(ROOT / "examples/embed/caf-1/service.cpp")  # It needs CAF 1.1.
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        entries = json.loads((build / "compile_commands.json").read_text())
        units = [unit for unit in pool.map(describe, entries) if sources.intersection(unit.files)]
        if missing := sources.difference(*(unit.files for unit in units)):
            print(f"No target of {build} compiles", *sorted(missing), sep="\n  ")
            return 1
        due = [unit for unit in units if not (PASSED / unit.key).exists()]
        due.sort(key=lambda unit: -len(unit.files))  # The largest first, so that no core idles.
        failed = list(pool.map(lambda unit: passes(unit, build), due)).count(False)
    print(f"{len(units)} translation units: {len(due)} had changed, and {failed} have findings")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()) if len(sys.argv) == 2 else __doc__)
