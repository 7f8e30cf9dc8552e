"""Studies from files and from dicts."""

import json
from pathlib import Path

import pandas as pd
import pytest

import cohort
from scenarios import HOURS, car_at, roofs


def test_a_study_of_dicts_sweeps_and_is_taken_up_again(tmp_path: Path) -> None:
    study = {
        "scenarios": [car_at(pd.Series([50, 40, 10, 30], HOURS))],
        "negotiation": {"simulate": False},
        "sweep": {"units.car.energy_kwh": [10, 20]},
    }
    first = cohort.study(study, tmp_path, runs=2)
    costs = first.runs.groupby("units.car.energy_kwh").total_cost_eur.mean()
    assert costs.to_dict() == pytest.approx({10: 0.1, 20: 0.4}, abs=1e-3)
    seconds = first.runs.seconds.tolist()
    seen: list[cohort.Progress] = []
    again = cohort.study(study, tmp_path, runs=2, progress=seen.append)
    assert again.runs.seconds.tolist() == seconds
    assert seen[-1].value == again.finished_runs == again.total_runs == 4


def test_a_study_s_file_gives_tables_with_names_as_they_are(tmp_path: Path) -> None:
    scenario = roofs("a", "b", name="=peak") | {"horizon": {"intervals": 12}}
    (tmp_path / "day.json").write_text(json.dumps(scenario))
    (tmp_path / "study.yaml").write_text("scenarios: [day.json]\nruns: 3\n")
    result = cohort.study(tmp_path / "study.yaml", tmp_path / "out")
    assert result.members["product"].dropna().tolist() == ["=peak"] * 3
    assert set(result.ticks.seed) == {1, 2, 3}


def test_a_timed_study_measures_each_run(tmp_path: Path) -> None:
    result = cohort.study({"scenarios": [roofs("a", "b")], "timed": True}, tmp_path, runs=2)
    assert result.runs.agents.tolist() == [2, 2]


def test_a_wrong_sweep_is_named(tmp_path: Path) -> None:
    study = {"scenarios": [car_at(50)], "sweep": {"units.cra.soc": [1]}}
    with pytest.raises(
        cohort.InputError, match=r"inputs/study\.json:1: cannot vary 'units\.cra\.soc'"
    ):
        cohort.study(study, tmp_path)
