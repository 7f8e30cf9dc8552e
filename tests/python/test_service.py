"""The service's requests, as a client sees them."""

import json
import os
import re
import subprocess
import sys
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pytest
from pytest import approx

from scenarios import ROOT
from serving import Served, depot, endless, serving

STORE = {"name": "store", "type": "battery", "capacity_kwh": 10, "efficiency": 1, "soc": 0.5}
WITHOUT_PROXY = os.environ | {"no_proxy": "*", "NO_PROXY": "*"}


@pytest.fixture
def fleet() -> str:
    return f"/v1/fleets/{uuid.uuid4().hex}"


def units_of(summary: dict[str, Any]) -> dict[str, Any]:
    return {unit["name"]: unit for unit in summary["units"]}


def test_a_scenario_gives_a_plan_with_times_and_schedules(service: Served) -> None:
    plan = service.ok("POST", "/v1/plan", depot())
    assert plan["times"] == [f"2027-01-15T{hour}:00+01:00" for hour in range(12, 16)]
    assert plan["schedules"] == {"car": approx([0, -10, 0, -10], abs=1e-3)}
    assert plan["bill_eur"] == approx(0.5, abs=1e-3)


def test_a_plan_brings_the_notes_on_its_scenario(service: Served) -> None:
    late = {"name": "late", "type": "ev", "energy_kwh": 50, "unreachable": "closest"}
    [note] = service.ok("POST", "/v1/plan", depot(late))["notes"]
    assert "'late'" in note and "6 kWh" in note  # It gets 11 kW for four hours.


def test_a_fleet_is_made_replaced_and_deleted(service: Served, fleet: str) -> None:
    assert service.http.put(fleet, json=depot()).status_code == 201
    service.ok("POST", f"{fleet}/plans")
    service.refused(412, "PUT", fleet, json=depot(STORE), headers={"If-None-Match": "*"})
    assert list(units_of(service.ok("GET", fleet))) == ["car"]

    assert service.http.put(fleet, json=depot(STORE)).status_code == 200
    assert units_of(service.ok("GET", fleet))["store"]["soc"] == 0.5
    assert "no plan yet" in service.refused(404, "GET", f"{fleet}/plans/latest")["cause"]
    assert fleet.rpartition("/")[2] in service.ok("GET", "/v1/fleets")["fleets"]

    assert service.http.delete(fleet).status_code == 204
    for method, below in [("GET", ""), ("DELETE", ""), ("POST", "/plans?wait=false")]:
        service.refused(404, method, fleet + below)
    service.refused(404, "PATCH", fleet, json={})
    service.refused(404, "POST", f"{fleet}/plans")


def test_the_latest_plan_has_a_page_and_each_units_schedule(service: Served, fleet: str) -> None:
    service.ok("PUT", fleet, depot({"name": "roof 1/süd", "type": "pv", "available_kw": 3}))
    plan = service.ok("POST", f"{fleet}/plans")
    assert service.ok("GET", f"{fleet}/plans/latest") == plan
    roof = service.ok("GET", f"{fleet}/plans/latest/units/roof 1%2Fsüd")
    assert (roof["type"], roof["times"]) == ("pv", plan["times"])
    assert roof["power_kw"] == approx([3] * 4)
    assert service.refused(404, "GET", f"{fleet}/plans/latest/units/roof")["path"] == "unit"
    page = service.http.get(f"{fleet}/plans/latest/report")
    assert page.headers["content-type"].startswith("text/html")
    assert page.text.rstrip().endswith("</html>")


def test_a_fleet_takes_time_states_and_prices(service: Served, fleet: str) -> None:
    service.ok("PUT", fleet, depot(STORE))
    service.ok("POST", f"{fleet}/plans")
    news = {
        "time": "2027-01-15 14:00",
        "states": {"store": {"soc": 0.1}},
        "scenario": {"market": {"price_eur_mwh": [10, 70, 80, 90]}},
    }
    summary = service.ok("PATCH", fleet, news)
    assert summary["time"] == "2027-01-15T14:00+01:00"
    assert units_of(summary)["store"]["soc"] == approx(0.1)
    assert units_of(summary)["car"]["drawn_kwh"] == approx(10, abs=1e-3)
    plan = service.ok("POST", f"{fleet}/plans")
    assert plan["market_eur_mwh"] == [10, 70, 80, 90]
    assert plan["schedules"]["car"][:2] == approx([-10, 0], abs=1e-3)


