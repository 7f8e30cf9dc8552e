"""Dicts, arrays and pandas objects mean what the same files mean."""

import datetime as dt
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import cohort
from scenarios import HOURS, ZONE, car_at

PRICES = [50, 40, 10, 30]
AROUND = pd.date_range("2027-01-14 22:00", periods=8, freq="h", tz=ZONE)
LONGER = pd.Series([1, 1, *PRICES, 1, 1], AROUND)


@pytest.mark.parametrize(
    "prices",
    [
        PRICES,
        np.array(PRICES, np.float32),
        [np.int8(price) for price in PRICES],
        pd.Series(PRICES),
        pd.Series(PRICES, name="price [ct/kWh]") / 10,
        LONGER,
        LONGER.tz_convert("America/New_York"),
        LONGER.tz_localize(None),
        LONGER.tz_localize(None).to_period("h"),
        LONGER.resample("15min").ffill(),
        LONGER.set_axis(AROUND.astype(str)),
        LONGER.to_frame("price"),
        (LONGER / 10).rename("price [ct/kWh]"),
        {"file": LONGER / 1000, "unit": "EUR/kWh"},
        {"file": pd.DataFrame({"north": 7, "south": LONGER}), "column": "south"},
    ],
)
def test_each_spelling_of_prices_gives_the_cheapest_hour(prices: object) -> None:
    plan = cohort.plan(car_at(prices))
    assert plan.power_kw[0] == pytest.approx([0, 0, -10, 0], abs=0.01)
    assert plan.to_dict()["market_eur_mwh"] == pytest.approx(PRICES)


@pytest.mark.parametrize("last", ["average", "Total"])
def test_a_frame_s_last_row_is_a_unit_whatever_its_name(last: str) -> None:
    cars = pd.DataFrame({"name": ["small", "large", last], "energy_kwh": [10, 30, 20]})
    plan = cohort.plan(car_at(10, units=[{"type": "ev", "list": cars}]))
    assert list(plan.units) == ["small", "large", last]


def test_a_dict_says_who_has_failed() -> None:
    mills = car_at(10, units=[{"name": "mill", "type": "wind", "count": 2}])
    later = cohort.replan(mills, cohort.plan(mills), 1, failed={"mill-1": True, "mill-2": False})
    assert (later.power_kw[:, 1] > 0).tolist() == [False, True]


def test_rising_power_is_not_taken_for_a_meter_s_register() -> None:
    times = pd.date_range("2027-01-15", periods=96, freq="15min", tz=ZONE)
    rising = pd.Series(1000.0 + np.arange(96), times)
    unit = {"name": "park", "type": "wind", "available_kw": rising}
    plan = cohort.plan(car_at(10, horizon=times, units=[unit]))
    assert plan.power_kw[0] == pytest.approx(rising.to_numpy())


@pytest.mark.parametrize(("day", "count"), [("2027-03-28", 23), ("2027-10-31", 25)])
def test_a_series_keeps_its_zone_when_the_clocks_change(day: str, count: int) -> None:
    hours = pd.date_range(day, periods=count, freq="h", tz=ZONE)
    prices = pd.Series(50.0, hours)
    prices.iloc[3] = 5
    plan = cohort.plan(car_at(prices, horizon={"day": day, "zone": ZONE, "step_minutes": 60}))
    assert plan.times.equals(hours)
    assert str(plan.times.tz) == ZONE
    assert plan.schedules["car"].idxmin() == hours[3]


@pytest.mark.parametrize(
    "horizon",
    [
        {"start": HOURS[0], "hours": 4},
        {"start": HOURS[0].tz_convert("UTC"), "zone": HOURS.tz, "hours": 4},
        {"start": np.datetime64("2027-01-15T00:00", "ns"), "zone": ZONE, "hours": 4},
        {"day": dt.date(2027, 1, 15), "zone": ZONE, "days": None},
        {"day": HOURS[0]},
    ],
)
def test_a_horizon_takes_python_s_times(horizon: dict[str, object]) -> None:
    first = cohort.plan(car_at(50, horizon=horizon)).times[0]
    assert first.isoformat() == "2027-01-15T00:00:00+01:00"


def test_a_mixed_fleet_is_one_frame_with_gaps_for_the_defaults() -> None:
    fleet = pd.DataFrame(
        {
            "type": ["ev", "pv", "ev"],
            "energy_kwh": [11, None, 5],
            "charge_kw": [None, None, 5],
            "depart": [2, None, None],
            "available_kw": [None, 2.5, None],
            "curtailable": [None, False, None],
        },
        index=["van", "roof", "bike"],
    )
    schedules = cohort.plan(car_at([50, 40, 10, -30], units=fleet)).schedules
    assert schedules["van"].tolist() == pytest.approx([0, -11, 0, 0], abs=0.02)
    assert schedules["bike"].tolist() == pytest.approx([0, 0, 0, -5], abs=0.02)
    assert schedules["roof"].tolist() == [2.5] * 4


