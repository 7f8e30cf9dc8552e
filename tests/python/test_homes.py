"""Homes are a DataFrame with a row for each, and their series one with a column for each."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import cohort
from scenarios import HOURS, car_at

PRICES = [50, 40, 10, 30]
HOMES = pd.DataFrame({"import_kw": [7.0, np.inf]}, ["ash", "elm"])
LOADS = pd.DataFrame({"elm": [1.0, 2, 3, 4], "ash": [0.5, 0, 1, 0]}, HOURS)
LONG = LOADS.melt(var_name="home", value_name="kw", ignore_index=False)


def street(loads: object) -> dict[str, Any]:
    """The first home's limit leaves its car 6 kW in the cheapest hour."""
    homes = {"list": HOMES, "behind": "street", "load_kw": loads}
    scenario = car_at(PRICES, connections=[{"name": "street"}, homes])
    scenario["units"][0]["behind"] = "ash"
    return scenario


@pytest.mark.parametrize(
    "loads",
    [
        LOADS,
        LOADS.reset_index(drop=True),
        LOADS.astype({"elm": int, "ash": np.float32}),
        (1000 * LOADS).add_suffix(" [W]"),
        {"file": LOADS.add_prefix("load "), "column": "load {name}"},
        {"file": LONG, "where": {"home": "{name}"}},
    ],
)
def test_each_home_has_its_own_load(loads: object) -> None:
    flow_kw = cohort.plan(street(loads)).flow_kw
    assert list(flow_kw.columns) == ["street", "ash", "elm"]
    assert flow_kw["ash"].tolist() == pytest.approx([-0.5, 0, -7, -4], abs=0.02)
    assert flow_kw["elm"].tolist() == [-1, -2, -3, -4]


def test_a_home_without_a_capacity_has_no_battery() -> None:
    homes = pd.DataFrame({"fuse_kw": [7.0, 9], "battery_kwh": [np.nan, 5]}, ["ash", "elm"])
    stores = {"list": homes, "columns": {"capacity_kwh": "battery_kwh"}, "behind": "{name}"}
    meters = {"list": homes, "columns": {"import_kw": "fuse_kw"}, "load_kw": LOADS}
    scenario = car_at(PRICES, connections=[meters], units=[{"type": "battery", **stores}])
    assert list(cohort.plan(scenario).schedules.columns) == ["elm"]


def test_units_have_a_column_each_or_share_the_only_one() -> None:
    def planned(available_kw: pd.DataFrame) -> dict[Any, Any]:
        roofs = {"type": "pv", "list": HOMES[[]], "available_kw": available_kw}
        return dict(cohort.plan(car_at(PRICES, units=[roofs])).schedules.sum())

    assert planned(LOADS) == pytest.approx({"ash": 1.5, "elm": 10})
    assert planned(LOADS[["elm"]]) == pytest.approx({"ash": 10, "elm": 10})


def test_errors_name_the_frame_the_home_and_the_time() -> None:
    with pytest.raises(cohort.InputError, match=r"load_kw.*there is no column 'ash'"):
        cohort.plan(street(LOADS.rename(columns={"ash": "oak"})))
    with pytest.raises(cohort.InputError, match=r"row 2027-01-15 02:00.*column 'elm'.*missing"):
        cohort.plan(street(LOADS.replace(3, np.nan)))


def test_a_large_grid_has_every_flow_also_when_it_is_read_again(tmp_path: Path) -> None:
    loads = pd.DataFrame(np.random.default_rng(1).uniform(0, 2, (96, 6000)))
    homes = {"list": pd.DataFrame({"import_kw": 17}, loads.columns), "load_kw": loads}
    scenario = car_at(50, horizon={"intervals": 96}, connections=[homes])
    cohort.plan(scenario).write(tmp_path)
    plan = cohort.read_plan(scenario, tmp_path)
    assert "flow_kw" not in plan.to_dict()["connections"][0]
    assert np.array_equal(plan.flow_kw, -loads)
    assert plan.plot().axes[1].get_title("left") == f"Connection {loads.max().idxmax()}: kept"


def test_a_study_saves_the_homes_tables(tmp_path: Path) -> None:
    study = {"scenarios": [street(LOADS)], "runs": 1}
    runs = cohort.study(study, tmp_path).runs
    assert runs["energy_cost_eur"].tolist() == pytest.approx([0.06 + 0.12], abs=1e-3)
