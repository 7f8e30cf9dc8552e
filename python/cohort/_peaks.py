"""What each peak charge has been paid for, as the horizon moves on."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cohort._document import filled_rows
from cohort._errors import InputError
from cohort._moved_horizon import Keys, MovedHorizon, idle_plan
from cohort._optional import is_pandas
from cohort._plan import Plan


class PaidPeaks:
    """A fresh plan takes each peak since the time 0 as its charge's floor."""

    def __init__(self, connections: Sequence[Keys]) -> None:
        self._charges = {
            str(entry.get("name")).strip(): _charges_of(entry)
            for entry in connections
            if entry.get("list") is None and entry.get("count") is None
        }
        self._floors_kw: dict[str, list[float]] = {}

    def with_floors(self, entry: Keys) -> dict[str, Any]:
        if (name := str(entry.get("name")).strip()) not in self._floors_kw:
            return dict(entry)
        charges = zip(self._charges[name], self._floors_kw[name], strict=True)
        return {**entry, "peak_charges": [{**own, "floor_kw": kw} for own, kw in charges]}

    def carry(
        self, made: Plan, past_kw: NDArray[np.float64], of: MovedHorizon, then: MovedHorizon
    ) -> None:
        """Takes in what the units have run in a plan's horizon, until the next one begins."""
        names = list(dict.fromkeys(made.peaks.index))
        if not names:
            return
        for name in names:
            self._refuse_if_lost(name, then)
        flows_kw = _flows_so_far(made, past_kw)
        meters = [
            self.with_floors({"name": name, "peak_charges": self._charges[name]})
            | {"load_kw": (-flows_kw[name]).clip(0), "generation_kw": flows_kw[name].clip(0)}
            for name in names
        ]
        peaks = idle_plan(of.keys, connections=meters, times="index").peaks
        floors_kw = peaks[["floor_kw", "peak_kw"]].max(axis="columns")
        self._floors_kw = {name: floors_kw.loc[[name]].tolist() for name in names}

    def _refuse_if_lost(self, name: str, then: MovedHorizon) -> None:
        """Refuses a charge that a plan from then on would get wrong."""
        if name not in self._charges:
            raise InputError(
                f"connection '{name}': a further plan needs its peak so far; give it an entry of "
                "its own, without list or count"
            )
        start = then.times[0]
        for charge in self._charges[name]:
            times = (charge.get("from"), charge.get("to"))
            if not then.is_whole and not then.calendar.is_anchored(*times):
                raise InputError(
                    f"connection '{name}': peak_charges: its window cannot be followed through a "
                    "moving horizon; give only clock times, or only times with a date"
                )
            minutes = int(float(charge.get("minutes") or 1))
            if (60 * start.hour + start.minute) % minutes != 0:
                raise InputError(
                    f"connection '{name}': peak_charges: a fresh plan at {start:%H:%M} would cut "
                    f"a mean over {minutes} minutes in two; let the horizon start and move on at "
                    "multiples of those"
                )


def _charges_of(entry: Keys) -> Sequence[Keys]:
    given: Any = entry.get("peak_charges")
    if is_pandas(given, "DataFrame"):
        return filled_rows(given)
    return [given] if isinstance(given, Mapping) else given or []


def _flows_so_far(made: Plan, past_kw: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
    """Each connection's flow with these schedules in place of the plan's, and 0 after them."""
    begun = past_kw.shape[1]
    names = made._core.connections()
    outer = dict(zip(names, made._core.connections_behind(), strict=True))
    missed_kw: dict[str, NDArray[np.float64]] = defaultdict(lambda: np.zeros(begun))
    for name, own_kw in zip(
        made._core.units_behind(), past_kw - made.power_kw[:, :begun], strict=True
    ):
        while name:
            missed_kw[name] += own_kw
            name = outer[name]
    return {
        name: np.pad(flow_kw[:begun] + missed_kw[name], (0, len(flow_kw) - begun))
        for name, flow_kw in zip(names, made._flows_kw, strict=True)
    }
