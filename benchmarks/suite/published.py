"""Measured charging sessions, prices and a grid from published files, or seeded stand-ins.

The files are not part of Cohort. They are looked for in the folder that `--data` names:

- `sessions/norway_sessions.cut.csv` and `sessions/norway_users.csv`: residential charging in
  Norway, by A. L. Sorensen et al. of SINTEF, doi:10.5281/zenodo.13896176.
- `prices/smard_qh_2024_DE.csv`: German day-ahead prices in quarter hours, as SMARD.de of the
  Bundesnetzagentur exports them.
- `grids/simbench_rural.json`: SimBench's MV1.101 in scenario 2, from noon on 18 January 2016. It
  is a list of objects with the fields of `Transformer`.

Every day here runs from noon to noon.
"""

import csv
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path

import numpy as np

from suite.fleets import HOURS, INTERVALS, STEP_HOURS, Floats
from suite.units import Sessions

CLOCK_HOURS = (HOURS + 12) % 24
SUN = np.sin((CLOCK_HOURS - 7) * np.pi / 11).clip(0).round(3) * (CLOCK_HOURS < 18)
LEAST_PRICE_EUR_MWH = 5

FILES = {
    "sessions": ("sessions/norway_sessions.cut.csv", "sessions/norway_users.csv"),
    "prices": ("prices/smard_qh_2024_DE.csv",),
    "grid": ("grids/simbench_rural.json",),
}


@dataclass(frozen=True)
class Transformer:
    name: str
    rating_kw: float
    heat_pumps: int
    chargers: int
    stores_kw_kwh: list[list[float]]
    base_kw: list[float]


@dataclass(frozen=True)
class Sources:
    folder: Path

    def has(self, kind: str) -> bool:
        return all(path.is_file() for path in self._paths(kind))

    def note(self, *kinds: str) -> str:
        """Tells the reader of the results which of these inputs were real."""
        origins = {True: "published files", False: "**a seeded stand-in**, as a file is missing"}
        return " ".join(f"{kind.capitalize()}: {origins[self.has(kind)]}." for kind in kinds)

    def sessions(self, count: int, random: np.random.Generator) -> Sessions:
        if not self.has("sessions"):
            return invented_sessions(count, random)
        arrive, depart, charge_kw, energy_kwh = random.choice(self._stays, count).T
        return Sessions(
            arrive=arrive.astype(np.int64),
            depart=depart.astype(np.int64),
            charge_kw=charge_kw,
            energy_kwh=energy_kwh,
        )

    def prices(self, random: np.random.Generator) -> Floats:
        """A day that never falls below the least price."""
        if not self.has("prices"):
            return invented_prices(random)
        return self._days[random.integers(len(self._days))]

    def transformers(self) -> list[Transformer]:
        if not self.has("grid"):
            return _invented_transformers()
        (path,) = self._paths("grid")
        return [Transformer(**keys) for keys in json.loads(path.read_text())]

    def _paths(self, kind: str) -> list[Path]:
        return [self.folder / name for name in FILES[kind]]

    @cached_property
    def _stays(self) -> Floats:
        """Arrival, departure, kW and kWh of each session that fits its whole intervals of a day."""
        sessions, users = self._paths("sessions")
        power = {user: kw for user, kw, *_ in _rows(users)}
        step, stays = timedelta(hours=STEP_HOURS), []
        for _, user, _, plug_in, plug_out, _, energy in _rows(sessions):
            if power.get(user, "NA") == "NA" or plug_out == "NA":
                continue
            begin, end = datetime.fromisoformat(plug_in), datetime.fromisoformat(plug_out)
            since_noon = (begin - datetime(2000, 1, 1, 12)) % timedelta(days=1)
            arrive = math.ceil(since_noon / step)
            depart = min((since_noon + (end - begin)) // step, INTERVALS)
            stays.append((arrive, depart, _number(power[user]), _number(energy)))
        table = np.array(stays)
        most_kwh = (table[:, 1] - table[:, 0]) * STEP_HOURS * table[:, 2]
        fitting: Floats = table[(table[:, 3] > 0) & (table[:, 3] < most_kwh)]
        return fitting

    @cached_property
    def _days(self) -> list[Floats]:
        (path,) = self._paths("prices")
        rows = list(_rows(path))
        year = np.array([_number(row[2]) for row in rows])
        days = (year[t : t + INTERVALS] for t, row in enumerate(rows) if row[0].endswith("12:00"))
        return [day for day in days if len(day) == INTERVALS and day.min() >= LEAST_PRICE_EUR_MWH]


def invented_sessions(count: int, random: np.random.Generator) -> Sessions:
    """Most cars come in the evening and stay overnight."""
    arrive = random.normal(26, 14, count).clip(0, 80).astype(np.int64)
    depart = (arrive + random.integers(4, 68, count)).clip(max=INTERVALS)
    charge_kw = random.choice([3.6, 7.2, 11.0], count, p=[0.5, 0.35, 0.15])
    most_kwh = 0.95 * charge_kw * (depart - arrive) * STEP_HOURS
    energy_kwh = random.gamma(2, 6, count).clip(0.5, most_kwh).round(2)
    return Sessions(arrive=arrive, depart=depart, charge_kw=charge_kw, energy_kwh=energy_kwh)


def invented_prices(random: np.random.Generator) -> Floats:
    """Hourly, with noise and with peaks at 07:00 and 19:00."""
    each = round(1 / STEP_HOURS)
    hourly = random.normal(85 + 35 * np.cos((CLOCK_HOURS[::each] - 7) * np.pi / 6), 12)
    return np.repeat(np.maximum(hourly, LEAST_PRICE_EUR_MWH).round(2), each)


def household_kw(random: np.random.Generator) -> Floats:
    """A load of about 1 kW, which is highest in the evening."""
    load_kw: Floats = random.normal(1 + 0.4 * np.cos((CLOCK_HOURS - 18) * np.pi / 12), 0.08)
    return -load_kw.clip(min=0)


def _invented_transformers() -> list[Transformer]:
    random = np.random.default_rng(4)
    transformers = []
    for k, rating_kw in enumerate(random.choice([160, 250, 400], 90, p=[0.4, 0.4, 0.2]).tolist()):
        stores = [[kw, 2 * kw] for kw in random.uniform(5, 40, rating_kw // 35).round(1).tolist()]
        base_kw = (rating_kw * (0.12 * household_kw(random) + 0.15 * SUN)).round(1).tolist()
        pumps, chargers = rating_kw // 27, rating_kw // 25
        transformers.append(Transformer(f"street{k}", rating_kw, pumps, chargers, stores, base_kw))
    return transformers


def _rows(path: Path) -> Iterator[list[str]]:
    """Those below the header."""
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = csv.reader(file, delimiter=";")
        next(rows)
        yield from rows


def _number(text: str) -> float:
    """With a decimal comma, and points between the thousands."""
    return float(text.translate({ord("."): None, ord(","): "."}))
