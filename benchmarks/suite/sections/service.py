"""The service under concurrent clients, each of which runs a fleet of its own.

A fleet has 100 vans and a battery behind one connection, for a day of quarter hours. In each step
its client moves it on by a quarter of an hour with a measured state, asks for a plan, and fetches
one van's charging profile. No client pauses, so with many a request mostly waits for its turn.
The clients share the machine's cores with the service, which has its default flags.
"""

import datetime as dt
import http.client
import json
import math
import os
import re
import subprocess
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import numpy as np

from suite.bench import Bench
from suite.result import Result

START = dt.datetime(2027, 1, 15, 17)


class Client:
    """It notes how long each kind of request takes."""

    def __init__(self, port: int, seconds: dict[str, list[float]]) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port)
        self._seconds = seconds

    def ask(self, kind: str, method: str, path: str, body: object = None) -> None:
        started = time.perf_counter()
        self._connection.request(method, path, None if body is None else json.dumps(body).encode())
        answer = self._connection.getresponse()
        content = answer.read()
        self._seconds[kind].append(time.perf_counter() - started)
        if answer.status >= 300:
            raise RuntimeError(f"{method} {path} gave {answer.status}: {content[:200]!r}")


def measure(bench: Bench) -> Result:
    result = Result()
    for fleets in (1, bench.sized(50, 3)):
        command = [sys.executable, "-m", "cohort.serve", "--listen", "127.0.0.1:0"]
        command += ["--data", str(bench.scratch / f"data-{fleets}")]
        environment = os.environ | {"PYTHONPATH": str(bench.build / "python")}
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, env=environment
        ) as served:
            try:
                ready = served.stdout.readline() if served.stdout else ""
                if not ready:
                    raise RuntimeError("the service did not start")
                _load(result, int(ready.rpartition(":")[2]), fleets, bench.sized(20, 2))
                status = Path(f"/proc/{served.pid}/status").read_text()
                peak_kib = int(re.findall(r"VmHWM:\s*(\d+)", status)[0])
                result.further_rows[-1]["the service's peak, MiB"] = peak_kib / 1024
            finally:
                served.terminate()
    return result


def _load(result: Result, port: int, fleets: int, steps: int) -> None:
    seconds: dict[str, list[float]] = defaultdict(list)
    started = time.perf_counter()
    with ThreadPoolExecutor(fleets) as pool:
        running = [pool.submit(_operate, Client(port, seconds), k, steps) for k in range(fleets)]
        watcher = Client(port, seconds)
        while wait(running, timeout=0.05).not_done:
            watcher.ask("`/healthz`", "GET", "/healthz")
        for each in running:
            each.result()
    wall_s = time.perf_counter() - started
    for kind, taken in sorted(seconds.items()):
        median, worst = 1000 * np.percentile(taken, [50, 99])
        times = {"median, ms": float(median), "99th percentile, ms": float(worst)}
        result.rows.append({"fleets": fleets, "request": kind, "count": len(taken), **times})
    result.further_rows.append({"fleets": fleets, "steps a second": fleets * steps / wall_s})


def _operate(client: Client, number: int, steps: int) -> None:
    fleet = f"/v1/fleets/depot-{number}"
    client.ask("`PUT`", "PUT", fleet, _depot(number))
    for step in range(1, steps + 1):
        now = START + step * dt.timedelta(minutes=15)
        news = {"time": now.isoformat(timespec="minutes"), "states": {"store": {"soc": 0.5}}}
        client.ask("`PATCH`", "PATCH", fleet, news)
        client.ask("a plan", "POST", f"{fleet}/plans")
        client.ask("a charging profile", "GET", f"{fleet}/plans/latest/units/van-1/ocpp")


def _depot(seed: int) -> dict[str, Any]:
    vans = {"name": "van", "type": "ev", "count": 100, "energy_kwh": {"min": 10, "max": 40}}
    vans |= {"arrive": {"min": "17:00", "max": "20:00"}, "depart": "06:00", "behind": "depot"}
    return {
        "horizon": {"start": f"{START:%Y-%m-%d %H:%M}", "hours": 24, "zone": "Europe/Berlin"},
        "market": {"price_eur_mwh": [90 + 40 * math.cos(t * math.pi / 36) for t in range(96)]},
        "connections": [{"name": "depot", "import_kw": 400}],
        "units": [vans, {"name": "store", "type": "battery", "behind": "depot"}],
        "negotiation": {"seed": seed},
    }
