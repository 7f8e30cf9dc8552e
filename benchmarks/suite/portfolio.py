"""Units at a market and behind connections, and the scenario that says the same to Cohort."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from suite.fleets import INTERVALS, STEP_HOURS, Floats, Product, write_scenario
from suite.units import Group, Numbers


@dataclass(frozen=True)
class PeakCharge:
    """A price for each kW by which the highest mean import of a period lies above the floor."""

    price_eur_kw: float
    floor_kw: float = 0
    window: range = range(INTERVALS)  # It begins and ends with a period.
    period: int = 1  # in intervals

    def periods(self) -> NDArray[np.int64]:
        """A row of intervals for each."""
        return np.reshape(self.window, (-1, self.period))

    def entry(self) -> dict[str, float]:
        """In a scenario."""
        return {
            "price_eur_kw": self.price_eur_kw,
            "floor_kw": self.floor_kw,
            "from": self.window.start,
            "to": self.window.stop,
            "minutes": round(60 * STEP_HOURS * self.period),
        }


@dataclass(frozen=True)
class Connection:
    """An array has a number an interval. A limit is infinite in all intervals or in none."""

    name: str
    behind: str = ""
    import_kw: Numbers = np.inf
    export_kw: Numbers = np.inf
    base_kw: Numbers = 0.0
    import_fee_eur_mwh: Numbers = 0.0
    export_fee_eur_mwh: Numbers = 0.0
    peak_charges: Sequence[PeakCharge] = ()


class Meter(Connection):
    """A home's connection. Those of a portfolio differ only in their names and fixed power."""


@dataclass(frozen=True)
class Portfolio:
    groups: Sequence[Group]
    price_eur_mwh: Floats | None = None
    connections: Sequence[Connection] = ()
    products: Sequence[Product] = ()  # At most one is at the units.
    membership: str = "required"
    cost_weight: float = 0
    intervals: int = INTERVALS

    @property
    def units(self) -> int:
        return sum(map(len, self.groups))

    def prices(self) -> Floats:
        """In euros a kWh, and 0 without a market."""
        return np.zeros(self.intervals) if self.price_eur_mwh is None else self.price_eur_mwh / 1000

    def places_of(self, group: Group) -> NDArray[np.int64]:
        """The index of each unit's connection, or -1."""
        indices = {"": -1} | {point.name: c for c, point in enumerate(self.connections)}
        return np.array([indices[place] for place in group.places().tolist()], dtype=np.int64)

    def flows_kw(self, power_kw: Floats) -> dict[str, Floats]:
        """Each connection's flow. `power_kw` has a row for each unit."""
        places = np.concatenate([self.places_of(group) for group in self.groups])
        (placed,) = (places >= 0).nonzero()
        entries = (np.ones(len(placed)), (places[placed], placed))
        of_units_kw = sparse.csr_array(entries, (len(self.connections), len(places))) @ power_kw
        above = {point.name: point.behind for point in self.connections}
        flows = {name: np.zeros(self.intervals) for name in above}
        for point, own_kw in zip(self.connections, of_units_kw, strict=True):
            direct_kw, name = own_kw + point.base_kw, point.name
            while name:
                flows[name] += direct_kw
                name = above[name]
        return flows

    def write(self, parent: Path) -> Path:
        folder = Path(tempfile.mkdtemp(dir=parent))
        units = [_entry(folder, f"{g.type}{k}", g) for k, g in enumerate(self.groups) if len(g)]
        further: dict[str, object] = {"cost_weight": self.cost_weight}
        if self.price_eur_mwh is not None:
            further["market"] = {"price_eur_mwh": self.price_eur_mwh.tolist()}
        if self.connections:
            further["connections"] = _connection_entries(folder, self.connections)
            further["when_short"] = "overload"  # The peers keep every target.
        membership = self.membership if self.products else "optional"
        return write_scenario(folder, units, self.products, membership, self.intervals, further)

    def write_nodes(self, parent: Path, count: int) -> tuple[Path, list[Path]]:
        """A scenario without units, and one for each node. Together they keep the units' order."""
        (group,), parts = self.groups, []
        for node in range(count):
            folder = Path(tempfile.mkdtemp(dir=parent))
            own = slice(node * len(group) // count, (node + 1) * len(group) // count)
            units = [_entry(folder, group.type, group, own)]
            parts.append(write_scenario(folder, units, [], intervals=self.intervals))
        return replace(self, groups=()).write(parent), parts


def _connection_entries(folder: Path, points: Sequence[Connection]) -> list[dict[str, object]]:
    """The meters are one entry, with a row for each in one file and a column in another."""
    entries = [_given_keys(point) for point in points if not isinstance(point, Meter)]
    if meters := [point for point in points if isinstance(point, Meter)]:
        names = [meter.name for meter in meters]
        (folder / "homes.csv").write_text("\n".join(["name", *names]) + "\n")
        by_interval = np.column_stack([meter.base_kw for meter in meters]).tolist()
        lines = [",".join(map(str, row)) for row in (names, *by_interval)]
        (folder / "base.csv").write_text("\n".join(lines) + "\n")
        shared = _given_keys(replace(meters[0], name=""))
        base_kw = {"file": "base.csv", "column": "{name}"}
        entries.append(shared | {"list": "homes.csv", "base_kw": base_kw})
    return entries


def _given_keys(point: Connection) -> dict[str, object]:
    defaults: dict[str, object] = vars(Connection("")) | {"peak_charges": []}
    keys = vars(point) | {"peak_charges": [charge.entry() for charge in point.peak_charges]}
    plain = {key: np.asarray(value).tolist() for key, value in keys.items()}
    return {key: value for key, value in plain.items() if value != defaults[key]}


def _entry(folder: Path, name: str, group: Group, part: slice = slice(None)) -> dict[str, object]:
    """Writes a list of what differs between the units, and returns their entry in a scenario."""
    entry: dict[str, object] = {"type": group.type, "list": f"{name}.csv"}
    columns = {"name": [f"{name}-{u}" for u in range(len(group))]}
    for key, value in vars(group).items():
        if key in group.rare and not np.any(value):
            continue
        plain = np.asarray(value).tolist()
        if isinstance(plain, list) and key not in group.series:
            columns[key] = list(map(str, plain))
        elif plain != "":
            entry[key] = plain
    rows = [list(columns), *zip(*(cells[part] for cells in columns.values()), strict=True)]
    (folder / f"{name}.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    return entry
