"""The service as a process on loopback, and scenarios for it."""

import ssl
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx

COMMAND = [sys.executable, "-m", "cohort.serve", "--listen", "127.0.0.1:0"]
_HUNG_S = 120


@dataclass(frozen=True)
class Served:
    process: subprocess.Popen[str]
    port: int
    http: httpx.Client

    def ok(self, method: str, path: str, body: object = None) -> Any:
        answer = self.http.request(method, path, json=body)
        assert answer.is_success, answer.text
        return answer.json() if answer.content else None

    def refused(self, status: int, method: str, path: str, **request: Any) -> dict[str, str]:
        """The first error."""
        answer = self.http.request(method, path, **request)
        assert answer.status_code == status, answer.text
        error: dict[str, str] = answer.json()["errors"][0]
        assert set(error) == {"path", "cause"}
        return error

    def job(self, fleet: str) -> str:
        """Starts one, and gives its path."""
        answer = self.http.post(f"{fleet}/plans?wait=false")
        assert answer.status_code == 202, answer.text
        return answer.headers["location"]

    def await_state(self, job: str, state: str) -> None:
        until(lambda: self.ok("GET", job)["state"] == state)

    def metric(self, name: str) -> float:
        lines = self.http.get("/metrics").text.splitlines()
        return next((float(line.split()[-1]) for line in lines if line.startswith(f"{name} ")), 0)


@contextmanager
def serving(data: Path, *flags: str | Path, trusted: Path | None = None) -> Iterator[Served]:
    """`trusted` is the certificate of a service with TLS. It is killed at the end."""
    command = [*COMMAND, "--data", data, *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            words, _, port = process.stdout.readline().rpartition(":")
            assert words == "listening on 127.0.0.1"
            with httpx.Client(
                base_url=f"{'https' if trusted else 'http'}://127.0.0.1:{int(port)}",
                verify=ssl.create_default_context(cafile=trusted) if trusted else False,
                timeout=_HUNG_S,
                trust_env=False,
            ) as http:
                yield Served(process, int(port), http)
        finally:
            process.kill()


def refused_start(data: Path, *flags: str | Path) -> str:
    command = [*COMMAND, "--data", data, *flags]
    done = subprocess.run(command, capture_output=True, text=True, timeout=_HUNG_S)
    assert (done.returncode, done.stdout) == (2, "")
    return done.stderr


def until(holds: Callable[[], bool]) -> None:
    deadline = time.monotonic() + _HUNG_S
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def depot(*units: dict[str, Any], **keys: object) -> dict[str, Any]:
    """Four hours. The car needs two of them, and the second and the fourth are the cheapest."""
    car = {"name": "car", "type": "ev", "energy_kwh": 20, "charge_kw": 10}
    horizon = {"start": "2027-01-15 12:00", "hours": 4, "step_minutes": 60, "zone": "Europe/Berlin"}
    prices = {"price_eur_mwh": [90, 20, 80, 30]}
    return {"horizon": horizon, "market": prices, "units": [car, *units], **keys}


def endless() -> dict[str, Any]:
    """Its search goes on for minutes, though it is soon built."""
    return {
        "horizon": {"intervals": 96},
        "products": [{"name": f"p{k}", "planted": True} for k in range(3)],
        "units": [{"name": "house", "type": "chp", "count": 200}],
        "negotiation": {"protocol": "published", "tolerance": 0},
    }
