"""The examples run, and the manual shows them as they are."""

import subprocess
import sys
from pathlib import Path

import pytest

from scenarios import ROOT

EXAMPLES = ROOT / "examples/python"


def output_of(example: str, folder: Path) -> str:
    return subprocess.check_output([sys.executable, EXAMPLES / example], cwd=folder, text=True)


def test_the_first_plan_is_plotted(tmp_path: Path) -> None:
    # 20 kWh in each of the five cheapest hours.
    assert "The bill is 6.50 EUR" in output_of("first_plan.py", tmp_path)
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_the_cold_store_helps_to_meet_its_product(tmp_path: Path) -> None:
    assert "  met\n" in output_of("cold_store.py", tmp_path)


def test_the_own_objective_keeps_the_coalition_small(tmp_path: Path) -> None:
    printed = output_of("own_objective.py", tmp_path)
    assert "by the objective 'lean'" in printed
    night = next(line for line in printed.splitlines() if line.startswith("night"))
    assert 4 <= int(night.split()[2]) <= 10  # A unit has 4.7 kW, and 20 kW are wanted.


def test_the_mosaik_world_misses_only_the_interval_of_the_failure(tmp_path: Path) -> None:
    lines = output_of("mosaik_world.py", tmp_path).splitlines()
    assert len(lines) == 12
    assert [line[:5] for line in lines if not line.endswith("sum 10.00 kW")] == ["18:00"]


@pytest.mark.parametrize(
    ("page", "example"),
    [
        ("README.md", "first_plan.py"),
        ("docs/python.md", "cold_store.py"),
        ("docs/experiments.md", "own_objective.py"),
    ],
)
def test_the_manual_shows_an_example_as_it_is(page: str, example: str) -> None:
    assert (EXAMPLES / example).read_text() in (ROOT / page).read_text()
