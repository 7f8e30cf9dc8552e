"""Checking, re-planning, settling, and planning with a node."""

import datetime as dt
import json
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import cohort
from scenarios import HOURS, car_at, roofs


def test_check_finds_a_rule_that_has_changed(tmp_path: Path) -> None:
    scenario = roofs("a", "b")
    plan = cohort.plan(scenario)
    plan.write(tmp_path, csv_style="semicolon")
    assert cohort.check(scenario, plan)
    assert cohort.check(scenario, tmp_path)
    scenario["units"][1]["available_kw"] = 2
    found = cohort.check(scenario, plan)
    assert not found
    assert found.broken_rules == 1
    assert "unit 'b'" in found.findings[0]


def test_check_says_how_a_series_was_read() -> None:
    found = cohort.check(car_at(pd.Series(5, HOURS, name="price [ct/kWh]")))
    assert "market.price_eur_mwh" in found.summary
    assert "in ct/kWh" in found.summary
    assert "line" not in found.summary


@pytest.mark.parametrize("start", [2, "02:00", dt.time(2), HOURS[2].tz_convert("UTC")])
def test_another_unit_steps_in_for_one_that_fails(start: Any) -> None:
    scenario = roofs("a", "b", "c")
    plan = cohort.plan(scenario)
    failed = next(name for name, product in plan.assignment.items() if product)
    revised = cohort.replan(scenario, plan, start, failed=[failed])
    assert revised.schedules[failed].tolist() == [*plan.schedules[failed][:2], 0, 0]
    assert revised.products.met["late"]


def test_a_plan_that_was_read_with_a_new_forecast_still_knows_its_own(tmp_path: Path) -> None:
    def sunny(available_kw: float) -> dict[str, Any]:
        roof = {"name": "roof", "type": "pv", "available_kw": available_kw}
        return {"horizon": HOURS, "market": {"price_eur_mwh": 50}, "units": [roof]}

    cohort.plan(sunny(2)).write(tmp_path)
    revised = cohort.replan(sunny(3), cohort.read_plan(sunny(3), tmp_path), 2)
    assert revised.power_kw[0].tolist() == pytest.approx([2, 2, 3, 3])


def test_a_metered_unit_may_be_called_as_the_index_is() -> None:
    scenario = roofs("time", "b")
    metered = pd.DataFrame({"time": [1, 2], "b": [0, 1]}, HOURS[:2])
    revised = cohort.replan(scenario, cohort.plan(scenario), 2, delivered=metered)
    assert revised.power_kw[:, :2].tolist() == [[1, 2], [0, 1]]


def test_a_replan_takes_the_metered_past(tmp_path: Path) -> None:
    scenario = car_at([50, 40, 10, 30])
    plan = cohort.plan(scenario)
    plan.write(tmp_path)
    metered = pd.DataFrame({"car": [-1.0, -3]}, HOURS[:2])
    for revised in (
        cohort.replan(scenario, tmp_path, 2, delivered=metered),
        cohort.replan(scenario, plan, 2, delivered=metered["car"].tz_convert("UTC")),
        cohort.replan(scenario, plan, 2, delivered=[[-1, -3]]),
    ):
        assert revised.power_kw[0, :2].tolist() == [-1, -3]
        assert revised.power_kw[0, 2:].sum() == pytest.approx(-6)


def test_a_replan_takes_measured_states(tmp_path: Path) -> None:
    scenario = car_at([50, 40, 10, 30])
    plan = cohort.plan(scenario)
    states = pd.DataFrame({"drawn_kwh": [4.0]}, ["car"])
    states.to_csv(tmp_path / "now.csv", index_label="name")
    for given in (states, states.reset_index(names="name"), tmp_path / "now.csv"):
        revised = cohort.replan(scenario, plan, 2, state=given)
        assert revised.power_kw[0, 2:].sum() == pytest.approx(-6)
        assert cohort.check(scenario, revised)
    with pytest.raises(cohort.InputError, match=r"state.*no unit 'bus'"):
        cohort.replan(scenario, plan, 2, state=states.rename({"car": "bus"}))


def test_a_replan_s_errors_name_its_arguments() -> None:
    scenario = roofs("a", "b")
    plan = cohort.plan(scenario)
    with pytest.raises(cohort.InputError, match=r"^failed: there is no unit 'zed'"):
        cohort.replan(scenario, plan, 1, failed="zed")
    with pytest.raises(cohort.InputError, match=r"^start"):
        cohort.replan(scenario, plan, "07:00")
    with pytest.raises(cohort.InputError, match=r"^delivered has the shape \(4, 2\)"):
        cohort.replan(scenario, plan, 1, delivered=plan.power_kw.T)


def test_equal_units_share_a_surplus_equally(tmp_path: Path) -> None:
    plan = cohort.plan(roofs("a", "b"))
    settled = cohort.settle(plan, surplus_eur={"late": 20})
    assert settled.cents == {"a": 1000, "b": 1000}
    plan.write(tmp_path)
    settled.write(tmp_path)
    assert pd.read_csv(tmp_path / "payments.csv").share.tolist() == settled.payments.share.tolist()


@pytest.mark.parametrize("horizon", [HOURS, {"intervals": 4, "step_minutes": 60}])
def test_whoever_misses_the_plan_bears_the_imbalance(horizon: object) -> None:
    sold = roofs("a", "b", price_eur_mwh=1000, imbalance_eur_mwh=2000)
    plan = cohort.plan(sold | {"horizon": horizon})
    metered = plan.schedules.copy()
    metered.iloc[3, 1] = 2
    for delivered in (metered, np.transpose(metered.to_numpy())):
        payments = cohort.settle(plan, delivered=delivered, imbalance="causer").payments
        assert payments.imbalance_cents.to_dict() == {"a": 0, "b": 200}


def test_a_market_gives_each_unit_an_energy_bill() -> None:
    payments = cohort.settle(cohort.plan(car_at(100))).payments
    assert payments.energy_cents.to_dict() == {"car": 100}


def test_a_node_s_units_join_the_plan(tmp_path: Path) -> None:
    horizon = {"intervals": 4, "step_minutes": 60}
    site = {"horizon": horizon, "units": roofs("far")["units"]}
    (tmp_path / "site.json").write_text(json.dumps(site))
    command = ["cohort", "node", "site.json", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as node:
        try:
            assert node.stdout
            address = node.stdout.readline().split()[-1]
            plan = cohort.plan(roofs("near") | {"horizon": horizon}, nodes=[address])
        finally:
            node.terminate()
    assert plan.assignment == {"near": "late", "far": "late"}
