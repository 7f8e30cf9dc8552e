"""The simulator in real mosaik worlds, with the example's batteries."""

import datetime as dt
import itertools
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import mosaik
import numpy as np
import pandas as pd
import pytest

import cohort
from scenarios import ROOT, ZONE

HORIZON = {"start": "2027-01-15 00:00", "zone": ZONE, "hours": 4, "step_minutes": 60}
SIMULATORS: mosaik.SimConfig = {
    "Cohort": {"python": "cohort.mosaik:Simulator"},
    "Process": {"cmd": "%(python)s -m cohort.mosaik %(addr)s"},
    "Batteries": {"python": "battery_simulator:BatterySimulator"},
    "Input": {"python": "mosaik.basic_simulators:InputSimulator"},
    "Output": {"python": "mosaik.basic_simulators:OutputSimulator"},
}
TICKS = 6  # in an hour


class Rig:
    def __init__(self, world: mosaik.World) -> None:
        self.world = world
        self.inputs = world.start("Input", step_size=TICKS)
        self.output: Any = world.start("Output")
        self.log = self.output.Dict()

    def start(self, plan_every: int | None = None, **keys: object) -> Any:
        scenario = {"horizon": HORIZON, **keys}
        self.planner = self.world.start("Cohort", scenario=scenario, plan_every=plan_every)
        return self.planner

    def feed(self, entity: Any, attribute: str, by_hour: Callable[[int], object]) -> None:
        source = self.inputs.Function(function=lambda tick: by_hour(tick // TICKS))
        self.world.connect(source, entity, ("value", attribute))

    def add_battery(
        self, soc: float, max_kw: float = 10, kind: str = "battery", **keys: object
    ) -> Any:
        """Cohort takes it for a lossless one of 10 kWh and 10 kW."""
        known = {"capacity_kwh": 10, "efficiency": 1}
        keys |= {**known, "charge_kw": 10, "discharge_kw": 10}
        unit = self.planner.Unit(name="store", type=kind, keys=keys)
        devices = self.world.start("Batteries", step_size=TICKS)
        battery = devices.Battery(**known, soc=soc, max_kw=max_kw)
        self.world.connect(unit, battery, "setpoint_kw")
        first = {"soc": soc, "power_kw": 0}
        measured = ("power_kw", "measured_kw")
        self.world.connect(battery, unit, "soc", measured, time_shifted=True, initial_data=first)
        return battery

    def run(self, hours: int, entity: Any, attribute: str, step: int = TICKS) -> list[Any]:
        self.world.connect(entity, self.log, attribute)
        self.world.run(until=hours * TICKS, print_progress=False)
        logged = self.output.get_dict(self.log.eid)
        assert list(logged) == list(range(0, hours * TICKS, step))
        return [each[attribute][entity.full_id] for each in logged.values()]


@pytest.fixture
def rig(monkeypatch: pytest.MonkeyPatch) -> Iterator[Rig]:
    monkeypatch.syspath_prepend(ROOT / "examples/python")
    with mosaik.World(SIMULATORS, time_resolution=3600 / TICKS, skip_greetings=True) as world:
        yield Rig(world)


def about(*powers_kw: float) -> object:
    return pytest.approx(powers_kw, abs=0.05)


def test_each_horizon_is_planned_from_the_battery_s_state(rig: Rig) -> None:
    planner = rig.start(market={"price_eur_mwh": [20, 90, 60, 10]})
    battery = rig.add_battery(soc=0.2, final_soc=0.7)
    assert rig.run(8, battery, "power_kw") == about(-8, 10, 0, -7, -3, 10, 0, -7)
    assert [plan.times[0].hour for plan in planner.plans()] == [0, 4]


def test_it_runs_in_a_process_of_its_own(rig: Rig) -> None:
    scenario = {"horizon": HORIZON, "market": {"price_eur_mwh": [20, 90, 60, 10]}}
    rig.planner = rig.world.start("Process", scenario=scenario)
    battery = rig.add_battery(soc=0.2, final_soc=0.7)
    assert rig.run(8, battery, "power_kw") == about(-8, 10, 0, -7, -3, 10, 0, -7)


def test_a_new_price_forecast_moves_the_charging(rig: Rig) -> None:
    planner = rig.start()
    car = planner.Unit(name="car", type="ev", keys={"energy_kwh": 11})
    forecasts = [[50, 40, 10, 30], [40, 10, 30], [35, 30], 30]
    rig.feed(planner.Market(), "price_eur_mwh", forecasts.__getitem__)
    assert rig.run(4, car, "setpoint_kw") == about(0, 0, 0, -11)


def test_what_a_weak_battery_has_missed_is_made_up(rig: Rig) -> None:
    rig.start(market={"price_eur_mwh": [10, 20, 30, 40]})
    battery = rig.add_battery(soc=0, max_kw=5, final_soc=1)
    assert rig.run(4, battery, "soc")[-1] == pytest.approx(1)


def test_a_receding_horizon_sees_further_at_each_step(rig: Rig) -> None:
    planner = rig.start(plan_every=1)
    battery = rig.add_battery(soc=0)
    prices = [50, 40, 30, 20, 10, 90, 80, 70, 60, 50]
    rig.feed(planner.Market(), "price_eur_mwh", lambda hour: prices[hour : hour + 4])
    assert rig.run(6, battery, "power_kw") == about(0, 0, 0, 0, -10, 10)


def test_a_connection_s_forecast_curtails_a_roof(rig: Rig) -> None:
    planner = rig.start(market={"price_eur_mwh": 50}, connections=[{"name": "fuse"}])
    roof = planner.Unit(name="roof", type="pv", keys={"behind": "fuse"})
    fuse = planner.Connection(name="fuse")
    rig.feed(roof, "available_kw", lambda hour: [2, 8, 8, 1][hour:])
    rig.feed(fuse, "export_kw", lambda hour: 9 if hour < 2 else 5)
    assert rig.run(4, fuse, "flow_kw") == about(2, 8, 5, 1)


def test_a_roof_follows_a_forecast_that_rises(rig: Rig) -> None:
    roof = rig.start(market={"price_eur_mwh": 50}).Unit(name="roof", type="pv")
    rig.feed(roof, "available_kw", lambda hour: 2 if hour < 2 else 3)
    assert rig.run(4, roof, "setpoint_kw") == about(2, 2, 3, 3)


def test_a_car_wins_back_what_a_passing_cut_has_taken(rig: Rig) -> None:
    planner = rig.start(market={"price_eur_mwh": [90, 10, 50, 70]}, connections=[{"name": "fuse"}])
    car = planner.Unit(name="car", type="ev", keys={"energy_kwh": 9, "behind": "fuse"})
    rig.feed(planner.Connection(name="fuse"), "import_kw", lambda hour: 3 if hour < 1 else 11)
    assert rig.run(4, car, "setpoint_kw") == about(0, -9, 0, 0)


def test_a_battery_covers_a_load_that_is_new(rig: Rig) -> None:
    home = {"name": "home", "import_fee_eur_mwh": 200}
    planner = rig.start(market={"price_eur_mwh": [10, 20, 30, 40]}, connections=[home])
    battery = rig.add_battery(soc=0.3, behind="home")
    loads_kw = {1: [0, 3, 0]}
    rig.feed(planner.Connection(name="home"), "load_kw", loads_kw.get)
    assert rig.run(4, battery, "power_kw") == about(0, 0, 3, 0)


def test_a_connection_s_lists_move_with_the_horizon(rig: Rig) -> None:
    powers_kw = {"load_kw": [1, 2, 3, 4], "generation_kw": [0, 0, 8, 0], "base_kw": [-1] + [1] * 7}
    planner = rig.start(1, connections=[{"name": "home", **powers_kw}])
    planner.Unit(name="mill", type="wind")
    assert rig.run(5, planner.Connection(name="home"), "flow_kw") == about(-2, -1, 6, -3, 0)


def test_a_base_kw_that_has_shown_its_sign_may_rise_above_0(rig: Rig) -> None:
    planner = rig.start(1, connections=[{"name": "home"}])
    planner.Unit(name="mill", type="wind")
    home = planner.Connection(name="home")
    rig.feed(home, "base_kw", lambda hour: hour - 1)
    assert rig.run(4, home, "flow_kw") == about(-1, 0, 1, 2)


def test_a_base_kw_that_has_never_shown_its_sign_is_refused(rig: Rig) -> None:
    planner = rig.start(connections=[{"name": "home"}])
    rig.feed(planner.Connection(name="home"), "base_kw", {1: 2}.get)
    with pytest.raises(cohort.InputError, match=r"time 6: .*base_kw is above 0 throughout"):
        rig.run(2, planner.Unit(name="mill", type="wind"), "setpoint_kw")


def test_a_product_s_imbalance_price_moves_with_its_window(rig: Rig) -> None:
    times = {"from": "05:00", "to": "07:00", "at": "units"}
    sold = {"name": "p", "power_kw": 1, "imbalance_price_eur_mwh": [-20, 300], **times}
    planner = rig.start(1, products=[sold])
    planner.Unit(name="mill", type="wind")
    assert rig.run(8, planner.Product(name="p"), "supplied_kw") == about(*[0] * 5, 1, 1, 0)


def test_whole_numbers_that_may_be_hours_are_refused(rig: Rig) -> None:
    horizon = HORIZON | {"step_minutes": 30}
    planner = rig.start(horizon=horizon, market={"price_eur_mwh": 50})
    car = planner.Unit(name="car", type="ev", keys={"arrive": 2, "energy_kwh": 5.5})
    with pytest.raises(cohort.InputError, match=r"unit 'car': arrive is 2.*times: index"):
        rig.run(2, car, "setpoint_kw", TICKS // 2)


def test_stated_indices_count_intervals(rig: Rig) -> None:
    horizon = HORIZON | {"step_minutes": 30}
    planner = rig.start(1, horizon=horizon, times="index", market={"price_eur_mwh": 50})
    car = planner.Unit(name="car", type="ev", keys={"arrive": 2, "depart": 3, "energy_kwh": 5.5})
    assert rig.run(2, car, "setpoint_kw", TICKS // 2) == about(0, 0, -11, 0)


def test_a_late_heat_forecast_does_not_rewrite_the_past(rig: Rig) -> None:
    """The first two hours empty the store."""
    planner = rig.start(market={"price_eur_mwh": [90, 80, 10, 50]})
    keys = {"min_kw": 0, "min_on_minutes": 0, "store_kwh": 8, "soc": 0.5, "loss_per_hour": 0}
    heater = planner.Unit(name="heater", type="boiler", keys=keys | {"heat_demand_kw": 2})
    rig.feed(heater, "heat_demand_kw", lambda hour: 1 if hour >= 2 else None)
    assert rig.run(4, heater, "setpoint_kw") == about(0, 0, -2, 0)


def test_a_product_s_new_power_is_supplied_within_its_window(rig: Rig) -> None:
    planner = rig.start(products=[{"name": "late", "from": 2}])
    planner.Unit.create(2, name="mill", type="wind")
    product = planner.Product(name="late")
    rig.feed(product, "power_kw", lambda hour: 3 if hour < 3 else 2.5)
    assert rig.run(4, product, "supplied_kw") == about(0, 0, 3, 2.5)


def test_a_failed_unit_is_back_with_the_first_fresh_plan_after_its_repair(rig: Rig) -> None:
    mill = rig.start(2, market={"price_eur_mwh": 50}).Unit(name="mill", type="wind")
    rig.feed(mill, "failed", lambda hour: hour in (1, 2))
    assert rig.run(6, mill, "setpoint_kw") == about(2, 0, 0, 0, 2, 2)


def test_a_forecast_with_times_is_matched_by_them(rig: Rig) -> None:
    planner = rig.start()
    car = planner.Unit(name="car", type="ev", keys={"energy_kwh": 11})
    times = pd.date_range("2027-01-14 23:00", periods=5, freq="h", tz=ZONE).tz_convert("UTC")
    rig.feed(planner.Market(), "price_eur_mwh", lambda _: pd.Series([1, 50, 40, 10, 30], times))
    assert rig.run(4, car, "setpoint_kw") == about(0, 0, -11, 0)


def test_a_slower_forecaster_s_list_counts_from_when_it_came(rig: Rig) -> None:
    mill = rig.start(market={"price_eur_mwh": 50}).Unit(name="mill", type="wind")
    source = rig.world.start("Input", step_size=4 * TICKS).Constant(constant=[1, 2, 3, 4])
    rig.world.connect(source, mill, ("value", "available_kw"))
    assert rig.run(8, mill, "setpoint_kw") == about(1, 2, 3, 4, 1, 2, 3, 4)


FULL = {"capacity_kwh": 10, "charge_kw": 10, "discharge_kw": 10, "efficiency": 1, "soc": 1}


def test_a_store_does_not_start_anew_with_a_further_plan(rig: Rig) -> None:
    planner = rig.start(2, market={"price_eur_mwh": [80, 70, 60, 50, 40, 30, 20, 10]})
    store = planner.Unit(name="store", type="battery", keys=FULL | {"final_soc": 0})
    assert rig.run(4, store, "setpoint_kw") == about(10, 0, 0, 0)


def test_a_scenario_s_own_store_does_not_start_anew_either(rig: Rig) -> None:
    units = [{"name": "store", "type": "battery", "behind": "home", "final_soc": 0, **FULL}]
    market = {"price_eur_mwh": [80, 70, 60, 50]}
    planner = rig.start(market=market, connections=[{"name": "home"}], units=units)
    assert rig.run(5, planner.Connection(name="home"), "flow_kw") == about(10, 0, 0, 0, 0)


def test_a_slower_simulator_s_soc_does_not_undo_what_has_been_run(rig: Rig) -> None:
    planner = rig.start()
    store = planner.Unit(name="store", type="battery", keys=FULL | {"final_soc": 0})
    rig.feed(store, "soc", lambda _: 1)
    rig.feed(planner.Market(), "price_eur_mwh", {0: [80, 70, 60, 50], 2: [65, 50]}.get)
    assert rig.run(4, store, "setpoint_kw") == about(10, 0, 0, 0)


def test_a_re_plan_needs_no_prices_beyond_its_horizon(rig: Rig) -> None:
    times = pd.date_range("2027-01-15", periods=4, freq="h", tz=ZONE)
    rows = [[1, 2, 3, 4], [0, 0, 0, 0]]
    planner = rig.start(market={"price_eur_mwh": pd.Series(50, times)})
    table = planner.Unit(name="table", type="table", keys={"schedules": rows})
    rig.feed(planner.Unit(name="mill", type="wind"), "available_kw", float)
    assert rig.run(4, table, "setpoint_kw") == about(1, 2, 3, 4)
    assert [list(plan.times) for plan in planner.plans()] == [[times[3]]]


def test_a_run_is_not_started_anew_in_each_horizon(rig: Rig) -> None:
    planner = rig.start(1, market={"price_eur_mwh": [40, 10, 20, 30]})
    keys = {"load_kw": [2, 1], "earliest": "00:00", "latest": "02:00"}
    washer = planner.Unit(name="washer", type="shiftable", keys=keys)
    assert rig.run(8, washer, "setpoint_kw") == about(0, -2, -1, 0, 0, 0, 0, 0)


@pytest.mark.parametrize("plan_every", [1, 3, None])
@pytest.mark.parametrize(
    ("times", "hours"),
    [
        ({"from": "06:00", "to": "09:00"}, [6, 7, 8, 30, 31, 32]),
        ({"from": "23:00", "to": dt.time(2)}, [23, 24, 25]),
        ({"from": "2027-01-15 03:00", "to": "2027-01-15T05:00Z"}, [3, 4, 5]),
        ({"to": "03:00"}, [0, 1, 2, 24, 25, 26]),
        ({"from": 1}, [hour for hour in range(36) if hour % 4]),
    ],
)
def test_a_product_is_delivered_at_its_times_however_the_horizon_moves(
    rig: Rig, plan_every: int | None, times: dict[str, object], hours: list[int]
) -> None:
    planner = rig.start(plan_every, products=[{"name": "p", "power_kw": [1, 2, 1.5], **times}])
    planner.Unit(name="mill", type="wind", keys={"products": ["p"]})
    wanted_kw = dict(zip(hours, itertools.cycle([1, 2, 1.5])))
    supplied_kw = rig.run(36, planner.Product(name="p"), "supplied_kw")
    assert supplied_kw == about(*(wanted_kw.get(hour, 0) for hour in range(36)))


def test_a_block_enters_and_leaves_a_short_horizon(rig: Rig) -> None:
    products = [{"name": "p", "block": "morning", "power_kw": 1}]
    planner = rig.start(1, products=products, membership="required")
    planner.Unit(name="mill", type="wind")
    assert rig.run(12, planner.Product(name="p"), "supplied_kw") == about(*[0] * 6, *[1] * 4, 0, 0)


def test_a_clock_time_follows_the_clock_change(rig: Rig) -> None:
    horizon = HORIZON | {"start": "2027-03-28 00:00"}
    products = [{"name": "p", "from": "05:00", "to": "06:00", "power_kw": 1}]
    planner = rig.start(1, horizon=horizon, products=products)
    planner.Unit(name="mill", type="wind")
    assert rig.run(6, planner.Product(name="p"), "supplied_kw") == about(0, 0, 0, 0, 1, 0)


def test_a_window_in_the_skipped_hour_is_skipped(rig: Rig) -> None:
    horizon = HORIZON | {"start": "2027-03-27 02:00", "step_minutes": 30}
    products = [{"name": "p", "from": "02:00", "to": "02:30", "power_kw": 1}]
    planner = rig.start(1, horizon=horizon, products=products)
    planner.Unit(name="mill", type="wind")
    supplied_kw = rig.run(48, planner.Product(name="p"), "supplied_kw", TICKS // 2)
    assert supplied_kw == about(1, *[0] * 93, 1, 0)


def test_a_daily_product_comes_on_each_day_of_a_long_horizon(rig: Rig) -> None:
    products = [{"name": "p", "from": "06:00", "to": "07:00", "power_kw": 1}]
    planner = rig.start(horizon=HORIZON | {"hours": 48}, products=products)
    planner.Unit(name="mill", type="wind")
    supplied_kw = rig.run(96, planner.Product(name="p"), "supplied_kw")
    assert list(np.flatnonzero(supplied_kw)) == [6, 30, 54, 78]


@pytest.mark.parametrize("times", [{"from": "16:00", "to": "20:00"}, {"block": "rush-hour"}])
def test_a_delivery_is_not_given_up_for_tomorrow_s(rig: Rig, times: dict[str, str]) -> None:
    tomorrow = {"name": "early", "from": "06:00", "to": "08:00", "power_kw": 1.5}
    products = [tomorrow, {"name": "late", "power_kw": 2, **times}]
    planner = rig.start(1, horizon=HORIZON | {"hours": 20}, products=products)
    planner.Unit(name="mill", type="wind")
    assert rig.run(20, planner.Product(name="late"), "supplied_kw")[16:] == about(2, 2, 2, 2)


def test_a_list_may_cover_the_whole_world(rig: Rig) -> None:
    planner = rig.start(market={"price_eur_mwh": 50})
    mill = planner.Unit(name="mill", type="wind", keys={"available_kw": [1, 2, 3, 4, 5, 6]})
    assert rig.run(8, mill, "setpoint_kw") == about(1, 2, 3, 4, 5, 6, 1, 2)


def test_a_car_stays_overnight_though_the_horizon_starts_at_midnight(rig: Rig) -> None:
    prices = [10 + abs(hour - 3) for hour in range(24)]
    planner = rig.start(horizon=HORIZON | {"hours": 24}, market={"price_eur_mwh": prices})
    keys = {"arrive": "18:00", "depart": "07:00", "energy_kwh": 11}
    drawn_kw = -np.array(rig.run(60, planner.Unit(name="car", type="ev", keys=keys), "setpoint_kw"))
    assert [drawn_kw[18:31].sum(), drawn_kw[42:55].sum(), drawn_kw.sum()] == about(11, 11, 22)
    assert drawn_kw[51] == pytest.approx(11 * 7 / 13, abs=0.05)  # 7 of its hours follow midnight.


@pytest.mark.parametrize(
    "limit", [{"min_charge_kw": 4}, {"charge_kw": [0] * 3 + [3] * 4 + [0] * 9}]
)
def test_a_car_puts_off_no_charging_that_it_may_not_make_up(
    rig: Rig, limit: dict[str, object]
) -> None:
    planner = rig.start(1, market={"price_eur_mwh": [40, 30, 20, 10]})
    keys = {"arrive": "03:00", "depart": "13:00", "energy_kwh": 10} | limit
    with warnings.catch_warnings(action="ignore", category=cohort.CohortWarning):
        setpoints_kw = rig.run(14, planner.Unit(name="car", type="ev", keys=keys), "setpoint_kw")
    assert sum(setpoints_kw) == pytest.approx(-10)


def test_a_car_that_cannot_charge_is_named_and_stops_nobody(rig: Rig) -> None:
    planner = rig.start(market={"price_eur_mwh": 50})
    car = planner.Unit(name="car", type="ev", keys={"energy_kwh": 11, "arrive": np.nan})
    rig.feed(car, "charge_kw", lambda _: 0)
    with pytest.warns(cohort.CohortWarning, match="unit 'car'.* lacks 11 kWh"):
        assert rig.run(4, car, "setpoint_kw") == about(0, 0, 0, 0)


def test_a_forecast_in_another_unit_is_refused(rig: Rig) -> None:
    planner = rig.start()
    mill = planner.Unit(name="mill", type="wind")
    names = ["price [€/MWh]", "price_eur_mwh", "price [ct/kWh]"]
    rig.feed(planner.Market(), "price_eur_mwh", lambda hour: pd.Series([5], name=names[hour]))
    with pytest.raises(cohort.InputError, match=r"time 12: .* a forecast is in EUR/MWh"):
        rig.run(3, mill, "setpoint_kw")


def test_a_scenario_s_list_goes_on_in_a_moving_horizon(rig: Rig) -> None:
    planner = rig.start(1, market={"price_eur_mwh": [50, 50, -50, 50]})
    mill = planner.Unit(name="mill", type="wind", keys={"available_kw": np.arange(1, 5)})
    assert rig.run(6, mill, "setpoint_kw") == about(1, 2, 0, 4, 1, 2)


@pytest.mark.parametrize("plan_every", [1, 2, None])
def test_a_session_gets_its_energy_once_a_day(rig: Rig, plan_every: int | None) -> None:
    planner = rig.start(plan_every, market={"price_eur_mwh": [30, 10, 40, 20]})
    keys = {"arrive": "05:00", "depart": "11:00", "energy_kwh": 25}
    drawn_kw = -np.array(rig.run(36, planner.Unit(name="car", type="ev", keys=keys), "setpoint_kw"))
    assert [drawn_kw[5:11].sum(), drawn_kw[29:35].sum(), drawn_kw.sum()] == about(25, 25, 50)


def test_a_session_makes_up_for_what_its_meter_has_missed(rig: Rig) -> None:
    planner = rig.start(1, market={"price_eur_mwh": [10, 20, 30, 40]})
    car = planner.Unit(name="car", type="ev", keys={"depart": "03:00", "energy_kwh": 11})
    rig.feed(car, "measured_kw", lambda hour: -4 if hour == 1 else None)
    assert rig.run(4, car, "setpoint_kw") == about(-11, -7, 0, 0)


def test_a_car_that_stays_longer_than_the_horizon_leaves_full(rig: Rig) -> None:
    rig.start(1, market={"price_eur_mwh": [30, 10, 40, 20]})
    battery = rig.add_battery(0.1, kind="ev", arrive="02:00", depart="11:00", final_soc=1)
    soc = rig.run(13, battery, "soc")
    assert soc[:2] + soc[-2:] == about(0.1, 0.1, 1, 1)


def test_a_heat_unit_ramps_on_from_its_last_set_point(rig: Rig) -> None:
    planner = rig.start(1, market={"price_eur_mwh": 500})
    keys = {"min_kw": 1, "max_kw": 4, "initial_kw": 1, "ramp_kw": 1, "store_kwh": 1000}
    unit = planner.Unit(name="chp", type="chp", keys=keys | {"heat_demand_kw": 5})
    rig.feed(unit, "soc", lambda _: 0.5)
    assert rig.run(4, unit, "setpoint_kw") == about(2, 3, 4, 4)


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ({"from": "01:07"}, "01:07"),
        ({"from": 3, "to": 2}, "must end after it starts"),
        ({"from": "2072-01-15 01:00", "until": 2}, "unknown key 'until'"),
    ],
)
def test_wrong_times_are_refused(rig: Rig, times: dict[str, object], cause: str) -> None:
    planner = rig.start(products=[{"name": "p", "power_kw": 1, **times}])
    with pytest.raises(cohort.InputError, match=f"product 'p'.*{cause}"):
        rig.run(1, planner.Unit(name="mill", type="wind"), "setpoint_kw")


def depot(**charge: object) -> list[dict[str, object]]:
    return [{"name": "depot", "peak_charges": [{"price_eur_kw": 5, **charge}]}]


@pytest.mark.parametrize("plan_every", [None, 2])
def test_a_fresh_plan_uses_the_peak_that_has_been_paid_for(
    rig: Rig, plan_every: int | None
) -> None:
    planner = rig.start(plan_every, market={"price_eur_mwh": [40, 10, 30, 20]}, connections=depot())
    rig.feed(planner.Connection(name="depot"), "load_kw", lambda hour: [6, 0] if hour == 0 else 0)
    keys = {"energy_kwh": 8, "arrive": "04:00", "depart": "08:00", "behind": "depot"}
    car = planner.Unit(name="car", type="ev", keys=keys)
    assert rig.run(8, car, "setpoint_kw")[4:] == about(0, -6, 0, -2)
    assert sum(plan.peaks["cost_eur"].sum() for plan in planner.plans()[1:]) < 0.01


def test_the_peak_so_far_has_what_was_measured_in_a_horizon_s_last_interval(rig: Rig) -> None:
    grid = [*depot(), {"name": "yard", "behind": "depot"}]
    planner = rig.start(market={"price_eur_mwh": [40, 10, 30, 20]}, connections=grid)
    car = planner.Unit(name="car", type="ev", keys={"energy_kwh": 8, "behind": "yard"})
    rig.feed(car, "measured_kw", lambda hour: -5 if hour == 4 else None)
    assert rig.run(8, car, "setpoint_kw") == about(-2, -2, -2, -2, 0, -5, 0, -3)


def test_a_late_forecast_does_not_stand_in_for_the_peak_so_far(rig: Rig) -> None:
    grid = [depot()[0] | {"load_kw": {"00:00": 9, "01:00": 1}}]
    planner = rig.start(market={"price_eur_mwh": [10, 10, 30, 20]}, connections=grid)
    rig.feed(planner.Connection(name="depot"), "load_kw", lambda hour: 2 if hour > 1 else None)
    keys = {"energy_kwh": 8, "arrive": "02:00", "depart": "04:00", "behind": "depot"}
    car = planner.Unit(name="car", type="ev", keys=keys)
    assert rig.run(4, car, "setpoint_kw") == about(0, 0, -1, -7)


def test_a_connection_delivers_its_products_in_later_horizons(rig: Rig) -> None:
    products = [
        {"name": name, "from": f"0{hour}:00", "to": f"0{hour + 1}:00", "power_kw": kw, "at": "site"}
        for name, hour, kw in (("first", 5, 2), ("second", 6, 3))
    ]
    site = {"name": "site", "load_kw": 1}
    planner = rig.start(market={"price_eur_mwh": 50}, connections=[site], products=products)
    planner.Unit(name="mill", type="wind", keys={"available_kw": 9, "behind": "site"})
    assert rig.run(8, planner.Connection(name="site"), "flow_kw") == about(8, 8, 8, 8, 8, 2, 3, 8)


def test_a_bad_input_names_the_time_and_the_unit(rig: Rig) -> None:
    mill = rig.start(market={"price_eur_mwh": 50}).Unit(name="mill", type="wind")
    rig.feed(mill, "available_kw", lambda hour: [1, "calm"] if hour else 1)
    with pytest.raises(
        cohort.InputError, match=r"time 6: unit 'mill': available_kw\[1\] is 'calm'"
    ):
        rig.run(2, mill, "setpoint_kw")


def test_two_sources_for_one_input_are_refused(rig: Rig) -> None:
    mill = rig.start(market={"price_eur_mwh": 50}).Unit(name="mill", type="wind")
    rig.feed(mill, "available_kw", float)
    rig.feed(mill, "available_kw", float)
    with pytest.raises(cohort.InputError, match="only one source"):
        rig.run(1, mill, "setpoint_kw")


def test_an_interval_must_be_whole_ticks(rig: Rig) -> None:
    with pytest.raises(cohort.InputError, match=r"lasts 900 s.* time_resolution of 600 s"):
        rig.start(horizon=HORIZON | {"step_minutes": 15})


def test_an_entity_needs_its_product(rig: Rig) -> None:
    with pytest.raises(cohort.InputError, match="no product 'peak'"):
        rig.start().Product(name="peak")
