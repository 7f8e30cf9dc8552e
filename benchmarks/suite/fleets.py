"""Seeded fleets and products in quarter hours, written as Cohort's scenarios."""

import json
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Tables = NDArray[np.float32]  # by unit, schedule and interval

INTERVALS = 96
STEP_HOURS = 0.25
HOURS = np.arange(INTERVALS) * STEP_HOURS

MAPE_GOAL = 0.01  # percent
# On a flat product, MAPE is at most the Euclidean deviation's share of the product's size.
TOLERANCE = MAPE_GOAL / 100

AT_UNITS = "units"


@dataclass(frozen=True)
class Product:
    first: int
    power_kw: Floats
    at: str = AT_UNITS  # or the connection whose flow supplies it

    @property
    def window(self) -> slice:
        return slice(self.first, self.first + len(self.power_kw))


@dataclass(frozen=True)
class Chps:
    """Small CHP units, each with a house and a hot-water store. An array has a number a unit."""

    store_kwh: Floats
    soc: Floats
    ramp_kw: Floats
    demand_scale: Floats

    min_kw = 1.5
    max_kw = 4.7
    heat_per_kw = 2.46875
    heat_offset_kw = 0.996875
    min_on_intervals = 4
    min_off_intervals = 2
    loss_per_hour = 0.002
    final_soc = 0.2
    # Space heating peaks at midnight, and hot water is drawn in the morning and the evening.
    heat_demand_kw = np.round(
        4.5
        + 1.35 * np.cos(HOURS * np.pi / 12)
        + 4.0 * ((HOURS >= 6.5) & (HOURS < 7.5))
        + 2.8 * ((HOURS >= 19) & (HOURS < 20)),
        3,
    )

    def __len__(self) -> int:
        return len(self.soc)


@dataclass(frozen=True)
class Cars:
    """Cars that only charge, each during one stay. An array has a number a unit."""

    capacity_kwh: Floats
    soc: Floats
    arrive: NDArray[np.int64]
    depart: NDArray[np.int64]

    type = "ev"
    charge_kw = 11.0
    discharge_kw = 0.0
    efficiency = 0.92
    final_soc = 0.7

    def __len__(self) -> int:
        return len(self.soc)

    def plugged_in(self) -> NDArray[np.bool_]:
        """By unit and interval."""
        times = np.arange(INTERVALS)
        return np.less_equal.outer(self.arrive, times) & np.greater.outer(self.depart, times)

    def drawn_kwh(self) -> Floats:
        """In a profile. It is a little more than is needed, so that rounding leaves it in reach."""
        return (self.final_soc + 2e-5 - self.soc) * self.capacity_kwh / self.efficiency


@dataclass(frozen=True)
class Batteries:
    """Home batteries that lose energy each way. An array has a number a unit."""

    capacity_kwh: Floats
    soc: Floats

    type = "battery"
    charge_kw = 4.6
    discharge_kw = 4.6
    efficiency = 0.95
    final_soc = 0.3

    def __len__(self) -> int:
        return len(self.soc)


@dataclass(frozen=True)
class Profile:
    """A fleet, and the sum of one feasible schedule of each unit over the whole horizon."""

    groups: tuple[Cars | Batteries, ...]
    power_kw: Floats

    def __add__(self, other: "Profile") -> "Profile":
        return Profile(self.groups + other.groups, self.power_kw + other.power_kw)

    @property
    def units(self) -> int:
        return sum(map(len, self.groups))

    @property
    def size_kw(self) -> float:
        return float(np.linalg.norm(self.power_kw))


def car_profile(units: int, at_edge: bool = False) -> Profile:
    """Each car charges in the intervals that it finds cheapest. At the edge they nearly agree."""
    random = np.random.default_rng(1)
    capacity_kwh, soc = random.uniform((40, 0.3), (80, 0.6), (units, 2)).round(3).T
    arrive, stay = random.integers((4, 16), (48, 56), (units, 2)).T
    cars = Cars(capacity_kwh, soc, arrive, (arrive + stay).clip(max=INTERVALS))
    prices = random.normal(_prices(1), 0.05 if at_edge else 0.5, (units, INTERVALS))
    prices[~cars.plugged_in()] = np.inf
    rank = prices.argsort(axis=1).argsort(axis=1)
    full_intervals = cars.drawn_kwh() / (cars.charge_kw * STEP_HOURS)
    load = (full_intervals[:, None] - rank).clip(0, 1)
    return Profile((cars,), -cars.charge_kw * load.sum(axis=0))