def test_a_charging_log_keeps_its_headers_and_its_times() -> None:
    log = pd.DataFrame(
        {
            "in": pd.to_datetime(["2027-01-14 23:40:10", "2027-02-01 00:00:00"], utc=True),
            "out": pd.to_datetime(["2027-01-15 01:10", "2027-02-01 05:00"], utc=True),
            "drawn [Wh]": [7000, 1000],
        },
        index=pd.Index(["a", "b"], name="session"),
    )
    columns = {"name": "session", "arrive": "in", "depart": "out", "energy_kwh": "drawn"}
    with pytest.warns(cohort.CohortWarning, match=r"^units\[0\]\.list.* skipped"):
        plan = cohort.plan(car_at(PRICES, units=[{"type": "ev", "list": log, "columns": columns}]))
    assert plan.units == ("a",)
    assert plan.power_kw[0] == pytest.approx([0, -7, 0, 0])


def test_a_listed_frame_takes_the_keys_of_a_file() -> None:
    log = pd.DataFrame({"site": ["north", "south", "north"], "energy_kwh": [1, 2, 3]})
    rows = {"file": log, "where": {"site": "north"}, "row_names": "stay"}
    plan = cohort.plan(car_at(PRICES, units=[{"type": "ev", "list": rows}]))
    assert plan.schedules.sum().to_dict() == pytest.approx({"stay-1": -1, "stay-2": -3}, abs=0.01)


def test_names_stay_as_they_are() -> None:
    names = ["007", "NA", "=1+1", 'a,"b";c', "Müller <b>", "1.50", "name of $x$"]
    fleet = pd.DataFrame({"name": names, "type": "battery"})
    assert list(cohort.plan(car_at(PRICES, units=fleet)).schedules) == names


def test_products_and_connections_may_be_frames() -> None:
    products = pd.DataFrame({"from": [1], "to": [3], "power_kw": [1.5]}, index=["noon"])
    grid = pd.DataFrame({"name": ["a", "b"], "behind": [None, "a"], "export_kw": [2, None]})
    unit = {"name": "roof", "type": "pv", "available_kw": 3, "behind": "b"}
    plan = cohort.plan(car_at(10, products=products, connections=grid, units=[unit]))
    assert plan.flow_kw["a"].tolist() == pytest.approx([2, 1.5, 1.5, 2], abs=0.01)


TABLE = np.array([[1, 0, 0, 0], [0, 0, 0, 1], [0, 1, 0, 0]])


@pytest.mark.parametrize("table", [TABLE, pd.DataFrame(TABLE), pd.DataFrame(TABLE.T, HOURS)])
def test_a_table_unit_takes_arrays_and_frames(table: object) -> None:
    unit = {"name": "t", "type": "table", "schedules": table}
    assert cohort.plan(car_at([1, 9, 1, 2], units=[unit])).power_kw.tolist() == [[0, 1, 0, 0]]


def test_weather_may_be_a_frame() -> None:
    weather = pd.DataFrame({"temperature": 5, "GHI": [0, 100, 500, 1000]}, HOURS)
    plan = cohort.plan(car_at(10, weather=weather, units=[{"name": "roof", "type": "pv"}]))
    assert plan.power_kw[0] == pytest.approx([0, 0.85, 4.25, 8.5])


