"""Who may use the service, and how much of it."""

import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from cohort.serve._settings import StartError, read_settings, refuse_exposure
from serving import Served, depot, endless, refused_start, serving

TOKEN = "a-token-for-these-tests"


@pytest.fixture(scope="module")
def small(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Served]:
    limits = ["--max-body-mib=0.01", "--max-fleets=2", "--max-units=250", "--max-queue=2"]
    with serving(tmp_path_factory.mktemp("small"), *limits, "--threads=1") as served:
        served.ok("PUT", "/v1/fleets/a", depot())
        served.ok("PUT", "/v1/fleets/b", endless())
        yield served


def stores(count: object, name: str = "store") -> dict[str, Any]:
    return {"name": name, "type": "battery", "count": count}


def test_a_large_body_is_refused_with_or_without_a_stated_length(small: Served) -> None:
    small.refused(413, "POST", "/v1/plan", content=b" " * 11_000)
    small.refused(413, "POST", "/v1/plan", content=iter([b" " * 1000] * 11))


def test_a_fleet_beyond_the_limit_is_refused_but_one_can_be_replaced(small: Served) -> None:
    assert "--max-fleets" in small.refused(409, "PUT", "/v1/fleets/c", json=depot())["cause"]
    small.ok("PUT", "/v1/fleets/a", depot())


def test_a_full_queue_refuses_until_a_job_has_ended(small: Served) -> None:
    jobs = [small.job("/v1/fleets/b") for _ in range(2)]
    answer = small.http.post("/v1/fleets/a/plans")
    assert (answer.status_code, answer.headers["retry-after"]) == (429, "1")
    small.refused(429, "POST", "/v1/fleets/a/plans?wait=false")
    small.ok("DELETE", jobs[1])
    small.ok("POST", "/v1/fleets/a/plans")
    small.ok("DELETE", jobs[0])


def test_changes_cannot_grow_a_fleet_beyond_the_limit(small: Served) -> None:
    def changes(*units: object) -> dict[str, Any]:
        return {"scenario": {"units": units}}

    fleet = "/v1/fleets/a"
    small.ok("PUT", fleet, depot(stores(200)))
    for news in (changes(stores(50, "more")), changes({"name": "store", "count": 250})):
        assert "251 units" in small.refused(422, "PATCH", fleet, json=news)["cause"]
    small.ok("PATCH", fleet, changes({"name": "store", "efficiency": 0.9}, stores(49, "more")))
    small.ok("PATCH", fleet, changes({"name": "store-7", "efficiency": 0.8}))
    small.ok("PATCH", fleet, changes(stores(200, "new")) | {"removed": ["store"]})


@pytest.mark.parametrize(
    ("scenario", "limit"),
    [
        (depot(stores(50_000)), "--max-units"),
        (depot(stores("6e4")), "--max-units"),
        (depot(stores(30_000), stores(30_000)), "--max-units"),
        (depot(connections=[{"name": "home", "count": 50_000}]), "--max-units"),
        (depot(stores(1200), horizon={"intervals": 8928}), "--max-numbers"),
        (depot(stores(4000), horizon={"day": "2027-01-01", "zone": "UTC", "days": 31}), "numbers"),
        (depot(stores(200), negotiation={"decoder": "nearest", "samples": 10**6}), "samples"),
        (endless() | {"units": [stores(3000)]}, "samples"),
        (depot(stores(500), negotiation={"protocol": "published"}), "published"),
    ],
)
def test_a_small_body_that_expands_to_much_is_refused(
    service: Served, scenario: dict[str, Any], limit: str
) -> None:
    assert limit in service.refused(422, "POST", "/v1/plan", json=scenario)["cause"]
    assert limit in service.refused(422, "PUT", "/v1/fleets/large", json=scenario)["cause"]


def test_a_scenario_cannot_raise_its_threads(small: Served) -> None:
    scenario = endless()
    scenario["negotiation"]["threads"] = 200
    small.ok("PUT", "/v1/fleets/b", scenario)
    job = small.job("/v1/fleets/b")
    small.await_state(job, "running")
    tasks = Path(f"/proc/{small.process.pid}/task")
    most = 0
    for _ in range(20):
        small.ok("POST", "/v1/plan", depot(negotiation={"threads": 200}))
        most = max(most, len(list(tasks.iterdir())))
    small.ok("DELETE", job)
    assert most < 200


