"""The columns and rules of each kind of unit in a linear program.

A battery may charge and discharge at once here, a car has no least power, and a heat pump has no
least load, run or rest.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from suite.fleets import STEP_HOURS, Batteries, Cars, Floats
from suite.units import Group, HeatPumps, Numbers, Sessions, Solar, Stores, spread

RULE_MARGIN_KWH = 1e-4


@dataclass(frozen=True)
class Part:
    """A group's columns and their rules. The first columns are powers, and the others levels."""

    rules: Any
    sides: Floats
    lower: Floats
    upper: Floats
    # For each power: its unit, its interval, and 1 if it generates or -1 if it consumes.
    owners: NDArray[np.int64]
    times: NDArray[np.int64]
    signs: Floats
    # Wear and the value of what is left: euros for each column, and what no column changes.
    cost: Numbers = 0.0
    constant_eur: float = 0

    def summed(self, rows: NDArray[np.int64], count: int) -> Any:
        """A matrix that adds each power to its row. A row below 0 leaves it out."""
        (powers,) = (rows >= 0).nonzero()
        entries = (self.signs[powers], (rows[powers], powers))
        return sparse.coo_array(entries, (count, len(self.lower)))


def part_of(group: Cars | Batteries | Group, intervals: int) -> Part:
    match group:
        case Cars():
            return _cars(group)
        case Sessions():
            return _sessions(group, intervals)
        case Batteries():
            return _batteries(group, (group.efficiency, group.efficiency), 0, intervals)
        case Stores():
            return _stores(group, intervals)
        case HeatPumps():
            return _heat_pumps(group, intervals)
        case Solar():
            return _solar(group)
    raise TypeError(f"there is no linear program for {type(group).__name__}")


def _charging(plugged_in: NDArray[np.bool_], most_kw: Numbers, energy_kwh: Floats) -> Part:
    """The charging power in each interval of a stay, which adds up to that energy."""
    owners, times = plugged_in.nonzero()
    units, ones = len(plugged_in), np.ones(len(owners))
    entries = (STEP_HOURS * ones, (owners, np.arange(len(ones))))
    drawn = sparse.coo_array(entries, (units, len(ones)))
    return Part(drawn, energy_kwh, 0 * ones, spread(most_kw, units)[owners], owners, times, -ones)


def _sessions(cars: Sessions, intervals: int) -> Part:
    return _charging(cars.plugged_in(intervals), cars.charge_kw, cars.energy_kwh)


def _cars(cars: Cars) -> Part:
    """The charging powers, then each car's last level."""
    part = _charging(cars.plugged_in(), cars.charge_kw, cars.soc * cars.capacity_kwh)
    return replace(
        part,
        rules=sparse.hstack([-cars.efficiency * part.rules, sparse.eye_array(len(cars))]),
        lower=np.concatenate([part.lower, cars.final_soc * cars.capacity_kwh]),
        upper=np.concatenate([part.upper, cars.capacity_kwh]),
    )


@dataclass(frozen=True)
class _Way:
    """One way in which power fills or empties a store."""

    sign: float
    most_kw: Numbers
    stored_per_kwh: Numbers


def _batteries(
    fleet: Batteries | Stores,
    efficiencies: tuple[Numbers, Numbers],
    loss_per_hour: Numbers,
    intervals: int,
) -> Part:
    charging, discharging = efficiencies
    ways = [_Way(-1, fleet.charge_kw, charging), _Way(1, fleet.discharge_kw, -1 / discharging)]
    unused_kw = np.zeros((len(fleet), intervals))
    return _storing(ways, fleet.capacity_kwh, fleet.soc, fleet.final_soc, loss_per_hour, unused_kw)


def _stores(stores: Stores, intervals: int) -> Part:
    """Wear is a cost of the discharging powers, and the final value one of the last level."""
    part = _batteries(stores, stores.efficiencies(), stores.loss_per_hour, intervals)
    value_eur_kwh = spread(stores.final_value_eur_mwh, len(stores)) / 1000
    of_charging, of_discharging, of_levels = np.zeros((3, len(stores), intervals))
    of_discharging += spread(stores.wear_eur_mwh, len(stores))[:, None] * STEP_HOURS / 1000
    of_levels[:, -1] = -value_eur_kwh
    return replace(
        part,
        cost=np.ravel([of_charging, of_discharging, of_levels]),
        constant_eur=float(value_eur_kwh @ (stores.soc * stores.capacity_kwh)),
    )


def _heat_pumps(pumps: HeatPumps, intervals: int) -> Part:
    ways = [_Way(-1, pumps.max_kw, pumps.heat_per_kw)]
    used_kw = np.outer(spread(pumps.demand_scale, len(pumps)), pumps.heat_demand_kw[:intervals])
    return _storing(ways, pumps.store_kwh, pumps.soc, pumps.final_soc, pumps.loss_per_hour, used_kw)


def _storing(
    ways: list[_Way],
    capacity_kwh: Floats,
    soc: Numbers,
    final_soc: Numbers,
    loss_per_hour: Numbers,
    used_kw: Floats,
) -> Part:
    """Each way's power and then the level, each by unit and interval."""
    units, intervals = used_kw.shape
    count = used_kw.size
    owners, times = np.divmod(np.arange(count), intervals)

    def each(numbers: Numbers) -> Floats:
        return spread(numbers, units)[owners]

    kept, (later,) = 1 - each(loss_per_hour) * STEP_HOURS, times.nonzero()
    before = sparse.coo_array((kept[later], (later, later - 1)), (count, count))
    stored = [sparse.diags_array(-STEP_HOURS * each(way.stored_per_kwh)) for way in ways]
    start_kwh = np.where(times == 0, kept * each(soc * capacity_kwh), 0)
    floor_kwh = np.where(times == intervals - 1, each(final_soc * capacity_kwh), 0)
    return Part(
        rules=sparse.hstack([*stored, sparse.eye_array(count) - before]),
        sides=start_kwh - used_kw.ravel() * STEP_HOURS,
        lower=np.concatenate([np.zeros(len(ways) * count), floor_kwh]),
        upper=np.concatenate([*(each(way.most_kw) for way in ways), each(capacity_kwh)]),
        owners=np.tile(owners, len(ways)),
        times=np.tile(times, len(ways)),
        signs=np.repeat([float(way.sign) for way in ways], count),
    )


def _solar(roofs: Solar) -> Part:
    """The power in each interval that has sun."""
    most_kw = np.outer(roofs.available_scale, roofs.available_kw)
    owners, times = most_kw.nonzero()
    ones = np.ones(len(owners))
    no_rules = sparse.coo_array((0, len(ones)))
    return Part(no_rules, np.zeros(0), 0 * ones, most_kw[owners, times], owners, times, ones)
