"""A finished plan."""

import json
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from cohort import _core, _notebook
from cohort._optional import pandas, require
from cohort._options import FilePath
from cohort._times import Horizon
from cohort._writing import CsvStyle, write_into

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Plan:
    """A feasible schedule for each unit, and the product that it serves. It never changes.

    `plan`, `replan` and `read_plan` make one. Printed, it gives its summary, and in a notebook also
    its plots. Its tables need pandas.
    """

    notes: list[str]
    """What the caller should know of its scenario and, in a re-plan, of the past."""

    def __init__(self, made: _core.Plan, notes: list[str]) -> None:
        self._core = made
        self._horizon = Horizon(*made.horizon())
        self.notes = notes

    @cached_property
    def units(self) -> tuple[str, ...]:
        """The units' names, in the order of the rows of `power_kw`."""
        return tuple(self._core.names())

    @cached_property
    def power_kw(self) -> NDArray[np.float64]:
        """The schedules, by unit and interval: a read-only view of the library's memory."""
        return self._rows(self._core.schedules())

    @property
    def times(self) -> "pd.Index":
        """Each interval's start, in the horizon's zone. Without a date, it counts from 0."""
        return self._horizon.index()

    @property
    def schedules(self) -> "pd.DataFrame":
        """kW, with a row for each of `times` and a column for each unit.

        It shares the memory of `power_kw`, so `copy()` it before you change it.
        """
        return self._over_time(self.power_kw, self.units, "unit")

    @property
    def states(self) -> "pd.DataFrame":
        """The share of each store that is full after the interval that begins at each of `times`.

        It is NaN while a car is away, and while a unit of a re-plan is not in the fleet.
        """
        names, shares = self._core.states()
        return self._over_time(self._rows(shares).copy(), names, "unit")

    @property
    def assignment(self) -> dict[str, str | None]:
        """Each unit's product, or None if it stays out."""
        joined = zip(self.units, self._core.joined(), strict=True)
        return {unit: product or None for unit, product in joined}

    @property
    def products(self) -> "pd.DataFrame":
        """A row for each product: `met`, `deviation`, `mape` and the number of `members`."""
        rows = [each | {"members": len(each["members"])} for each in self._record["products"]]
        columns = ["name", "met", "deviation", "mape", "members"]
        return pandas().DataFrame(rows, columns=columns).set_index("name")

    @property
    def supplied_kw(self) -> "pd.DataFrame":
        """What each product gets of its members or its connection. It is NaN outside its window."""
        return self._in_windows("supplied_kw")

    @property
    def product_price_eur_per_kw(self) -> "pd.DataFrame":
        """What one more kW of each product would have added to the cost, in each interval.

        It is NaN outside the product's window, where it is missed, and in a plan without a bill.
        """
        return self._in_windows("price_eur_per_kw")

    @property
    def flow_kw(self) -> "pd.DataFrame":
        """Each connection's flow. Export is positive."""
        return self._over_time(self._flows_kw.copy(), self._core.connections(), "connection")

    @property
    def limit_price_eur_per_kw(self) -> "pd.DataFrame":
        """What one more kW of each connection's limit would have saved, or NaN if not known."""
        prices = self._rows(self._core.limit_prices()).copy()
        return self._over_time(prices, self._core.connections(), "connection")

    @property
    def bills(self) -> "pd.DataFrame":
        """A row for each meter, with the columns of bills.csv."""
        figures = ["import_kwh", "export_kwh", "peak_kw", "energy_eur", "fees_eur", "bill_eur"]
        return _by_connection(self._core.bills(), dict.fromkeys(figures, float))

    @property
    def peaks(self) -> "pd.DataFrame":
        """A row for each peak charge, under its connection's name.

        Beside its `direction`, `price_eur_kw` and `floor_kw`, it has the chosen `peak_kw` and its
        `cost_eur`. `lowering_eur_kw` is the least that a kW less would add to all other costs.
        """
        figures = ["price_eur_kw", "floor_kw", "peak_kw", "cost_eur", "lowering_eur_kw"]
        kinds = {"direction": str, **dict.fromkeys(figures, float)}
        return _by_connection(self._core.peaks(), kinds)

    @property
    def trace(self) -> "pd.DataFrame":
        """A row for each tick of a simulation: `value`, `mape` and `messages`. Else it is empty."""
        kinds = {"value": float, "mape": float, "messages": int}
        rows = pandas().DataFrame(self._core.trace(), columns=list(kinds))
        return rows.astype(kinds).rename_axis("tick")

    @property
    def value(self) -> float:
        """The sum of the products' deviations in kW, or your own objective. Lower is better."""
        return float(self._record["value"])

    @property
    def bill_eur(self) -> float:
        """All energy at the market's price, that of fixed loads included, and all fees."""
        return float(self._record["bill_eur"])

    @property
    def saving_eur(self) -> float | None:
        """Against the natural schedules. None where either side misses a limit or a target."""
        saving: float | None = self._record["saving_eur"]
        return saving

    @property
    def total_cost_eur(self) -> float:
        """The units' energy at the market, the connections' fees and the units' own costs."""
        return float(sum(self._record[key] for key in ("energy_cost_eur", "fees_eur", "cost_eur")))

    @property
    def stop_reason(self) -> str:
        """Why the search ended, such as "tolerance", "gap", "time_limit" or "interrupted"."""
        return str(self._record["stop_reason"])

    @property
    def is_overloaded(self) -> bool:
        """Whether some connection's flow passes its limit."""
        return self._core.is_overloaded()

    @property
    def lacking_kwh(self) -> dict[str, float]:
        """What each unit lacks whose targets have given way to a limit."""
        return dict(self._record["lacking_kwh"])

    def to_dict(self) -> dict[str, Any]:
        """All that plan.json has, such as bounds, connections' prices and a re-plan's changes."""
        record: dict[str, Any] = json.loads(self._core.json())
        return record

    def to_json(self) -> str:
        """That as JSON, with the intervals' labels as `times`, and the `schedules` by unit."""
        return self._core.json_with_schedules()

    def write(self, folder: FilePath, *, csv_style: CsvStyle = "plain") -> None:
        """Writes plan.json and the files beside it, all or none."""
        write_into(folder, self._core, csv_style)

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draws the fleet's power with the market's price, the products and the connections.

        It needs Matplotlib. For a window, give it `pyplot.figure()` and call `pyplot.show()`.
        """
        require("matplotlib", "plot")
        from cohort._plots import draw

        fleet_kw = self.power_kw.sum(axis=0)
        targets = self._core.targets()
        return draw(figure, self._horizon, fleet_kw, self._flows_kw, self._record, targets)

    def __repr__(self) -> str:
        return self._core.summary().strip("\n")

    def _repr_html_(self) -> str:
        return _notebook.page(repr(self), self.plot)

    @cached_property
    def _record(self) -> dict[str, Any]:
        return self.to_dict()

    @cached_property
    def _flows_kw(self) -> NDArray[np.float64]:
        return self._rows(self._core.flows())

    def _rows(self, numbers: _core.Numbers) -> NDArray[np.float64]:
        return np.asarray(numbers, np.float64).reshape(-1, self._horizon.intervals)

    def _in_windows(self, key: str) -> "pd.DataFrame":
        sold = self._record["products"]
        rows = np.full((len(sold), self._horizon.intervals), np.nan)
        for row, each, (window, _) in zip(rows, sold, self._core.targets(), strict=True):
            row[window] = np.array(each[key], np.float64)  # None becomes NaN.
        return self._over_time(rows, [each["name"] for each in sold], "product")

    def _over_time(self, rows: NDArray[np.float64], names: Any, noun: str) -> "pd.DataFrame":
        columns = pandas().Index(list(names), name=noun)
        return pandas().DataFrame(rows.T, self.times, columns, copy=False)


def _by_connection(rows: Sequence[tuple[Any, ...]], kinds: dict[str, type]) -> "pd.DataFrame":
    frame = pandas().DataFrame(rows, columns=["connection", *kinds])
    return frame.astype(kinds).set_index("connection")
