"""Charging profiles, as the `ocpp` package's charge point takes them.

Both of its ends check each message against the JSON schemas of the Open Charge Alliance.
"""

import asyncio
import importlib
from typing import Any

import pytest
from ocpp.charge_point import camel_to_snake_case
from ocpp.routing import on
from websockets.asyncio.client import connect
from websockets.asyncio.server import ServerConnection, serve

from serving import Served, depot

UNITS = "/v1/fleets/cars/plans/latest/units"


@pytest.fixture(scope="module", autouse=True)
def planned(service: Served) -> None:
    van = {"name": "van", "type": "ev", "energy_kwh": 12.42, "charge_kw": 4.14}
    seller = {"name": "seller", "type": "ev", "discharge_kw": 11, "final_soc": 0.1}
    service.ok("PUT", "/v1/fleets/cars", depot(van, seller, {"name": "roof", "type": "pv"}))
    service.ok("POST", "/v1/fleets/cars/plans")


def delivered(version: str, payload: dict[str, Any]) -> dict[str, Any]:
    """What a station is given, when a backend sends it this over a WebSocket on loopback."""
    ocpp = importlib.import_module("ocpp.v" + version.replace(".", ""))
    taken: dict[str, Any] = {}

    def take(_: object, **request: object) -> object:
        taken.update(request)
        return ocpp.call_result.SetChargingProfile(status="Accepted")

    station = type("Station", (ocpp.ChargePoint,), {"take": on("SetChargingProfile")(take)})

    async def exchange() -> None:
        connected: asyncio.Future[ServerConnection] = asyncio.Future()

        async def hold(connection: ServerConnection) -> None:
            connected.set_result(connection)
            await connection.wait_closed()

        async with serve(hold, "127.0.0.1", 0) as server:
            port = next(iter(server.sockets)).getsockname()[1]
            async with connect(f"ws://127.0.0.1:{port}", proxy=None) as connection:
                backend = ocpp.ChargePoint("station", await connected)
                ends = (backend, station("station", connection))
                listening = [asyncio.create_task(end.start()) for end in ends]
                request = ocpp.call.SetChargingProfile(**camel_to_snake_case(payload))
                assert (await backend.call(request, suppress=False)).status == "Accepted"
                for task in listening:
                    task.cancel()

    asyncio.run(exchange())
    return taken


def periods_of(schedule: dict[str, Any]) -> list[tuple[int, float]]:
    periods = schedule["charging_schedule_period"]
    return [(period["start_period"], float(period["limit"])) for period in periods]


def test_a_station_of_version_1_6_takes_a_cars_profile(service: Served) -> None:
    taken = delivered("1.6", service.ok("GET", f"{UNITS}/car/ocpp?connector=2"))
    profile = taken["cs_charging_profiles"]
    assert (taken["connector_id"], profile["charging_profile_id"]) == (2, 2)
    assert profile["charging_profile_purpose"] == "TxDefaultProfile"
    schedule = profile["charging_schedule"]
    assert schedule["start_schedule"] == "2027-01-15T11:00:00Z"
    assert (schedule["duration"], schedule["charging_rate_unit"]) == (14_400, "W")
    assert periods_of(schedule) == [(0, 0), (3600, 10_000), (7200, 0), (10_800, 10_000)]


def test_a_station_of_version_2_0_1_takes_a_transactions_profile(service: Served) -> None:
    query = "version=2.0.1&transaction=t-7&rate_unit=A&stack_level=3"
    profile = delivered("2.0.1", service.ok("GET", f"{UNITS}/van/ocpp?{query}"))["charging_profile"]
    assert (profile["charging_profile_purpose"], profile["transaction_id"]) == ("TxProfile", "t-7")
    assert profile["stack_level"] == 3
    # 4.14 kW are 6 A on three phases of 230 V, for the three cheapest hours.
    assert periods_of(profile["charging_schedule"][0]) == [(0, 0), (3600, 6)]


def test_amperes_are_rounded_down_and_a_cut_schedule_says_its_end(service: Served) -> None:
    query = "transaction=7&rate_unit=A&max_periods=2"
    profile = delivered("1.6", service.ok("GET", f"{UNITS}/car/ocpp?{query}"))
    assert profile["cs_charging_profiles"]["transaction_id"] == 7
    schedule = profile["cs_charging_profiles"]["charging_schedule"]
    assert periods_of(schedule) == [(0, 0), (3600, 14.4)]  # 10 kW are 14.49 A.
    assert schedule["duration"] == 7200


@pytest.mark.parametrize(
    ("request_", "status", "cause"),
    [
        ("seller/ocpp", 409, "discharges at 2027-01-15T12:00"),
        ("roof/ocpp", 409, "no car"),
        ("car/ocpp?transaction=t-7", 422, "integer"),
        ("car/ocpp?version=2", 422, "'1.6' or '2.0.1'"),
    ],
)
def test_what_ocpp_cannot_say_is_refused(
    service: Served, request_: str, status: int, cause: str
) -> None:
    assert cause in service.refused(status, "GET", f"{UNITS}/{request_}")["cause"]


def test_a_horizon_without_a_date_has_no_profile(service: Served) -> None:
    fleet = "/v1/fleets/undated"
    service.ok("PUT", fleet, depot(horizon={"intervals": 4, "step_minutes": 60}))
    service.ok("POST", f"{fleet}/plans")
    assert "date" in service.refused(409, "GET", f"{fleet}/plans/latest/units/car/ocpp")["cause"]
