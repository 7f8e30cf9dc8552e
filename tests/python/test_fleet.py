"""A living fleet, in small scenarios whose best plans can be worked out by hand."""

import datetime as dt
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import cohort
from scenarios import HOURS, ZONE, car_at, endless


def store_at(prices: object, **keys: object) -> dict[str, Any]:
    """It is lossless, and fills or empties in one hour."""
    store = {"name": "store", "type": "battery", "capacity_kwh": 10, "efficiency": 1, "soc": 0}
    store |= {"charge_kw": 10, "discharge_kw": 10, **keys}
    return {"horizon": HOURS, "market": {"price_eur_mwh": prices}, "units": [store]}


def mills(*names: str) -> dict[str, Any]:
    units = [{"name": name, "type": "wind", "available_kw": 3} for name in names]
    return {"horizon": HOURS, "market": {"price_eur_mwh": 50}, "units": units}


def planned_kw(fleet: cohort.Fleet) -> dict[str, list[float]]:
    made = fleet.plan()
    return dict(zip(made.units, made.power_kw.round(2).tolist(), strict=True))


def test_a_store_goes_on_from_where_its_plan_has_left_it() -> None:
    with cohort.Fleet(store_at([10, 90, 50, 40], final_soc=0)) as fleet:
        assert planned_kw(fleet) == {"store": [-10, 10, 0, 0]}
        fleet.advance("01:00")
        state = {"name": "store", "type": "battery", "drawn_kwh": None, "failed": False}
        assert fleet.units == [state | {"soc": pytest.approx(1)}]
        assert planned_kw(fleet) == {"store": [10, 0, 0, 0]}
        assert list(fleet.times) == list(fleet.plan().times) == list(HOURS.shift(1))


@pytest.mark.parametrize(
    "time",
    [
        "2027-01-15 02:00",
        dt.time(2),
        dt.datetime(2027, 1, 15, 1, tzinfo=dt.UTC),
        HOURS[2],
        np.datetime64("2027-01-15T02:00", "ns"),
    ],
)
def test_a_time_has_many_spellings(time: Any) -> None:
    with cohort.Fleet(mills("a")) as fleet:
        fleet.advance(time)
        assert fleet.time == "2027-01-15T02:00+01:00"


def test_a_duration_is_not_taken_for_a_clock_time() -> None:
    with cohort.Fleet(mills("a")) as fleet, pytest.raises(cohort.InputError, match="duration"):
        fleet.advance(dt.timedelta(hours=1))  # type: ignore[arg-type]


def test_a_horizon_may_keep_its_end() -> None:
    with cohort.Fleet(store_at(pd.Series([30, 40, 20, 50], HOURS), final_soc=1)) as fleet:
        assert planned_kw(fleet) == {"store": [-10, 10, -10, 0]}
        fleet.advance("01:00", keep_end=True)
        with cohort.Fleet.loads(fleet.dumps()) as copy:
            assert planned_kw(fleet) == planned_kw(copy) == {"store": [10, -10, 0]}
        with pytest.raises(cohort.InputError, match="end"):
            fleet.advance("04:00", keep_end=True)
        fleet.advance("02:00")
        assert list(fleet.times) == list(HOURS.shift(2))


@pytest.mark.parametrize(
    "states",
    [
        {"store": {"soc": 0.4, "drawn_kwh": None}},
        pd.DataFrame({"soc": [0.4], "drawn_kwh": [np.nan]}, ["store"]),
        pd.DataFrame({"name": ["store"], "soc": [0.4]}),
    ],
)
def test_a_store_gives_what_it_is_found_to_hold(states: Any) -> None:
    with cohort.Fleet(store_at([90, 50, 40, 30], final_soc=0)) as fleet:
        fleet.observe(states)
        assert planned_kw(fleet) == {"store": [4, 0, 0, 0]}