def battery_profile(units: int, days: int = 1) -> Profile:
    """Each battery trades on the prices as it sees them, as far as its store allows."""
    random = np.random.default_rng(2)
    fleet = Batteries(*random.uniform((5, 0.2), (15, 0.8), (units, 2)).round(3).T)
    most_rise_kwh = fleet.charge_kw * STEP_HOURS * fleet.efficiency
    most_fall_kwh = fleet.discharge_kw * STEP_HOURS / fleet.efficiency
    prices = _prices(days)
    power_kw, level_kwh = np.zeros(len(prices)), fleet.soc * fleet.capacity_kwh
    for t, price in enumerate(prices):
        urge = random.normal(-price / 2, 0.2, units).clip(-1, 1)
        wanted_kwh = level_kwh + urge * np.where(urge > 0, most_rise_kwh, most_fall_kwh)
        floor_kwh = fleet.final_soc * fleet.capacity_kwh - most_rise_kwh * (len(prices) - 1 - t)
        rise_kwh = wanted_kwh.clip(floor_kwh.clip(min=0), fleet.capacity_kwh) - level_kwh
        drawn_kwh = np.maximum(rise_kwh / fleet.efficiency, rise_kwh * fleet.efficiency)
        power_kw[t] = -drawn_kwh.sum() / STEP_HOURS
        level_kwh = level_kwh + rise_kwh
    return Profile((fleet,), power_kw)


def _prices(days: int) -> Floats:
    """Around 0, with noise and with peaks at 07:00 and 19:00."""
    peaks = np.cos((HOURS - 7) * np.pi / 6)
    return np.random.default_rng(3).normal(np.tile(peaks, days), 0.3)


def chps(units: int) -> Chps:
    low, high = (23, 0.3, 1, 0.7), (35, 0.7, 3, 1.3)
    return Chps(*np.random.default_rng(1).uniform(low, high, (units, 4)).round(3).T)


def blocks(units: int, count: int, hours: float) -> list[Product]:
    """Flat products, one after another from 06:00, that together ask 2 kW of each unit."""
    length = round(hours / STEP_HOURS)
    return [Product(24 + j * length, np.full(length, 2 * units / count)) for j in range(count)]


def uniform_tables(units: int, schedules: int) -> tuple[Tables, Product]:
    """Noise, with a target that one schedule of each unit adds up to."""
    random = np.random.default_rng(1)
    tables = random.uniform(0, Chps.max_kw, (units, schedules, INTERVALS)).astype(np.float32)
    hidden = tables[np.arange(units), random.integers(schedules, size=units)]
    return tables, Product(0, hidden.sum(axis=0, dtype=np.float64))


