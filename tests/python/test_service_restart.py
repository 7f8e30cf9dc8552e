"""What the service has acknowledged outlasts its process, and its version."""

import resource
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from pytest import approx

from cohort.serve._database import Database
from cohort.serve._settings import StartError
from serving import depot, endless, refused_start, serving, until

FLEET, LONG = "/v1/fleets/depot", "/v1/fleets/long"


def test_fleets_plans_and_jobs_survive_being_killed(tmp_path: Path) -> None:
    with serving(tmp_path) as served:
        assert "another process is using it" in refused_start(tmp_path)
        for name, scenario in [(FLEET, depot()), (LONG, endless()), ("/v1/fleets/gone", depot())]:
            served.ok("PUT", name, scenario)
        served.ok("DELETE", "/v1/fleets/gone")
        job = served.job(LONG)
        served.await_state(job, "running")
        plan = served.ok("POST", f"{FLEET}/plans")

    with serving(tmp_path) as served:
        assert served.ok("GET", "/v1/fleets") == {"fleets": ["depot", "long"]}
        assert served.ok("GET", f"{FLEET}/plans/latest") == plan
        served.await_state(job, "running")
        # The car has kept the plan, which charges in the second hour and not in the first.
        summary = served.ok("PATCH", FLEET, {"time": "2027-01-15 13:00"})
        assert summary["units"][0]["drawn_kwh"] == approx(0, abs=1e-3)
        summary = served.ok("PATCH", FLEET, {"time": "2027-01-15 14:00"})

    with serving(tmp_path) as served:
        assert served.ok("GET", FLEET) == summary
        assert served.ok("POST", f"{FLEET}/plans")["schedules"]["car"][:2] == approx(
            [0, -10], abs=1e-3
        )
        failed = served.ok("GET", job)
        assert failed["state"] == "failed"
        assert "went down 2 times" in failed["errors"][0]["cause"]


def test_sigterm_answers_those_who_wait_and_keeps_the_jobs(tmp_path: Path) -> None:
    with serving(tmp_path) as served, ThreadPoolExecutor() as pool:
        served.ok("PUT", LONG, endless())
        jobs = [served.job(LONG) for _ in range(2)]
        waiting = pool.submit(served.refused, 503, "POST", "/v1/plan", json=endless())
        until(lambda: served.metric("cohort_running_plans") == 2)
        served.process.terminate()
        waiting.result()
        assert served.process.wait() == 0
    assert [file.name for file in tmp_path.iterdir()] == ["cohort.sqlite"]

    with serving(tmp_path, "--max-plan-seconds=0.1") as served:
        for job in jobs:
            served.await_state(job, "done")


def test_a_change_that_cannot_be_written_is_not_taken(tmp_path: Path) -> None:
    with serving(tmp_path) as served:
        before = served.ok("PUT", FLEET, depot())
        usual = resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE, (0, usual[1]))
        served.refused(500, "PATCH", FLEET, json={"failed": ["car"]})
        resource.prlimit(served.process.pid, resource.RLIMIT_FSIZE, usual)
        assert served.ok("PATCH", FLEET, {}) == before


def test_a_database_of_version_1_goes_on(tmp_path: Path) -> None:
    """It has `depot()` with a store, planned at 12:00 and moved to 14:00, and a queued job."""
    with closing(sqlite3.connect(tmp_path / "cohort.sqlite")) as database:
        database.executescript(Path(__file__).with_name("service-version-1.sql").read_text())
    with serving(tmp_path) as served:
        car = served.ok("GET", "/v1/fleets/idle/plans/latest/units/car")
        assert car["power_kw"] == approx([0, -10, 0, -10], abs=1e-3)
        assert "</html>" in served.http.get("/v1/fleets/idle/plans/latest/report").text

        served.await_state("/v1/jobs/open", "done")
        plan = served.ok("GET", f"{FLEET}/plans/latest")
        assert plan["times"][0] == "2027-01-15T14:00+01:00"
        assert plan["schedules"]["car"][:2] == approx([0, -10], abs=1e-3)
        assert served.ok("PATCH", FLEET, {})["units"][1]["soc"] == approx(0.25)


@pytest.mark.parametrize(
    ("script", "cause"),
    [("PRAGMA user_version = 99", "has version 99"), ("CREATE TABLE t (a)", "another program's")],
)
def test_a_database_that_it_does_not_know_is_left_alone(
    tmp_path: Path, script: str, cause: str
) -> None:
    with closing(sqlite3.connect(file := tmp_path / "cohort.sqlite")) as database:
        database.executescript(script)
    before = file.read_bytes()
    with pytest.raises(StartError, match=cause):
        Database(tmp_path)
    assert file.read_bytes() == before