def test_units_come_fail_return_and_go(service: Served, fleet: str) -> None:
    def roof_kw(news: object) -> object:
        service.ok("PATCH", fleet, news)
        return service.ok("POST", f"{fleet}/plans")["schedules"].get("roof")

    service.ok("PUT", fleet, depot())
    roof = {"name": "roof", "type": "pv", "available_kw": 3}
    assert roof_kw({"scenario": {"units": [roof]}}) == approx([3] * 4)
    assert roof_kw({"failed": ["roof"]}) == [0] * 4
    assert roof_kw({"restored": ["roof"]}) == approx([3] * 4)
    assert roof_kw({"removed": ["roof"]}) is None


@pytest.mark.parametrize(
    ("fault", "path"),
    [
        ({"states": {"store": {"soc": 45}}}, "states.store.soc"),
        ({"states": {"store": {"soc": "full"}}}, "states.store.soc"),
        ({"states": {"store": {"charge": 1}}}, "states.store.charge"),
        ({"states": {"nobody": {"soc": 1}}}, "states"),
        ({"scenario": {"market": {"price_eur_mwh": "dear"}}}, "scenario.market.price_eur_mwh"),
        (
            {"scenario": {"units": [{"name": "store", "efficiency": 7}]}},
            "scenario.units[0].efficiency",
        ),
        ({"failed": ["nobody"]}, "failed"),
        ({"removed": ["nobody"]}, "removed"),
        ({"time": "2027-01-14 12:00"}, "time"),
        ({"time": "2999-01-01 12:00"}, "time"),
        ({"nodes": []}, "nodes"),
    ],
)
def test_news_with_one_fault_is_not_taken_at_all(
    service: Served, fleet: str, fault: dict[str, Any], path: str
) -> None:
    before = service.ok("PUT", fleet, depot(STORE))
    sound = {"time": "2027-01-15 13:00", "failed": ["car"]}
    assert service.refused(422, "PATCH", fleet, json=sound | fault)["path"] == path
    assert service.ok("GET", fleet) == before
    assert service.ok("PATCH", fleet, {}) == before


@pytest.mark.parametrize(
    ("body", "path", "cause"),
    [
        (json.dumps(depot(STORE | {"soc": 45})), "units[1].soc", "between 0 and 1"),
        (json.dumps(depot(STORE | {"count": 2, "soc": 45})), "units[1].soc", "between 0 and 1"),
        (json.dumps(depot(market={"price_eur_mwh": [1]})), "market.price_eur_mwh", "4 intervals"),
        (json.dumps(depot(nodes=[])), "", "unknown key 'nodes'"),
        (json.dumps(depot(negotiation={"nodes": []})), "", "unknown key 'nodes'"),
        ("horizon: {}", "", "no JSON"),
        ("[]", "", "JSON object"),
        ('{"units": NaN}', "", "NaN is no number"),
        ('{"units": 1, "units": 2}', "", "given twice"),
        ('{"units": "\\ud800"}', "", "UTF-8"),
        pytest.param("[" * 100_000, "", "nested", id="deep"),
    ],
)
def test_bad_input_is_named_with_its_path(
    service: Served, body: str, path: str, cause: str
) -> None:
    error = service.refused(422, "POST", "/v1/plan", content=body)
    assert error["path"] == path
    assert cause in error["cause"]


def test_no_request_reads_a_file_of_the_server(tmp_path: Path) -> None:
    (prices := tmp_path / "prices.csv").write_text("price [EUR/MWh]\n10\n20\n30\n40\n")
    market = {"price_eur_mwh": {"file": str(prices)}}
    fleet = "/v1/fleets/depot"

    def refuses(served: Served, method: str, path: str, body: object) -> bool:
        return "file" in served.refused(422, method, path, json=body)["cause"]

    with serving(tmp_path) as served:
        assert refuses(served, "POST", "/v1/plan", depot(market=market))
        assert refuses(served, "PUT", fleet, depot(market=market))
        served.ok("PUT", fleet, depot())
        assert refuses(served, "PATCH", fleet, {"scenario": {"market": market}})
    with serving(tmp_path) as served:
        assert refuses(served, "PATCH", fleet, {"scenario": {"market": market}})


def test_a_job_ends_with_the_fleets_latest_plan(service: Served, fleet: str) -> None:
    service.ok("PUT", fleet, depot())
    job = service.job(fleet)
    service.await_state(job, "done")
    assert service.ok("DELETE", job)["state"] == "done"
    assert service.ok("GET", f"{fleet}/plans/latest")["bill_eur"] == approx(0.5, abs=1e-3)
    service.refused(404, "GET", "/v1/jobs/none")