def test_paths_in_a_dict_start_at_the_working_folder(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    LONGER.rename("price").to_csv("prices.csv")
    for file in ("prices.csv", Path("prices.csv")):
        assert cohort.plan(car_at({"file": file})).total_cost_eur == pytest.approx(0.1, abs=1e-3)


def test_tables_need_no_temporary_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    scenario = car_at(LONGER, units=[{"name": "t", "type": "table", "schedules": TABLE}])
    plan = cohort.plan(scenario)
    later = cohort.replan(scenario, plan, 1, delivered=plan.schedules)
    assert later.power_kw.tolist() == [[1, 0, 0, 0]]
    assert cohort.study({"scenarios": [scenario], "runs": 1}, tmp_path / "study").finished_runs == 1


@pytest.mark.parametrize("index", [HOURS, None])
@pytest.mark.parametrize(("name", "kw"), [("MW sold", 2000), ("quantityMW", 2000), ("P_W", 0.002)])
def test_a_series_name_means_the_same_with_times_and_without(
    index: object, name: str, kw: float
) -> None:
    unit = {"name": "park", "type": "wind", "available_kw": pd.Series([2.0] * 4, index, name=name)}
    assert cohort.plan(car_at(10, units=[unit])).power_kw[0] == pytest.approx([kw] * 4)


def test_an_error_has_its_place_as_attributes(tmp_path: Path) -> None:
    with pytest.raises(cohort.InputError) as refusal:
        cohort.plan(car_at(50, units=batteries(soc=[0.5, 45])))
    error = refusal.value
    assert (error.file, error.line, error.row, error.key) == ("units", None, 42, "soc")
    assert error.cause.startswith("unit 'b': soc is 45")

    file = tmp_path / "prices.csv"
    file.write_text("price\n10\n20\nsoon\n40\n")
    with pytest.raises(cohort.InputError) as refusal:
        cohort.plan(car_at({"file": file}))
    error = refusal.value
    assert (error.file, error.line, error.key) == (str(file), 4, "market.price_eur_mwh")


def batteries(**columns: object) -> pd.DataFrame:
    return pd.DataFrame({"name": ["a", "b"], "type": "battery", **columns}, index=[17, 42])


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (car_at(50, units=batteries(soc=[0.5, 45])), "units, row 42: unit 'b': soc is 45"),
        (car_at(50, units=batteries(capacty_kwh=5)), "did you mean 'capacity_kwh'"),
        (car_at(50, units=batteries(charge_kw=[[1], [2]])), "'charge_kw': a cell holds a list"),
        (car_at(50, units=batteries(type=["ev", None])), "units, row 42: the type is missing"),
        (car_at(50, units=batteries(name=["a", None])), "units, row 42: "),
        (car_at(50, units=batteries(remark=["x\ny", ""], soc=[4, 1])), "unit 'a': soc is 4"),
        (car_at(LONGER[:0]), "(scenario): market.price_eur_mwh: the table has no rows"),
        (car_at(50, units=batteries(count=3)), "units: a DataFrame has a row for each unit"),
        (car_at(50, units=batteries().drop(columns="type")), "has no column 'type'"),
        (car_at(LONGER.where(LONGER != 10)), "market.price_eur_mwh, row 2027-01-15 02:00:00+01:00"),
        (car_at(LONGER[:4]), "market.price_eur_mwh"),
        (car_at(np.array([1, np.nan, 1, 1])), "nan"),
        (car_at(np.ma.masked_equal(PRICES, 10)), "market.price_eur_mwh[2] is None"),
        (car_at([1, 2]), "has 2 numbers, but the horizon has 4"),
        (car_at({1, 2}), "market.price_eur_mwh is {1, 2}, but must be"),
        (car_at(50, horizon=HOURS.tz_localize(None)), "the index has no time zone"),
        (car_at(50, horizon=HOURS.delete(1)), "equal steps"),
        (car_at(50, horizon=HOURS.tz_convert("+01:00")), "must have a name such as"),
        (car_at(50, prodcts=[]), "did you mean 'products'"),
    ],
)
def test_bad_input_names_its_place_and_cause(scenario: dict[str, Any], message: str) -> None:
    with pytest.raises(cohort.InputError, match=re.escape(message)) as refusal:
        cohort.plan(scenario)
    assert ".csv" not in str(refusal.value)


def test_records_of_a_mixed_fleet_may_have_gaps() -> None:
    rows = [{"name": "a", "type": "battery", "soc": 0}, {"name": "b", "type": "wind", "count": 2}]
    records = pd.DataFrame(rows).to_dict("records")
    assert cohort.plan(car_at(50, units=records)).units == ("a", "b-1", "b-2")


def test_a_file_s_error_has_its_line(tmp_path: Path) -> None:
    file = tmp_path / "day.yaml"
    file.write_text("horizon: {intervals: 4}\nmarket: {price_eur_mwh: 1}\nunits: [{type: bat}]\n")
    with pytest.raises(cohort.InputError, match=r"day\.yaml:3: "):
        cohort.plan(file)


def test_options_are_named_by_their_keywords() -> None:
    with pytest.raises(cohort.InputError, match=r"^time_limit is -1"):
        cohort.plan(car_at(50), time_limit=-1)
    with pytest.raises(TypeError, match=r"no option 'sed'.* seed"):
        cohort.plan(car_at(50), sed=1)  # type: ignore[call-arg]


def test_small_prices_in_a_series_need_their_unit() -> None:
    for_kwh = pd.Series([0.5, 0.5, 0.25, 0.5], HOURS)
    with pytest.raises(cohort.InputError, match="'unit: EUR/kWh'"):
        cohort.plan(car_at(for_kwh))
    plan = cohort.plan(car_at({"file": for_kwh, "unit": "EUR/kWh"}))
    assert plan.bill_eur == pytest.approx(2.5, abs=0.01)


def test_none_in_columns_passes_a_column_over() -> None:
    log = pd.DataFrame({"name": ["van"], "drawn": [10], "charge_kw": [1]})
    entry = {"type": "ev", "list": log, "charge_kw": 10}
    with pytest.raises(cohort.InputError, match="charge_kw: null"):
        cohort.plan(car_at(50, units=[{**entry, "columns": {"energy_kwh": "drawn"}}]))
    columns = {"energy_kwh": "drawn", "charge_kw": None}
    plan = cohort.plan(car_at(50, units=[{**entry, "columns": columns}]))
    assert plan.power_kw.sum() == pytest.approx(-10)