def switching_tables(units: int, schedules: int) -> Tables:
    """Like samples of a CHP unit: runs and rests of an hour or more, at any load in the band."""
    random = np.random.default_rng(1)
    on = (random.random((units, schedules, 24)) < 0.5).repeat(INTERVALS // 24, axis=2)
    return (on * random.uniform(Chps.min_kw, Chps.max_kw, on.shape)).astype(np.float32)


def write_chps(
    parent: Path, fleet: Chps, products: Sequence[Product], membership: str = "optional"
) -> Path:
    folder = Path(tempfile.mkdtemp(dir=parent))
    columns = vars(fleet)
    rows = enumerate(np.column_stack(list(columns.values())).tolist())
    lines = [",".join(["name", *columns])]
    lines += [",".join([f"chp-{u}", *map(str, row)]) for u, row in rows]
    (folder / "fleet.csv").write_text("\n".join(lines) + "\n")
    return write_scenario(folder, [_chp_keys() | {"list": "fleet.csv"}], products, membership)


def write_chp_blocks(parent: Path, units: int, count: int, hours: float) -> Path:
    return write_chps(parent, chps(units), blocks(units, count, hours))


def write_chp_nodes(parent: Path, units: int, count: int) -> tuple[Path, list[Path]]:
    """The fleet of `write_chp_blocks`: a scenario with its products, and one for each node."""
    whole = write_chp_blocks(parent, units, 5, 3)
    header, *rows = whole.with_name("fleet.csv").read_text().splitlines()
    parts = []
    for node in range(count):
        folder = Path(tempfile.mkdtemp(dir=parent))
        (folder / "fleet.csv").write_text("\n".join([header, *rows[node::count]]) + "\n")
        parts.append(write_scenario(folder, [_chp_keys() | {"list": "fleet.csv"}], []))
    return write_scenario(whole.parent, [], blocks(units, 5, 3)), parts


def write_oversold_chps(parent: Path, units: int) -> Path:
    """Five blocks that together ask 6 kW of each unit, which is more than any has."""
    sold = [replace(block, power_kw=3 * block.power_kw) for block in blocks(units, 5, 3)]
    return write_chps(parent, chps(units), sold)


def write_profile(parent: Path, profile: Profile, membership: str = "required") -> Path:
    folder = Path(tempfile.mkdtemp(dir=parent))
    units = [_list_stores(folder, group) for group in profile.groups]
    return write_scenario(
        folder, units, [Product(0, profile.power_kw)], membership, len(profile.power_kw)
    )


def write_profile_nodes(parent: Path, profile: Profile, count: int) -> tuple[Path, list[Path]]:
    """A scenario with the profile, and one with a part of the units for each node."""
    intervals, parts = len(profile.power_kw), []
    for node in range(count):
        folder = Path(tempfile.mkdtemp(dir=parent))
        units = [_list_stores(folder, group, slice(node, None, count)) for group in profile.groups]
        parts.append(write_scenario(folder, units, [], "required", intervals))
    return write_profile(parent, replace(profile, groups=())), parts


def write_tables(
    parent: Path, tables: Tables, products: Sequence[Product], membership: str = "optional"
) -> Path:
    folder = Path(tempfile.mkdtemp(dir=parent))
    units: list[dict[str, object]] = []
    for u, table in enumerate(tables):
        np.save(folder / f"{u}.npy", table)
        units.append({"name": f"table-{u}", "type": "table", "schedules": f"{u}.npy"})
    return write_scenario(folder, units, products, membership)


def write_curtailable(parent: Path, kinds: Floats, counts: Sequence[int], wanted: Floats) -> Path:
    """Each kind is what its units have available in the first intervals."""
    padded = np.pad(kinds, ((0, 0), (0, INTERVALS - len(wanted))))
    units: list[dict[str, object]] = [
        {"name": f"kind{k}", "type": "pv", "count": count, "available_kw": padded[k].tolist()}
        for k, count in enumerate(counts)
    ]
    return write_scenario(Path(tempfile.mkdtemp(dir=parent)), units, [Product(0, wanted)])


def write_mixed(parent: Path, units: int) -> Path:
    """Six types in equal numbers, on two products that consume and two that generate."""

    def between(low: float, high: float) -> dict[str, float]:
        return {"min": low, "max": high}

    soc = between(0.3, 0.7)
    sun = np.sin((HOURS - 6.5) * np.pi / 12.5).clip(0).round(3).tolist()
    stay = {"arrive": between(28, 39), "depart": between(60, 75), "final_soc": 0.7}
    types: list[dict[str, object]] = [
        _chp_keys() | {"soc": soc, "store_kwh": between(23, 35), "ramp_kw": between(1, 3)},
        {"type": "heat_pump", "soc": soc, "min_kw": 0.8, "store_kwh": between(9, 12)},
        {"type": "boiler", "soc": soc},
        {"type": "battery", "soc": soc, "capacity_kwh": between(5, 15)},
        {"type": "ev", "soc": between(0.3, 0.6), "capacity_kwh": between(40, 80), **stay},
        {"type": "pv", "available_kw": sun, "available_scale": between(3, 10)},
    ]
    each = units // len(types)
    sold = [(0, 16, -2.0), (40, 20, -4.0), (40, 24, 4.0), (64, 16, 3.0)]
    return write_scenario(
        Path(tempfile.mkdtemp(dir=parent)),
        [keys | {"name": keys["type"], "count": each} for keys in types],
        [Product(first, np.full(length, kw * each)) for first, length, kw in sold],
    )


def products_size_kw(scenario: Path) -> float:
    """The value that a written scenario has while its products are without members."""
    products = json.loads(scenario.read_text())["products"]
    return sum(float(np.linalg.norm(product["power_kw"])) for product in products)


def _list_stores(
    folder: Path, group: Cars | Batteries, part: slice = slice(None)
) -> dict[str, object]:
    """Writes the units' list, and returns their entry in a scenario."""
    columns = vars(group)
    rows = enumerate(zip(*(column.tolist() for column in columns.values()), strict=True))
    lines = [",".join([f"{group.type}-{u}", *map(str, row)]) for u, row in rows]
    name = f"{group.type}.csv"
    (folder / name).write_text("\n".join([",".join(["name", *columns]), *lines[part]]) + "\n")
    shared = ("type", "charge_kw", "discharge_kw", "efficiency", "final_soc")
    return {key: getattr(group, key) for key in shared} | {"list": name}


def _chp_keys() -> dict[str, object]:
    return {
        "type": "chp",
        "min_kw": Chps.min_kw,
        "max_kw": Chps.max_kw,
        "heat_per_kw": Chps.heat_per_kw,
        "heat_offset_kw": Chps.heat_offset_kw,
        "min_on_minutes": 15 * Chps.min_on_intervals,
        "min_off_minutes": 15 * Chps.min_off_intervals,
        "loss_per_hour": Chps.loss_per_hour,
        "final_soc": Chps.final_soc,
        "heat_demand_kw": Chps.heat_demand_kw.tolist(),
    }


def write_scenario(
    folder: Path,
    units: list[dict[str, object]],
    products: Sequence[Product],
    membership: str = "optional",
    intervals: int = INTERVALS,
    further_keys: dict[str, object] | None = None,
) -> Path:
    sold = [
        {"name": f"p{j}", "from": p.first, "to": p.window.stop, "power_kw": p.power_kw.tolist()}
        | {"at": p.at}
        for j, p in enumerate(products)
    ]
    scenario: dict[str, object] = {"horizon": {"intervals": intervals}, "membership": membership}
    scenario |= further_keys or {}
    path = folder / "scenario.yaml"
    path.write_text(json.dumps(scenario | {"products": sold, "units": units}))  # JSON is YAML
    return path