def test_a_long_plan_holds_up_only_its_own_fleet(service: Served, fleet: str) -> None:
    service.ok("PUT", fleet, endless())
    running, queued = service.job(fleet), service.job(fleet)
    service.await_state(running, "running")
    with ThreadPoolExecutor() as pool:
        change = pool.submit(service.ok, "PATCH", fleet, {"failed": ["house-1"]})

        assert service.ok("GET", "/healthz") == {"status": "ok"}
        service.ok("PUT", f"{fleet}-other", depot())
        service.ok("POST", f"{fleet}-other/plans")
        assert not units_of(service.ok("GET", fleet))["house-1"]["failed"]
        assert service.ok("GET", queued)["state"] == "queued"
        assert service.ok("DELETE", queued)["state"] == "cancelled"
        assert not change.done()

        assert service.ok("DELETE", running)["state"] == "cancelled"
        assert units_of(change.result())["house-1"]["failed"]
    service.refused(404, "GET", f"{fleet}/plans/latest")


def test_concurrent_changes_of_one_fleet_are_all_taken(service: Served, fleet: str) -> None:
    def add(name: str) -> None:
        service.ok("PATCH", fleet, {"scenario": {"units": [STORE | {"name": name}]}})

    service.ok("PUT", fleet, depot())
    names = [f"store-{k}" for k in range(12)]
    with ThreadPoolExecutor(len(names)) as pool:
        list(pool.map(add, names))
    assert set(units_of(service.ok("GET", fleet))) == {"car", *names}


def test_the_metrics_count_requests_plans_and_fleets(service: Served, fleet: str) -> None:
    names = [
        'cohort_requests_total{operation="put_fleet",status="201"}',
        'cohort_requests_total{operation="get_plan",status="404"}',
        "cohort_plan_seconds_count",
        "cohort_fleets",
    ]
    before = [service.metric(name) for name in names]
    service.ok("PUT", fleet, depot())
    service.refused(404, "GET", f"{fleet}/plans/latest")
    service.ok("POST", f"{fleet}/plans")
    assert [service.metric(name) - 1 for name in names] == before
    assert service.metric("cohort_queued") == 0


def test_the_manuals_day_with_curl_prints_what_it_says(service: Served, tmp_path: Path) -> None:
    page = (ROOT / "docs/service.md").read_text()
    day = page[page.index("## A day with curl") : page.index("## Requests")]
    script = "".join(re.findall(r"```sh\n(.*?)```", day, re.DOTALL))
    assert script.count("://") == script.count("http://127.0.0.1:8000/") == 1
    command = ["bash", "-euo", "pipefail", "-c", script.replace(":8000/", f":{service.port}/")]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True, env=WITHOUT_PROXY)
    assert f"```text\n{printed}```" in day
    # The next night's 44 kWh cost 80 EUR/MWh.
    assert json.loads((tmp_path / "plan.json").read_text())["bill_eur"] == approx(3.52, abs=1e-3)
    assert json.loads((tmp_path / "profile.json").read_text())["evseId"] == 1


def test_generated_requests_get_the_answers_that_openapi_promises(tmp_path: Path) -> None:
    # Requests get the names of fleets that exist, and none takes away what another needs.
    (tmp_path / "schemathesis.toml").write_text(
        '[[operations]]\ninclude-path-regex = "/plans"\n'
        'parameters = { "path.name" = "depot", "path.unit" = "car" }\n'
        '[[operations]]\ninclude-method = "PATCH"\nparameters = { "path.name" = "other" }\n'
        '[[operations]]\ninclude-method = "DELETE"\nparameters = { "path.name" = "spare" }\n'
    )
    checks = "not_a_server_error,status_code_conformance,content_type_conformance"
    with serving(tmp_path / "data", "--max-units", "100", "--max-plan-seconds", "1") as served:
        for name in ("depot", "other", "spare"):
            served.ok("PUT", f"/v1/fleets/{name}", depot(STORE))
        served.ok("POST", "/v1/fleets/depot/plans")
        command = [str(Path(sys.executable).with_name("schemathesis")), "run"]
        command += [f"http://127.0.0.1:{served.port}/openapi.json", "--phases=fuzzing"]
        command += [f"--checks={checks},response_schema_conformance", "--seed=1", "--no-shrink"]
        command += ["--max-examples=8", "--suppress-health-check=all", "--generation-database=none"]
        done = subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, env=WITHOUT_PROXY
        )
        assert done.returncode == 0, done.stdout + done.stderr
        profiles = 'cohort_requests_total{operation="get_charging_profile",status="200"}'
        assert served.metric(profiles) > 0
