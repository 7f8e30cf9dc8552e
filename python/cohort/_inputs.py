"""The inputs of one call in the library's terms, and its errors in the caller's."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self, TypeAlias, Union

import numpy as np
from numpy.typing import ArrayLike

from cohort import _core
from cohort._calls import OnProgress, Result, run
from cohort._document import Converter
from cohort._errors import InputError, ObjectiveError, UnitError
from cohort._optional import has_times, is_pandas
from cohort._options import FilePath, with_keywords
from cohort._own_code import OwnCode
from cohort._plan import Plan
from cohort._tables import Table, Tables
from cohort._times import spelled

if TYPE_CHECKING:
    import pandas as pd

Scenario: TypeAlias = FilePath | Mapping[str, Any]
Metering: TypeAlias = Union[FilePath, "pd.DataFrame", ArrayLike, None]
States: TypeAlias = Union[FilePath, "pd.DataFrame", None]


class Inputs:
    """A context, whose errors leave it in the caller's terms."""

    def __init__(self, allow_files: bool = True) -> None:
        self._allow_files = allow_files
        self.tables = Tables()
        self._abandoned = _core.Monitor()
        self.code = OwnCode(self._abandoned)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        cause = self.code.take_cause(error)
        if isinstance(error, InputError):
            error.args = (with_keywords(self.tables.in_callers_terms(str(error))),)
            self.tables.relocate(error)
        elif isinstance(error, UnitError | ObjectiveError):
            error.__cause__ = cause

    def run(
        self,
        call: Callable[[_core.Monitor], Result],
        progress: OnProgress = None,
        latest: Callable[[], float | None] | None = None,
    ) -> Result:
        """Ctrl-C also ends the building of the units, and the calls of the user's own code."""
        return run(call, progress, latest, self._abandoned)

    def notes(self, given: list[str]) -> list[str]:
        return [self.tables.in_callers_terms(note) for note in given]

    def scenario(self, given: Scenario, are_changes: bool = False) -> _core.Scenario:
        what = self._read(given, are_changes)
        what.give_up_on(self._abandoned)
        what.allow_files(self._allow_files)
        return what

    def _spelled_path(self, path: Path) -> bytes:
        """The message that refuses a file does not give the working folder away."""
        return os.fsencode(path.absolute() if self._allow_files else path)

    def _read(self, given: Scenario, are_changes: bool) -> _core.Scenario:
        if isinstance(given, str | os.PathLike):
            return _core.load(os.fsencode(given))
        if not isinstance(given, Mapping):
            raise TypeError(f"a scenario is a path or a dict, not a {type(given).__name__}")
        built = _core.Scenario()
        for key, value in (
            Converter(self._spelled_path, self.tables.add, self.code, are_changes)
            .scenario(given)
            .items()
        ):
            built.set(key, value)
        for name, table in self.tables.by_name.items():
            built.add_table(name, table.for_library())
        for name, code in self.code.by_name.items():
            built.add_code(name, code)
        return built

    def metering(
        self, given: Any, plan: Plan | FilePath
    ) -> tuple[bytes | None, _core.Table | None]:
        """A file, or a table and its name."""
        if given is None:
            return None, None
        if isinstance(given, str | os.PathLike):
            return os.fsencode(given), None
        table = self._metered_table(given, plan)
        return self.tables.add(table).encode(), table.for_library()

    def states(self, given: Any) -> tuple[bytes | None, _core.Table | None]:
        """As `metering`."""
        if given is None:
            return None, None
        if isinstance(given, str | os.PathLike):
            return os.fsencode(given), None
        if not is_pandas(given, "DataFrame"):
            raise TypeError(f"state is a path or a DataFrame, not a {type(given).__name__}")
        table = Table.of_frame("state", given, None if "name" in given.columns else "name")
        return self.tables.add(table).encode(), table.for_library()

    def _metered_table(self, given: Any, plan: Plan | FilePath) -> Table:
        if is_pandas(given, "Series"):
            given = given.to_frame()
        if is_pandas(given, "DataFrame"):
            index_header = (given.index.name or "time") if has_times(given) else None
            while index_header and index_header in given.columns:  # as a unit's name
                index_header += " stamp"
            return Table.of_frame("delivered", given, index_header)
        if not isinstance(plan, Plan):
            raise InputError("delivered: an array needs a Plan to name its rows; see read_plan()")
        power_kw = np.asarray(given, float)
        units, intervals = plan.power_kw.shape
        if power_kw.ndim != 2 or len(power_kw) != units or power_kw.shape[1] > intervals:
            raise InputError(
                f"delivered has the shape {power_kw.shape}, but must have a row for each of the "
                f"{units} units, and up to {intervals} columns"
            )
        times = plan._horizon.edges()[: power_kw.shape[1]]
        columns = [list(plan.units), *power_kw.T.tolist()]
        return Table("delivered", ["unit", *map(spelled, times)], columns, range(units))


def planned(plan: Plan | FilePath) -> _core.Plan | bytes:
    return plan._core if isinstance(plan, Plan) else os.fsencode(plan)