@pytest.mark.parametrize(
    ("states", "cause"),
    [
        ({"store": {"level": 1}}, "'store': unknown key 'level'"),
        ({"store": {"soc": "full"}}, "'store': soc is 'full'"),
        ({"store": 0.5}, "must be a dict"),
        ({"store": {"soc": 45}}, "45"),
        ({"shed": {"soc": 1}}, "shed"),
    ],
)
def test_news_with_a_wrong_state_changes_nothing(states: Any, cause: str) -> None:
    with cohort.Fleet(store_at(50)) as fleet:
        before = fleet.dumps()
        with pytest.raises(cohort.InputError, match=cause):
            fleet.take(time="01:00", scenario={"market": {"price_eur_mwh": 9}}, states=states)
        assert fleet.dumps() == before


@pytest.mark.parametrize(
    ("measured_kw", "cause"), [(-4000, "largest power is 10 kW"), (4, "can only consume")]
)
def test_power_that_a_car_cannot_have_run_is_refused(measured_kw: float, cause: str) -> None:
    with cohort.Fleet(car_at(50)) as fleet:
        with pytest.raises(cohort.InputError, match=f"unit 'car': measured_kw .*{cause}"):
            fleet.take(time="01:00", states={"car": {"measured_kw": measured_kw}})
        fleet.take(time="01:00", states={"car": {"measured_kw": -4}})
        assert fleet.units[0]["drawn_kwh"] == pytest.approx(4)


@pytest.mark.parametrize(("is_valued", "sold_kwh"), [(True, 0), (False, 10)])
def test_what_a_store_has_left_is_worth_the_lowest_price(is_valued: bool, sold_kwh: float) -> None:
    """A kWh that is left is worth 100 EUR/MWh, and selling it earns 20."""
    scenario = store_at(20, soc=1, behind="home")
    scenario["connections"] = [{"name": "home", "import_fee_eur_mwh": 80}]
    with cohort.Fleet(scenario, values_what_is_left=is_valued) as fleet:
        assert fleet.plan().power_kw.sum() == pytest.approx(sold_kwh, abs=0.01)


def test_a_new_list_begins_at_the_present_start() -> None:
    with cohort.Fleet(store_at(50, final_soc=0)) as fleet:
        fleet.advance("01:00")
        fleet.update({"market": {"price_eur_mwh": np.array([40, 10, 90, 30])}})
        assert planned_kw(fleet) == {"store": [0, -10, 10, 0]}


def test_the_series_of_several_updates_stay_apart_also_after_loading(tmp_path: Path) -> None:
    with cohort.Fleet(mills("a", "b", "c")) as fleet:
        fleet.update({"units": [{"name": "a", "available_kw": pd.Series(1.0, HOURS)}]})
        fleet.update({"units": [{"name": "b", "available_kw": pd.Series(2.0, HOURS)}]})
        fleet.save(tmp_path / "fleet.json")
    assert [each.name for each in tmp_path.iterdir()] == ["fleet.json"]
    with cohort.Fleet.load(tmp_path / "fleet.json", threads=1) as fleet:
        fleet.update({"units": [{"name": "c", "available_kw": pd.Series(4.0, HOURS)}]})
        assert planned_kw(fleet) == {"a": [1] * 4, "b": [2] * 4, "c": [4] * 4}


def test_none_takes_a_key_away() -> None:
    scenario = mills("a") | {"connections": [{"name": "fuse", "export_kw": 1}]}
    scenario["units"][0]["behind"] = "fuse"
    with cohort.Fleet(scenario) as fleet:
        assert planned_kw(fleet) == {"a": [1] * 4}
        fleet.update({"connections": [{"name": "fuse", "export_kw": None}]})
        assert planned_kw(fleet) == {"a": [3] * 4}


def test_units_come_go_fail_and_return() -> None:
    with cohort.Fleet(mills("a", "b")) as fleet:
        fleet.add({"name": "c", "type": "wind", "available_kw": 5})
        fleet.remove("a")
        fleet.fail("b")
        assert [(u["name"], u["failed"]) for u in fleet.units] == [("b", True), ("c", False)]
        assert planned_kw(fleet) == {"b": [0] * 4, "c": [5] * 4}
        fleet.restore("b")
        assert planned_kw(fleet) == {"b": [3] * 4, "c": [5] * 4}


