"""Peak charges and tariffs from Python, and the bills, states and prices that come back."""

import datetime as dt
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import cohort
from scenarios import HOURS, car_at

PRICES = [100, 40, 10, 20]
STORE = {"type": "battery", "capacity_kwh": 4, "charge_kw": 4, "discharge_kw": 4, "efficiency": 1}


def depot(charges: object) -> dict[str, Any]:
    scenario = car_at(PRICES, connections=[{"name": "depot", "peak_charges": charges}])
    scenario["units"][0]["behind"] = "depot"
    return scenario


@pytest.mark.parametrize(
    "charges",
    [
        [{"price_eur_kw": 0.05}],
        {"price_eur_kw": np.float64(0.05), "from": dt.time(0), "to": HOURS[-1] + HOURS.freq},
        pd.DataFrame({"price_eur_kw": [0.05], "floor_kw": [np.nan]}),
    ],
)
def test_a_plan_has_its_peak_and_what_a_kw_less_would_cost(charges: object, tmp_path: Path) -> None:
    """A kW less costs 0.03 EUR of energy above 10/3 kW, and 0.24 below. The charge lies between."""
    first = depot(charges)
    first["market"] = {"price_eur_mwh": [100, 30, 10, 20]}
    made = cohort.plan(first, cost_gap=1e-6)
    made.write(tmp_path)
    for plan in (made, cohort.read_plan(first, tmp_path)):
        assert plan.peaks.loc["depot"].to_dict() == {
            "direction": "import",
            "price_eur_kw": 0.05,
            "floor_kw": 0,
            "peak_kw": pytest.approx(10 / 3, abs=0.01),
            "cost_eur": pytest.approx(0.5 / 3, abs=1e-3),
            "lowering_eur_kw": pytest.approx(0.05, abs=1e-3),
        }


def test_at_its_floor_a_peak_has_the_price_of_a_limit() -> None:
    """A kW less in the two cheapest hours moves 2 kWh from 10 and 20 EUR/MWh to 40."""
    peak = cohort.plan(depot({"price_eur_kw": 9, "floor_kw": 4}), cost_gap=1e-6).peaks.iloc[0]
    assert (peak["peak_kw"], peak["cost_eur"]) == pytest.approx((4, 0), abs=0.01)
    assert peak["lowering_eur_kw"] == pytest.approx(0.05, abs=1e-3)


def test_each_home_gets_its_bill_and_each_store_its_states(tmp_path: Path) -> None:
    """Ash's 2 kWh take its peak from 5 kW to 3. Elm's serve its dearest hour."""
    homes = pd.DataFrame(
        {"peak_price_eur_kw": [4, np.nan], "peak_floor_kw": [2.5, np.nan]}, ["ash", "elm"]
    )
    loads = pd.DataFrame({"ash": [1.0, 5, 1, 1], "elm": [2.0, 2, 2, 2]}, HOURS)
    buy = pd.DataFrame({"ash": [300.0] * 4, "elm": [200.0, 200, 400, 200]}, HOURS)
    stores = STORE | {"list": homes[[]], "soc": 0.5, "charge_kw": 0, "behind": "{name}"}
    meters = {"list": homes, "load_kw": loads, "buy_eur_mwh": buy, "sell_eur_mwh": 80}
    plan = cohort.plan({"horizon": HOURS, "connections": [meters], "units": [stores]})
    assert plan.bills["bill_eur"].to_dict() == pytest.approx({"ash": 3.8, "elm": 1.2}, abs=0.01)
    assert plan.bills["peak_kw"].to_dict() == pytest.approx({"ash": 3, "elm": 2}, abs=0.01)
    assert list(plan.peaks.index) == ["ash"]
    assert plan.states["ash"].tolist() == pytest.approx([0.5, 0, 0, 0], abs=0.01)
    assert plan.states["elm"].tolist() == pytest.approx([0.5, 0.5, 0, 0], abs=0.01)

    plan.write(tmp_path)
    written = pd.read_csv(tmp_path / "bills.csv", index_col="connection")
    pd.testing.assert_frame_equal(plan.bills, written, check_dtype=False, atol=1e-6)


@pytest.mark.parametrize("day", ["02:00", dt.time(2)])
def test_a_tariff_may_go_by_the_clock(day: object) -> None:
    meter = {"name": "home", "load_kw": 1, "buy_eur_mwh": {"22:00": 200, day: 300}}
    plan = cohort.plan(car_at(0, connections=[meter]))
    assert plan.bills.loc["home", "bill_eur"] == pytest.approx(0.4 + 0.6)


def test_a_car_has_no_state_while_it_is_away() -> None:
    scenario = car_at(PRICES)
    scenario["units"][0] |= {"arrive": "01:00", "depart": "03:00"}
    states = cohort.plan(scenario).states["car"].tolist()
    assert states == pytest.approx([np.nan, 0, 1, np.nan], abs=0.01, nan_ok=True)


def test_a_plan_without_meters_or_stores_has_empty_tables() -> None:
    plan = cohort.plan(car_at(50, units=[{"name": "mill", "type": "wind", "available_kw": 1}]))
    assert plan.bills.shape == (0, 6)
    assert plan.peaks.shape == (0, 6)
    assert plan.states.shape == plan.limit_price_eur_per_kw.shape == (4, 0)


def test_a_product_and_a_limit_have_their_prices(tmp_path: Path) -> None:
    """The car's last kWh costs 40 EUR/MWh, and a kW more of the product is one that it lacks."""
    block = {"name": "block", "from": "02:00", "to": "03:00", "power_kw": -3, "at": "depot"}
    scenario = depot([]) | {"products": [block]}
    scenario["connections"][0]["import_kw"] = 5
    made = cohort.plan(scenario, cost_gap=1e-6)
    made.write(tmp_path)
    for plan in (made, cohort.read_plan(scenario, tmp_path)):
        assert plan.product_price_eur_per_kw["block"].tolist() == pytest.approx(
            [np.nan, np.nan, 0.03, np.nan], abs=1e-3, nan_ok=True
        )
        limit = plan.limit_price_eur_per_kw["depot"].tolist()
        assert limit == pytest.approx([0, 0, 0, 0.02], abs=1e-3)
