"""Scenarios that come from elsewhere than a file, and plans that go elsewhere than a folder."""

import json
import subprocess
from pathlib import Path
from typing import Any

import pandas as pd
import pytest

import cohort
from scenarios import HOURS, car_at

PRICES = [50, 10, 30, 40]
HORIZON = {"start": "2027-01-15 00:00", "hours": 4, "step_minutes": 60, "zone": "Europe/Berlin"}
SERIES = {"file": "data.csv"}


def plan_from_input(folder: Path, text: str, *flags: str) -> subprocess.CompletedProcess[str]:
    command = ["cohort", "plan", "-", *flags]
    return subprocess.run(command, input=text, cwd=folder, capture_output=True, text=True)


def test_a_scenario_from_standard_input_gives_json_and_no_folder(tmp_path: Path) -> None:
    (tmp_path / "data.csv").write_text("price\n50\n10\n30\n40\n")
    ended = plan_from_input(tmp_path, json.dumps(car_at(SERIES, horizon=HORIZON)), "--print")
    printed = json.loads(ended.stdout)
    assert ended.returncode == 0
    assert printed["times"] == [f"2027-01-15T0{hour}:00+01:00" for hour in range(4)]
    assert printed["schedules"] == {"car": pytest.approx([0, -10, 0, 0], abs=1e-6)}
    assert printed["bill_eur"] == pytest.approx(0.1)
    assert [file.name for file in tmp_path.iterdir()] == ["data.csv"]


def test_the_exit_status_tells_of_a_lack_and_of_bad_input_as_usual(tmp_path: Path) -> None:
    overloaded = car_at(PRICES, horizon=HORIZON, connections=[{"name": "site", "import_kw": 1}])
    overloaded["units"][0]["behind"] = "site"
    ended = plan_from_input(tmp_path, json.dumps(overloaded), "--print")
    assert ended.returncode == 4
    assert json.loads(ended.stdout)["lacking_kwh"] == {"car": pytest.approx(6, abs=1e-3)}

    ended = plan_from_input(tmp_path, "version: 1\nhorizn: {}\n", "--print")
    assert (ended.returncode, ended.stdout) == (2, "")
    assert ended.stderr.startswith("(standard input):2: unknown key 'horizn'")


def test_a_plan_as_json_has_all_of_plan_json_and_keeps_any_name() -> None:
    scenario = car_at(PRICES)
    name = scenario["units"][0]["name"] = 'the "Käfer" \\ 1'
    plan = cohort.plan(scenario)
    whole = json.loads(plan.to_json())
    assert whole.pop("schedules") == {name: pytest.approx([0, -10, 0, 0], abs=1e-6)}
    assert list(map(pd.Timestamp, whole.pop("times"))) == list(HOURS)
    assert whole == plan.to_dict()


@pytest.mark.parametrize(
    "keys",
    [
        {"weather": "data.csv"},
        {"weather": SERIES},
        {"market": {"price_eur_mwh": SERIES}},
        {"products": [{"name": "p", "power_kw": SERIES}]},
        {"connections": [{"list": "data.csv"}]},
        {"connections": [{"name": "c", "count": 2, "load_kw": SERIES | {"column": "{name}"}}]},
        {"units": [{"type": "pv", "list": Path("data.csv")}]},
        {"units": [{"type": "pv", "list": SERIES}]},
        {"units": [{"name": "u", "type": "pv", "available_kw": SERIES}]},
        {"units": [{"name": "u", "type": "table", "schedules": "data.csv"}]},
        {"units": [{"name": "u", "type": "shiftable", "profile_kw": SERIES}]},
        {"negotiation": {"overlay": {"edges": "data.csv"}}},
    ],
    ids=str,
)
def test_a_scenario_that_may_name_no_file_is_refused_alike_whether_that_exists_or_not(
    keys: dict[str, Any], tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    def refusal() -> str:
        with pytest.raises(cohort.InputError, match="may name none") as raised:
            cohort.plan(car_at(PRICES, **keys), allow_files=False)
        return str(raised.value)

    monkeypatch.chdir(tmp_path)
    without = refusal()
    (tmp_path / "data.csv").write_text("name,kw\na,1\nb,1\nc,1\nd,1\n")
    assert refusal() == without
    assert str(tmp_path) not in without


def test_tables_in_memory_are_no_files() -> None:
    cars = pd.DataFrame({"name": ["van"], "energy_kwh": [10], "charge_kw": [10]})
    scenario = car_at(pd.Series(PRICES, HOURS), units=[{"type": "ev", "list": cars}])
    assert cohort.plan(scenario, allow_files=False).bill_eur == pytest.approx(0.1)


def test_each_call_that_takes_a_scenario_can_refuse_its_files(tmp_path: Path) -> None:
    (tmp_path / "data.csv").write_text("price\n50\n10\n30\n40\n")
    scenario = car_at({"file": tmp_path / "data.csv"})
    plan = cohort.plan(scenario)
    plan.write(tmp_path / "plan")
    with pytest.raises(cohort.InputError, match="may name none"):
        cohort.check(scenario, allow_files=False)
    with pytest.raises(cohort.InputError, match="may name none"):
        cohort.replan(scenario, plan, "01:00", allow_files=False)
    with pytest.raises(cohort.InputError, match="may name none"):
        cohort.read_plan(scenario, tmp_path / "plan", allow_files=False)
