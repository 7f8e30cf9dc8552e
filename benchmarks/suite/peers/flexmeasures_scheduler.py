"""Hands car parks to FlexMeasures in its own environment, and checks what comes back."""

import signal
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from suite.accounts import LIMIT_MARGIN_KW, Account, account
from suite.fleets import STEP_HOURS
from suite.peers.unit_lp import RULE_MARGIN_KWH
from suite.portfolio import Portfolio
from suite.units import Sessions, spread


@dataclass(frozen=True)
class Outcome:
    seconds: float
    account: Account
    version: str


def schedule(
    python: Path, parks: Sequence[Portfolio], scratch: Path, cap_s: float, percent: float
) -> list[Outcome]:
    """An outcome for each car park before the first that it does not finish within the cap."""
    paths = [_write(park, scratch / f"park{k}.npz") for k, park in enumerate(parks)]
    script = Path(__file__).with_name("flexmeasures_call.py")
    command: list[str | Path] = [python, "-I", script, str(cap_s), str(percent / 100), *paths]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in (0, -signal.SIGALRM):
        raise RuntimeError(f"FlexMeasures ended with {done.returncode}: {done.stderr.strip()}")
    pairs = zip(parks, paths, strict=True)
    return [_read(park, path) for park, path in pairs if _answer_to(path).exists()]


def _answer_to(path: Path) -> Path:
    return path.with_suffix(".answer.npz")


def _write(park: Portfolio, path: Path) -> Path:
    (cars,), (grid,) = park.groups, park.connections
    assert isinstance(cars, Sessions)
    np.savez(
        path,
        most_kw=cars.plugged_in(park.intervals) * spread(cars.charge_kw, len(cars))[:, None],
        energy_kwh=cars.energy_kwh,
        import_kw=spread(grid.import_kw, park.intervals),
        price_eur_kwh=park.prices(),
        step_hours=STEP_HOURS,
    )
    return path


def _read(park: Portfolio, path: Path) -> Outcome:
    with np.load(path) as asked, np.load(_answer_to(path)) as answer:
        load_kw = -answer["power_kw"]
        beyond_kw = np.abs(load_kw - load_kw.clip(0, asked["most_kw"])).max()
        short_kwh = np.abs(load_kw.sum(axis=1) * STEP_HOURS - asked["energy_kwh"]).max()
        if not (beyond_kw <= LIMIT_MARGIN_KW and short_kwh <= RULE_MARGIN_KWH):
            raise RuntimeError(
                f"FlexMeasures ended as '{answer['ending']}' without charging all {park.units} cars"
            )
        return Outcome(float(answer["seconds"]), account(park, -load_kw), str(answer["version"]))
