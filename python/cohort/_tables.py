"""DataFrames and arrays as the library's tables, and its messages about them in their terms."""

import csv
import io
import math
import re
import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from cohort import _core
from cohort._errors import InputError
from cohort._optional import is_pandas
from cohort._times import TIMES, spelled

if TYPE_CHECKING:
    import pandas as pd

_FIRST_ROW_LINE = 2  # after the headers
_KEPT_NAME = re.compile(r"<(.+) #[0-9a-f]{12}>")


@dataclass(frozen=True)
class Table:
    """Columns under their headers, or else the contents of a .npy file."""

    place: str
    headers: list[str]
    columns: list[list[Any] | NDArray[np.float64]]
    labels: Sequence[object] = ()
    npy: bytes = b""

    @staticmethod
    def of_frame(place: str, frame: "pd.DataFrame", index_header: str | None) -> "Table":
        """With an `index_header`, the index is the first column."""
        if frame.columns.nlevels > 1 or (index_header and frame.index.nlevels > 1):
            raise InputError(f"{place}: a MultiIndex cannot be read; give it one level")
        headers = [str(name) for name in frame.columns]
        columns = _columns(frame, place)
        if index_header:
            index = frame.index
            starts = index.to_timestamp() if is_pandas(index, "PeriodIndex") else index
            headers.insert(0, index_header)
            columns.insert(0, _cells(starts, f"{place}, index"))
        return Table(place, headers, columns, frame.index)

    @staticmethod
    def of_array(place: str, numbers: NDArray[Any]) -> "Table":
        buffer = io.BytesIO()
        np.save(buffer, numbers)
        return Table(place, [], [], npy=buffer.getvalue())

    def for_library(self) -> _core.Table:
        if self.npy:
            return _core.Table.of_bytes(self.npy)
        return _core.Table(self.headers, self.columns)

    def as_csv(self) -> bytes:
        def text(cell: object) -> object:
            if isinstance(cell, float):
                return "" if math.isnan(cell) else repr(float(cell)).removesuffix(".0")
            return cell

        buffer = io.StringIO()
        rows = (map(text, row) for row in zip(*self.columns, strict=True))
        csv.writer(buffer).writerows([["sep=", ""], self.headers, *rows])
        return buffer.getvalue().encode()


class Tables:
    """Those of one call. The library knows each by its place, as `<units[0].list>`.

    A fleet keeps the tables of many calls, also when it is saved, so their names get a random mark.
    """

    def __init__(self, are_kept: bool = False) -> None:
        self.by_name: dict[str, Table] = {}
        self._are_kept = are_kept

    def add(self, table: Table) -> str:
        name = f"<{table.place}>"
        if self._are_kept:
            name = f"<{table.place} #{secrets.token_hex(6)}>"
        elif name in self.by_name:
            name = f"<{table.place} {len(self.by_name)}>"
        self.by_name[name] = table
        return name

    def in_callers_terms(self, message: str) -> str:
        """Puts a table's place and its row's label where the message has a name and a line."""

        def replace(found: re.Match[str]) -> str:
            if not self._knows(found[1]):
                return found[0]
            place, label = self._row_of(found[1], int(found[2] or 0))
            return place if label is None else f"{place}, row {label}"

        translated = re.sub(r"(<[^<>]+>)(?::(\d+))?", replace, message)
        if translated == message:
            return message
        # A series' key may have been named before its table, whose lines mean nothing here.
        translated = re.sub(r"(?<=: )(\S+): (?=\1[,:])", "", translated)
        return re.sub(r"(?<=rows) from line \d+ to \d+", "", translated)

    def relocate(self, error: InputError) -> None:
        """The same for an error's attributes."""
        error.cause = self.in_callers_terms(error.cause)
        if error.file and self._knows(error.file):
            error.file, error.row = self._row_of(error.file, error.line or 0)
            error.line = None

    def _knows(self, name: str) -> bool:
        return name in self.by_name or bool(_KEPT_NAME.fullmatch(name))

    def _row_of(self, name: str, line: int) -> tuple[str, object]:
        if name not in self.by_name:  # An earlier call has brought it, and its labels are gone.
            return _KEPT_NAME.sub(r"\1", name), None
        table, row = self.by_name[name], line - _FIRST_ROW_LINE
        return table.place, table.labels[row] if 0 <= row < len(table.labels) else None


def _columns(frame: "pd.DataFrame", place: str) -> list[list[Any] | NDArray[np.float64]]:
    """Floats are taken in one block, as there may be a column for each of 100,000 homes."""
    are_floats = np.array([kind == np.float64 for kind in frame.dtypes], bool)
    floats = iter(np.ascontiguousarray(frame.loc[:, are_floats].to_numpy(np.float64).T))
    return [
        next(floats) if is_float else _cells(frame.iloc[:, k], f"{place}, column '{name}'")
        for k, (name, is_float) in enumerate(zip(frame.columns, are_floats, strict=True))
    ]


def _cells(column: "pd.Series | pd.Index", place: str) -> list[Any]:
    cells: list[Any] = column.tolist()
    for row in np.flatnonzero(column.isna()):
        cells[row] = ""
    if column.dtype.kind in "fiu":
        return cells
    return [cell if type(cell) in (str, float) else _spelled_cell(cell, place) for cell in cells]


def _spelled_cell(cell: object, place: str) -> str:
    if isinstance(cell, TIMES):
        return spelled(cell)
    if isinstance(cell, Iterable) and not isinstance(cell, str):
        raise InputError(
            f"{place}: a cell holds a {type(cell).__name__}, but can hold only one number, time or "
            "text; give the entry a DataFrame with a column for each name under that key"
        )
    return str(cell)