def test_a_fault_in_a_new_table_names_its_row() -> None:
    rows = pd.DataFrame({"soc": [0.5, 45]}, ["good", "bad"])
    with cohort.Fleet(mills("a")) as fleet, pytest.raises(cohort.InputError) as raised:
        fleet.add({"type": "battery", "list": rows})
    assert (raised.value.file, raised.value.row) == ("units[0].list", "bad")


def test_a_series_that_has_run_out_is_named_by_its_place() -> None:
    with cohort.Fleet(car_at(pd.Series([30, 40, 20, 50], HOURS))) as fleet:
        fleet.advance("01:00")
        with pytest.raises(cohort.InputError, match=r"market\.price_eur_mwh") as raised:
            fleet.plan()
    assert "#" not in str(raised.value)
    assert raised.value.file == "market.price_eur_mwh"


def test_a_fleet_without_files_opens_none_in_an_update_or_when_loaded(tmp_path: Path) -> None:
    (prices := tmp_path / "prices.csv").write_text("price_eur_mwh\n10\n20\n30\n40\n")
    market = {"market": {"price_eur_mwh": {"file": prices}}}
    with cohort.Fleet(mills("a"), allow_files=False) as fleet:
        with pytest.raises(cohort.InputError, match="file"):
            fleet.update(market)
        saved = fleet.dumps()
    with cohort.Fleet.loads(saved) as fleet:
        fleet.update(market)
        with pytest.raises(cohort.InputError, match="file"):
            cohort.Fleet.loads(fleet.dumps(), allow_files=False)


class Tank(cohort.UnitModel):
    """It has 5 kWh to give."""

    def initial(self) -> list[float]:
        return [5]

    def limits(self, interval: int, state: Sequence[float]) -> tuple[float, float]:
        return 0, min(3, state[0])

    def step(self, interval: int, power_kw: float, state: Sequence[float]) -> list[float]:
        return [state[0] - power_kw]


def test_an_own_model_goes_on_in_a_loaded_fleet() -> None:
    scenario = {
        "horizon": HOURS,
        "market": {"price_eur_mwh": [90, 80, 20, 10]},
        "units": [{"name": "tank", "model": Tank()}],
        "negotiation": {"samples": 50},
    }
    with cohort.Fleet(scenario, threads=1) as fleet:
        assert planned_kw(fleet) == {"tank": [3, 2, 0, 0]}
        fleet.advance("01:00")
        saved = fleet.dumps()
    with cohort.Fleet.loads(saved, code=scenario, threads=1) as fleet:
        assert sum(planned_kw(fleet)["tank"]) == pytest.approx(2)


def test_another_thread_stops_a_plan_and_has_its_turn_after_it() -> None:
    scenario = endless() | {"horizon": {"day": "2027-01-15", "zone": ZONE}}
    has_begun, is_stopped = threading.Event(), threading.Event()

    def follow(now: cohort.Progress) -> None:
        if now.value is not None:
            has_begun.set()
        if is_stopped.is_set():
            raise StopIteration

    with cohort.Fleet(scenario, threads=1) as fleet, ThreadPoolExecutor() as pool:
        planning = pool.submit(fleet.plan, progress=follow)
        planning.add_done_callback(lambda _: has_begun.set())
        has_begun.wait()
        advancing = pool.submit(fleet.advance, "00:15")
        is_stopped.set()
        assert planning.result().stop_reason == "interrupted"
        assert planning.result().times[0] == HOURS[0]
        advancing.result()
        assert fleet.time == "2027-01-15T00:15+01:00"


def test_a_plan_outlasts_its_fleet() -> None:
    with cohort.Fleet(mills("a")) as fleet:
        made = fleet.plan()
    assert made.power_kw.tolist() == [[3] * 4]
    with pytest.raises(ValueError, match="closed"):
        fleet.plan()
