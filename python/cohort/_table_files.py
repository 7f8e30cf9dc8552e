"""Tables in memory as files in a temporary folder.

So a DataFrame keeps the same rules as a file, through the same reader.
"""

import csv
import io
import json
import re
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from cohort._errors import InputError
from cohort._optional import is_pandas
from cohort._times import TIMES, spelled

if TYPE_CHECKING:
    import pandas as pd

_FIRST_ROW_LINE = 3  # after the delimiter's line and the header


class TableFiles:
    """Each is named after its place in the input, such as `units[0].list`."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._places: dict[str, tuple[str, Sequence[object]]] = {}  # by the file's name

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()

    def holds(self, path: Path) -> bool:
        return self._folder is not None and path.parent == Path(self._folder.name)

    def add_frame(self, place: str, frame: "pd.DataFrame", index_header: str | None) -> Path:
        """With an `index_header`, the index is the first column."""
        if frame.columns.nlevels > 1 or (index_header and frame.index.nlevels > 1):
            raise InputError(f"{place}: a MultiIndex cannot be read; give it one level")
        header = [str(name) for name in frame.columns]
        columns = [_cells(column, f"{place}, column '{name}'") for name, column in frame.items()]
        if index_header:
            index = frame.index
            starts = index.to_timestamp() if is_pandas(index, "PeriodIndex") else index
            header.insert(0, index_header)
            columns.insert(0, _cells(starts, f"{place}, index"))
        return self.add_rows(place, header, zip(*columns, strict=True), frame.index)

    def add_rows(
        self,
        place: str,
        header: Sequence[str],
        rows: Iterable[Iterable[object]],
        labels: Sequence[object],
    ) -> Path:
        buffer = io.StringIO()
        writer = csv.writer(buffer)
        writer.writerow(header)
        writer.writerows(rows)
        text = ("sep=,\r\n" + buffer.getvalue()).encode()
        # A line tells its row only where no cell has several.
        is_line_a_row = len(text.splitlines()) == _FIRST_ROW_LINE - 1 + len(labels)
        path = self._new(place, ".csv", labels if is_line_a_row else ())
        path.write_bytes(text)
        return path

    def add_array(self, place: str, numbers: NDArray[Any]) -> Path:
        path = self._new(place, ".npy")
        np.save(path, numbers)
        return path

    def add_json(self, place: str, document: object) -> Path:
        path = self._new(place, ".json")
        path.write_text(json.dumps(document, ensure_ascii=False), encoding="utf-8")
        return path

    def in_callers_terms(self, message: str) -> str:
        """Puts a table's place and its row's label where the message has a file and a line."""
        if not self._folder:
            return message

        def replace(found: re.Match[str]) -> str:
            place, labels = self._places.get(found[1], (found[1], ()))
            row = int(found[2] or 0) - _FIRST_ROW_LINE
            return f"{place}, row {labels[row]}" if 0 <= row < len(labels) else place

        folder = re.escape(self._folder.name)
        file = rf"{folder}/([\w.\[\]-]+\.(?:csv|npy|json))(?::(\d+))?"
        message, count = re.subn(file, replace, message)
        if not count:
            return message
        # A series' key may have been named before its file, and its lines mean nothing here.
        message = re.sub(r"(?<=: )(\S+): (?=\1[,:])", "", message)
        return re.sub(r"(?<=rows) from line \d+ to \d+", "", message)

    def _new(self, place: str, suffix: str, labels: Sequence[object] = ()) -> Path:
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="cohort-")
        stem = re.sub(r"[^\w.\[\]-]+", "-", place, flags=re.ASCII)[:100].rstrip("-")
        name = stem + suffix
        if name in self._places:
            name = f"{stem}-{len(self._places)}{suffix}"
        self._places[name] = (place, labels)
        return Path(self._folder.name, name)


def _cells(column: "pd.Series | pd.Index", place: str) -> list[Any]:
    cells: list[Any] = column.tolist()
    if column.dtype.kind == "f":
        # A column of whole numbers turns into floats where it has a gap.
        cells = [repr(number).removesuffix(".0") for number in cells]
    missing = np.flatnonzero(column.isna())
    for row in missing:
        cells[row] = ""
    if column.dtype.kind in "fiu":
        return cells
    return [cell if type(cell) is str else _spelled_cell(cell, place) for cell in cells]


def _spelled_cell(cell: object, place: str) -> str:
    if isinstance(cell, TIMES):
        return spelled(cell)
    if isinstance(cell, Iterable) and not isinstance(cell, str):
        raise InputError(
            f"{place}: a cell holds a {type(cell).__name__}, but can hold only one number, time or "
            "text; a unit with a series of its own needs an entry of its own in 'units'"
        )
    return str(cell)
