"""A scenario whose horizon moves on, with its units' states and its last plan."""

import contextlib
import datetime as dt
import os
import tempfile
import threading
import weakref
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypedDict, Unpack

import numpy as np

from cohort import _core
from cohort._calls import OnProgress, run
from cohort._errors import InputError
from cohort._inputs import Inputs, Scenario
from cohort._options import FilePath, PlanOptions, flags_of, names_in
from cohort._plan import Plan
from cohort._planning import hand_over
from cohort._states import States, state_rows
from cohort._tables import Tables
from cohort._times import TIMES, Horizon, spelled

if TYPE_CHECKING:
    import pandas as pd

Time: TypeAlias = str | dt.datetime | dt.time | np.datetime64


class UnitState(TypedDict):
    name: str
    type: str
    soc: float | None
    drawn_kwh: float | None
    failed: bool


class Fleet:
    """A fleet that lives on from plan to plan. As a context manager, it is closed at the end.

    Any thread may call it, and the calls take turns. One that raises InputError changes nothing.

    Args:
        scenario: As for `plan`. It describes the world from its horizon's start on.
        allow_files: As for `plan`. It holds for the updates too.
        values_what_is_left: Whether a store with neither `final_soc` nor `final_value_eur_mwh`
            values what it has left at the lowest price that its meter pays, and not at 0.
        options: As for `plan`. They hold for each plan.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        allow_files: bool = True,
        values_what_is_left: bool = True,
        **options: Unpack[PlanOptions],
    ) -> None:
        flags = flags_of(options, PlanOptions)
        with _for_call(Inputs(allow_files)) as inputs:
            what = inputs.scenario(scenario)
            opened = inputs.run(lambda _: _core.open_fleet(what, flags, values_what_is_left))
        self._hold(opened, inputs)

    @classmethod
    def loads(
        cls,
        text: str | bytes,
        *,
        code: Scenario | None = None,
        allow_files: bool = True,
        **options: Unpack[PlanOptions],
    ) -> Self:
        """Opens what `dumps` has given.

        Args:
            code: Your own models, decoders, distances and objective are not saved. Give a scenario
                that has them again, in the same order.
            allow_files: As for `plan`. It is not saved either, nor are the options.
            options: As for `plan`.
        """
        flags = flags_of(options, PlanOptions)
        with _for_call(Inputs(allow_files)) as inputs:
            what = inputs.scenario(code or {})
            opened = inputs.run(lambda _: _core.load_fleet(text, flags, what))
        loaded = cls.__new__(cls)
        loaded._hold(opened, inputs)
        return loaded

    @classmethod
    def load(
        cls,
        path: FilePath,
        *,
        code: Scenario | None = None,
        allow_files: bool = True,
        **options: Unpack[PlanOptions],
    ) -> Self:
        """Opens what `save` has written, as `loads` does."""
        return cls.loads(Path(path).read_bytes(), code=code, allow_files=allow_files, **options)

    def dumps(self) -> str:
        """All that it knows, as JSON. Tables from memory are held, and files are only named."""
        with self._turn():
            return self._core.save()

    def save(self, path: FilePath) -> None:
        """Writes `dumps` into a file. An earlier one stays until the new one is whole."""
        target = Path(path).resolve()
        with self._turn(), tempfile.TemporaryDirectory(dir=target.parent) as folder:
            with (staged := Path(folder, target.name)).open("wb") as file:
                file.write(self._core.save().encode())
                file.flush()
                os.fsync(file.fileno())
            staged.replace(target)

    def plan(self, *, progress: OnProgress = None) -> Plan:
        """Plans the present horizon. It takes `progress`, warns and raises as `cohort.plan` does.

        The callback must not call this fleet, whose turn it has.
        """

        def in_turn(monitor: _core.Monitor) -> _core.Plan:
            with self._turn():  # On the worker's thread, as that may outlast a Ctrl-C.
                return self._core.plan(monitor)

        return hand_over(run(in_turn, progress), self._inputs)

    def take(
        self,
        *,
        time: Time | None = None,
        states: States | None = None,
        scenario: Scenario | None = None,
        removed: Iterable[str] = (),
        failed: Iterable[str] = (),
        restored: Iterable[str] = (),
        keep_end: bool = False,
    ) -> None:
        """Does all of `advance`, `remove`, `update`, `fail`, `restore` and `observe`, or none.

        They are taken in that order.
        """
        with self._turn() as inputs:
            self._core.take(
                None if time is None else _spelled(time),
                names_in(removed),
                None if scenario is None else inputs.scenario(scenario, are_changes=True),
                names_in(failed),
                names_in(restored),
                [] if states is None else state_rows(states),
                keep_end,
            )

    def advance(self, time: Time, *, keep_end: bool = False) -> None:
        """Moves the horizon's start on. The units are taken to have kept the last plan.

        Args:
            time: The start of an interval. A clock time is the next such.
            keep_end: The horizon ends where it did, and so gets shorter. Otherwise it has the
                scenario's length.
        """
        self.take(time=time, keep_end=keep_end)

    def observe(self, states: States) -> None:
        """Takes what has been measured now, as in `{"van-1": {"soc": 0.42}}`.

        A unit may have `soc`, `drawn_kwh` and `initial_kw`, and a connection `peak_kw`. Together
        with a time, `take` also accepts a unit's `measured_kw` since the time before. A DataFrame
        has a row for each, with its name in the column `name` or else in the index.
        """
        self.take(states=states)

    def update(self, scenario: Scenario) -> None:
        """Takes keys of a scenario. A list begins at the present start, and None takes a key away.

        `market` and `negotiation` change key by key, as does a product, a connection or a unit
        whose `name` is known. Another name is added.
        """
        self.take(scenario=scenario)

    def add(self, entry: Mapping[str, Any]) -> None:
        """Takes an entry of `units`: one unit, a `count` of them, or a `list`, as `update` does."""
        self.take(scenario={"units": [entry]})

    def remove(self, name: str) -> None:
        """Takes away a unit, or a whole entry of units."""
        self.take(removed=[name])

    def fail(self, name: str) -> None:
        """The unit is at 0 until it is restored."""
        self.take(failed=[name])

    def restore(self, name: str) -> None:
        """The unit is back with the next plan."""
        self.take(restored=[name])

    @property
    def time(self) -> str:
        """The horizon's present start, as "2027-01-15T12:15+01:00"."""
        with self._turn():
            return self._core.time()

    @property
    def times(self) -> "pd.Index":
        """The start of each interval of the next plan, as in `Plan.times`. It needs pandas."""
        with self._turn():
            return Horizon(*self._core.horizon()).index()

    @property
    def units(self) -> list[UnitState]:
        """A dict for each unit as it is now: `name`, `type`, `soc`, `drawn_kwh` and `failed`."""
        with self._turn():
            return [
                UnitState(name=name, type=kind, soc=soc, drawn_kwh=drawn_kwh, failed=failed)
                for name, kind, soc, drawn_kwh, failed in self._core.units()
            ]

    def close(self) -> None:
        """Ends its agents. Its plans stay valid, and any further call raises ValueError."""
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def _hold(self, opened: _core.Fleet, inputs: Inputs) -> None:
        self._core = opened
        self._inputs = inputs
        self._lock = threading.Lock()
        # This also runs at the exit, as the interpreter must outlast agents that call its code.
        self._close = weakref.finalize(self, _close_in_turn, opened, self._lock)

    @contextlib.contextmanager
    def _turn(self) -> Iterator[Inputs]:
        with self._lock, _for_call(self._inputs) as inputs:
            yield inputs


def _spelled(time: Time) -> str:
    given = time.astype("M8[s]").item() if isinstance(time, np.datetime64) else time
    if isinstance(given, dt.timedelta):
        raise InputError(f'time is the duration {given}, but must be a time such as "12:15"')
    if isinstance(given, TIMES) and given == given:  # NaT is not
        return spelled(given)
    return str(time)


def _for_call(inputs: Inputs) -> Inputs:
    """A fleet's calls share the user's code. Each has its own tables."""
    inputs.tables = Tables(are_kept=True)
    return inputs


def _close_in_turn(opened: _core.Fleet, lock: threading.Lock) -> None:
    with lock:
        opened.close()
