"""Groups of units that are planned for money. Their fields are the keys of a scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from suite.fleets import STEP_HOURS, Floats

Numbers = float | Floats  # one for all, or one each


def spread(numbers: Numbers, count: int) -> Floats:
    return np.broadcast_to(np.asarray(numbers, dtype=np.float64), count)


@dataclass(frozen=True, kw_only=True)
class Group:
    """An array has a number a unit, unless its key is among the `series`."""

    type: ClassVar[str]
    series: ClassVar[tuple[str, ...]] = ()
    rare: ClassVar[tuple[str, ...]] = ()  # A scenario has these keys only where they are used.

    behind: str | Sequence[str] = ""
    cost_eur_per_kwh: Numbers = 0.0

    def __len__(self) -> int:
        raise NotImplementedError

    def places(self) -> NDArray[np.str_]:
        """Each unit's connection, or an empty name."""
        return np.broadcast_to(np.asarray(self.behind, dtype=np.str_), len(self))

    def switches(self) -> bool:
        """Whether a unit has a least load, so that a linear program is only a relaxation."""
        return False


@dataclass(frozen=True, kw_only=True)
class Sessions(Group):
    """Cars that each draw a fixed energy during one stay."""

    type = "ev"
    rare = ("min_charge_kw",)

    arrive: NDArray[np.int64]
    depart: NDArray[np.int64]
    energy_kwh: Floats
    charge_kw: Numbers = 11.0
    min_charge_kw: Numbers = 0.0

    def __len__(self) -> int:
        return len(self.arrive)

    def switches(self) -> bool:
        return bool(np.any(self.min_charge_kw))

    def plugged_in(self, intervals: int) -> NDArray[np.bool_]:
        """By unit and interval."""
        times = np.arange(intervals)
        return (self.arrive[:, None] <= times) & (times < self.depart[:, None])

    def even_load_kw(self, intervals: int) -> Floats:
        """By unit and interval, if each car charges evenly through its stay."""
        load_kw = self.energy_kwh / ((self.depart - self.arrive) * STEP_HOURS)
        return np.where(self.plugged_in(intervals), load_kw[:, None], 0)


@dataclass(frozen=True, kw_only=True)
class Stores(Group):
    """Batteries of any size."""

    type = "battery"
    rare = ("discharge_efficiency", "loss_per_hour", "wear_eur_mwh", "final_value_eur_mwh")

    capacity_kwh: Floats
    charge_kw: Numbers
    discharge_kw: Numbers
    soc: Numbers = 0.5
    final_soc: Numbers = 0.5
    efficiency: Numbers = 0.95
    discharge_efficiency: Numbers | None = None
    loss_per_hour: Numbers = 0.0
    wear_eur_mwh: Numbers = 0.0
    final_value_eur_mwh: Numbers = 0.0

    def __len__(self) -> int:
        return len(self.capacity_kwh)

    def efficiencies(self) -> tuple[Numbers, Numbers]:
        """Of charging, and of discharging."""
        own = self.discharge_efficiency
        return self.efficiency, self.efficiency if own is None else own


@dataclass(frozen=True, kw_only=True)
class HeatPumps(Group):
    """Regulated heat pumps, each with a house and a hot-water store."""

    type = "heat_pump"
    series = ("heat_demand_kw",)

    store_kwh: Floats
    heat_demand_kw: Floats
    demand_scale: Numbers = 1.0
    soc: Numbers = 0.5
    final_soc: Numbers = 0.2
    min_kw: Numbers = 0.8
    max_kw: Numbers = 3.0
    heat_per_kw: float = 3.0
    min_on_minutes: int = 30
    min_off_minutes: int = 15
    loss_per_hour: Numbers = 0.002

    def __len__(self) -> int:
        return len(self.store_kwh)

    def switches(self) -> bool:
        return True


@dataclass(frozen=True, kw_only=True)
class Solar(Group):
    """PV that may be curtailed."""

    type = "pv"
    series = ("available_kw",)

    available_scale: Floats
    available_kw: Floats

    def __len__(self) -> int:
        return len(self.available_scale)
