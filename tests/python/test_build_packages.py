"""A build by pip names the system packages that it lacks."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from scenarios import ROOT


def named_as_missing(folder: Path, *defined: str, path: str = os.defpath) -> set[str]:
    cmake = shutil.which("cmake") or "cmake"
    command = [cmake, "-S", str(ROOT), "-B", str(folder), "-DSKBUILD=2", *defined]
    ended = subprocess.run(command, capture_output=True, text=True, env={"PATH": path})
    assert ended.returncode != 0
    return set(re.findall(r"apt-get install (.*)", ended.stderr)[0].split())


def test_all_missing_packages_are_named_at_once(tmp_path: Path) -> None:
    nowhere = (f"-DCMAKE_FIND_ROOT_PATH={tmp_path}", "-DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY")
    listed = re.findall(r"library_packages=\(([^)]*)\)", (ROOT / "scripts/setup.sh").read_text())
    needed = {*listed[0].split(), "python3-dev"}
    assert named_as_missing(tmp_path, *nowhere) == needed


def test_a_missing_compiler_is_named(tmp_path: Path) -> None:
    assert named_as_missing(tmp_path, path=str(tmp_path)) == {"g++"}
