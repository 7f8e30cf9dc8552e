"""Units at a market and behind connections, and the scenario that says the same to Cohort."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from suite.fleets import INTERVALS, Floats, Product, write_scenario
from suite.units import Group, Numbers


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


@dataclass(frozen=True)
class Portfolio:
    groups: Sequence[Group]
    price_eur_mwh: Floats | None = None
    connections: Sequence[Connection] = ()
    product: Product | None = None
    membership: str = "required"
    cost_weight: float = 0
    intervals: int = INTERVALS

    @property
    def units(self) -> int:
        return sum(map(len, self.groups))

    def prices(self) -> Floats:
        """In euros a kWh, and 0 without a market."""
        return np.zeros(self.intervals) if self.price_eur_mwh is None else self.price_eur_mwh / 1000

    def flows_kw(self, power_kw: Floats) -> dict[str, Floats]:
        """Each connection's flow. `power_kw` has a row for each unit."""
        places = np.concatenate([group.places() for group in self.groups])
        above = {point.name: point.behind for point in self.connections}
        flows = {name: np.zeros(self.intervals) for name in above}
        for point in self.connections:
            direct_kw = power_kw[places == point.name].sum(axis=0) + point.base_kw
            name = point.name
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
            further["connections"] = [_given_keys(point) for point in self.connections]
            further["when_short"] = "overload"  # The peers keep every target.
        products = [self.product] if self.product else []
        membership = self.membership if products else "optional"
        return write_scenario(folder, units, products, membership, self.intervals, further)


def _given_keys(point: Connection) -> dict[str, object]:
    defaults = vars(Connection(""))
    plain = {key: np.asarray(value).tolist() for key, value in vars(point).items()}
    return {key: value for key, value in plain.items() if value != defaults[key]}


def _entry(folder: Path, name: str, group: Group) -> dict[str, object]:
    """Writes a list of what differs between the units, and returns their entry in a scenario."""
    entry: dict[str, object] = {"type": group.type, "list": f"{name}.csv"}
    columns = {"name": [f"{name}-{u}" for u in range(len(group))]}
    for key, value in vars(group).items():
        plain = np.asarray(value).tolist()
        if isinstance(plain, list) and key not in group.series:
            columns[key] = list(map(str, plain))
        elif plain != "":
            entry[key] = plain
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    (folder / f"{name}.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    return entry