def test_a_plan_is_the_best_so_far_when_its_time_is_up(tmp_path: Path) -> None:
    scenario = endless()
    scenario["negotiation"]["time_limit"] = 3600
    with serving(tmp_path, "--max-plan-seconds=0.2") as served:
        plan = served.ok("POST", "/v1/plan", scenario)
    assert (plan["stop_reason"], len(plan["schedules"])) == ("interrupted", 200)


@pytest.mark.parametrize(
    ("header", "text", "status"),
    [
        ("Host", "localhost:8000", 200),
        ("Host", "[::1]:8000", 200),
        ("Host", "shop.example", 403),
        ("Host", "127.0.0.1.shop.example", 403),
        ("Origin", "http://127.0.0.1:{port}", 200),
        ("Origin", "http://127.0.0.1:1", 403),
        ("Origin", "https://shop.example", 403),
        ("Origin", "null", 403),
    ],
)
def test_a_web_page_cannot_use_the_service_on_loopback(
    service: Served, header: str, text: str, status: int
) -> None:
    answer = service.http.get("/v1/fleets", headers={header: text.format(port=service.port)})
    assert answer.status_code == status


def test_with_a_token_and_tls_only_the_health_is_open(tmp_path: Path) -> None:
    cert, key, token = (tmp_path / name for name in ("cert.pem", "key.pem", "token"))
    token.write_text(TOKEN + "\n")
    making = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=test"
    files = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", str(cert), "-keyout", str(key)]
    subprocess.run([*making.split(), *files], check=True, capture_output=True)
    flags: list[str | Path] = ["--token-file", token, "--cert", cert, "--key", key]
    with serving(tmp_path / "data", *flags, trusted=cert) as served:
        served.ok("GET", "/healthz")
        for path in ("/v1/fleets", "/metrics", "/openapi.json"):
            served.refused(401, "GET", path)
            served.refused(401, "GET", path, headers={"Authorization": f"Bearer {TOKEN}x"})
            assert served.http.get(path, headers={"Authorization": f"Bearer {TOKEN}"}).is_success


@pytest.mark.parametrize(
    ("address", "flags", "is_allowed"),
    [
        ("127.0.0.1", "", True),
        ("::1", "", True),
        ("0.0.0.0", "", False),
        ("::", "--token-file=token", False),
        ("192.0.2.1", "--cert=c --key=k", False),
        ("192.0.2.1", "--token-file=token --cert=c --key=k", True),
        ("0.0.0.0", "--insecure", True),
    ],
)
def test_beyond_loopback_it_needs_a_token_and_tls_or_the_flag(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, address: str, flags: str, is_allowed: bool
) -> None:
    """The rule alone is asked, and no socket is opened."""
    monkeypatch.chdir(tmp_path)
    Path("token").write_text(TOKEN)
    settings = read_settings(["--data=data", *flags.split()])
    if is_allowed:
        refuse_exposure(address, settings)
    else:
        with pytest.raises(StartError, match="--insecure"):
            refuse_exposure(address, settings)


def test_it_does_not_start_open_to_all(tmp_path: Path) -> None:
    assert "no loopback address" in refused_start(tmp_path, "--listen=0.0.0.0:0")


@pytest.mark.parametrize(
    ("flag", "cause"),
    [
        ("--listen=8000", "must be like"),
        ("--cert=c", "go together"),
        ("--max-queue=0", "above 0"),
        ("--token-file=missing", "No such file"),
        ("--token-file=short", "at least 16"),
    ],
)
def test_a_bad_flag_is_named(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, flag: str, cause: str
) -> None:
    monkeypatch.chdir(tmp_path)
    Path("short").write_text("secret\n")
    with pytest.raises(StartError, match=f"{flag.partition('=')[0]}.*{cause}"):
        read_settings(["--data=data", flag])
