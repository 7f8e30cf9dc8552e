"""Seeded small fleets of every kind of unit, each drawn around a schedule that it can run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from suite.fleets import Floats, Product, write_scenario

Keys = dict[str, Any]  # as in a scenario
Drawn = tuple[Keys, Floats]  # a unit and a feasible schedule

HEAT_SIGNS = {"chp": 1, "heat_pump": -1, "boiler": -1}  # of their power


@dataclass(frozen=True)
class Fleet:
    hours: float  # of an interval
    price_eur_mwh: Floats
    units: list[Keys]
    connections: list[Keys]  # each is behind the one before
    products: list[Product]

    def behind(self, depth: int) -> list[int]:
        names = [point["name"] for point in self.connections[depth:]]
        return [u for u, unit in enumerate(self.units) if unit.get("behind") in names]

    def load_kw(self, depth: int) -> float:
        return float(sum(point["load_kw"] for point in self.connections[depth:]))

    def flow_kw(self, depth: int, power_kw: Floats) -> Floats:
        return np.asarray(power_kw[self.behind(depth)].sum(axis=0) - self.load_kw(depth))

    def write(self, folder: Path) -> Path:
        horizon = {"intervals": len(self.price_eur_mwh), "step_minutes": round(60 * self.hours)}
        keys: Keys = {"horizon": horizon, "distance": "manhattan", "connections": self.connections}
        keys["market"] = {"price_eur_mwh": self.price_eur_mwh.tolist()}
        return write_scenario(folder, self.units, self.products, further_keys=keys)


def listed_schedules(unit: Keys, intervals: int) -> Floats:
    """All that a table or a shiftable appliance can run."""
    if unit["type"] == "table":
        return np.array(unit["schedules"])
    load, starts = np.array(unit["load_kw"]), range(unit["earliest"], unit["latest"] + 1)
    return -np.array([np.pad(load, (start, intervals - start - len(load))) for start in starts])


def stay(unit: Keys, intervals: int) -> range:
    return range(unit.get("arrive", 0), unit.get("depart", intervals))


def _store(rng: Generator, kind: str, n: int, hours: float) -> Drawn:
    most, size, soc = rng.uniform(3, 11), rng.uniform(5, 20), rng.uniform(0.1, 0.7)
    least, efficiency = rng.choice([0, 0, 0.3]) * most, rng.uniform(0.88, 1)
    keys: Keys = {"charge_kw": most, "discharge_kw": most, "min_charge_kw": least}
    if kind == "ev":
        size *= 4
        keys |= {"arrive": int(rng.integers(n // 2)), "depart": int(rng.integers(n // 2, n)) + 1}
        keys["discharge_kw"] = most if rng.random() < 0.2 else 0
    power, stored = np.zeros(n), soc * size
    for t in stay(keys, n):
        kw = rng.choice([-most, -most, 0, keys["discharge_kw"]]) * rng.uniform(0.3, 1)
        after = stored - hours * (kw * efficiency if kw < 0 else kw / efficiency)
        if 0 <= after <= size:
            power[t], stored = kw, after
    keys |= {"capacity_kwh": size, "efficiency": efficiency, "soc": soc}
    return keys | {"final_soc": rng.uniform(0.8, 1) * stored / size}, power


def _heater(rng: Generator, kind: str, n: int, hours: float) -> Drawn:
    most, (run, rest) = rng.uniform(2, 8), rng.integers(1, 4, 2).tolist()
    least = most if kind == "boiler" else rng.uniform(0.3, 0.8) * most
    per_kw = 1 if kind == "boiler" else rng.uniform(2, 4)
    on, first = [False] * n, int(rng.integers(4))
    while first < n:
        end = min(n, first + run + int(rng.integers(3)))
        on[first:end] = [True] * (end - first)
        first = end + rest + int(rng.integers(4))
    load = rng.uniform(least, most, n) * on
    demand = per_kw * load.mean() * rng.uniform(0.5, 1.5, n)
    gained = np.append(0, hours * (per_kw * load - demand).cumsum())
    spare = np.ptp(gained) * rng.uniform(0.1, 1.5)
    size, start = np.ptp(gained) + spare, spare * rng.random() - gained.min()
    keys: Keys = {"min_kw": least, "max_kw": most, "heat_per_kw": per_kw, "loss_per_hour": 0}
    keys |= {"min_on_minutes": round(60 * hours * run), "min_off_minutes": round(60 * hours * rest)}
    keys |= {"heat_demand_kw": demand.tolist(), "store_kwh": size, "soc": start / size}
    keys["final_soc"] = rng.random() * (start + gained[-1]) / size
    keys["cost_eur_per_kwh"] = rng.uniform(0.03, 0.15) if kind == "chp" else 0
    return keys, HEAT_SIGNS[kind] * load


def _pv(rng: Generator, kind: str, n: int, hours: float) -> Drawn:
    available = rng.uniform(2, 12) * np.sin(np.linspace(0, np.pi, n)) ** 2 * rng.uniform(0.5, 1, n)
    return {"available_kw": available.round(3).tolist()}, available.round(3) * rng.uniform(0.5, 1)


def _listed(rng: Generator, kind: str, n: int, hours: float) -> Drawn:
    keys: Keys
    if kind == "table":
        shape = int(rng.integers(2, 7)), n
        keys = {"schedules": (rng.uniform(-4, 4, shape) * rng.integers(2, size=shape)).tolist()}
    else:
        load = rng.uniform(0.5, 3, int(rng.integers(1, 5)))
        earliest, latest = sorted(rng.integers(n - len(load) + 1, size=2).tolist())
        keys = {"load_kw": load.tolist(), "earliest": earliest, "latest": latest}
    return keys, rng.choice(listed_schedules(keys | {"type": kind}, n))


KINDS = {"battery": _store, "ev": _store, "pv": _pv, "shiftable": _listed, "table": _listed}
KINDS |= dict.fromkeys(HEAT_SIGNS, _heater)


def draw(seed: int) -> Fleet:
    rng = np.random.default_rng(seed)
    count, n = min(30, 1 + int(rng.exponential(6))), int(rng.integers(6, 25))
    hours = float(rng.choice([0.25, 0.5, 1]))
    price = 90 + 50 * np.sin(np.linspace(0, 9, n) + rng.uniform(0, 7)) + rng.normal(0, 12, n)
    price[rng.integers(n, size=2)] *= rng.choice([1, 1, 1, 6])
    price -= rng.choice([0, 0, 0, 100])
    fleet = Fleet(hours, price, [], [], [])

    depths, sells = int(rng.choice([0, 1, 1, 2, 2, 3])), rng.random() < 0.5
    schedules = []
    for u, kind in enumerate(rng.choice(list(KINDS), count).tolist()):
        keys, power = KINDS[kind](rng, kind, n, hours)
        place = {"behind": f"c{rng.integers(depths)}"} if depths else {}
        fleet.units.append({"name": f"u{u}", "type": kind} | keys | place)
        schedules.append(power)
    reference = np.array(schedules)

    for depth in range(depths):
        # A fixed load stands only in fleets without products.
        point: Keys = {"name": f"c{depth}", "load_kw": 0 if sells else rng.uniform(0, 3)}
        point["import_fee_eur_mwh"] = rng.integers(2) * rng.uniform(10, 150)
        point["export_fee_eur_mwh"] = rng.integers(2) * rng.uniform(0, 20)
        fleet.connections.append(point | ({"behind": f"c{depth - 1}"} if depth else {}))
    for depth, point in enumerate(fleet.connections):
        flow, room = fleet.flow_kw(depth, reference), rng.choice([0.7, 0.9, 1.02, 1.02, 1.2, 2])
        point |= {"import_kw": room * max(0, -flow.min()), "export_kw": room * max(0, flow.max())}

    count = int(rng.integers(1, 4)) if sells else 0
    dealt = rng.integers(max(count, 1), size=len(reference))
    for j in range(count):
        length = int(rng.integers(1, 5))
        first = int(rng.integers(n - length + 1))
        kw = reference[dealt == j, first : first + length].sum() / length or 1
        fleet.products.append(Product(first, np.full(length, kw * rng.choice([0.5, 1, 1, 3]))))
    return fleet
