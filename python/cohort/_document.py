"""A scenario's dict as plain dicts, lists, numbers and text, with its tables set apart."""

import decimal
import numbers
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cohort._errors import InputError
from cohort._optional import has_times, is_gap, is_pandas
from cohort._own_code import OwnCode, is_own_code, refuse_named_objective
from cohort._tables import Table
from cohort._times import TIMES, horizon_of_index, spelled, with_zone

if TYPE_CHECKING:
    import pandas as pd

_FILE_KEYS = ("file", "list", "schedules", "weather")
_CHANGED_BY_KEY = re.compile(r"|market|negotiation|\w+\[\d+\]")
_DEEPEST = 32
_MOST_MEMBERS = 1_000_000


class Converter:
    """The two functions say how the document names a file, and a table.

    In a fleet's changes, None stays where it takes a key away.
    """

    def __init__(
        self,
        spell_path: Callable[[Path], object],
        add_table: Callable[[Table], object],
        code: OwnCode,
        are_changes: bool = False,
    ) -> None:
        self._are_changes = are_changes
        self._code = code
        self._spell_path = spell_path
        self._add_table = add_table
        # Units that share a DataFrame share its table. Holding the frame keeps its id taken.
        self._added: dict[int, tuple[object, object]] = {}
        # The tables of the frames that list both connections and units, by the frames' ids.
        self._shared_lists: dict[int, object] = {}

    def scenario(self, given: Mapping[str, Any]) -> dict[str, Any]:
        keys = dict(given)
        if is_pandas(horizon := keys.get("horizon"), "DatetimeIndex"):
            keys["horizon"] = horizon_of_index(horizon)
        elif isinstance(horizon, Mapping):
            keys["horizon"] = with_zone(horizon)
        for key in ("products", "connections"):
            if is_pandas(keys.get(key), "DataFrame"):
                keys[key] = records(keys[key])
        fleet = keys.pop("units") if is_pandas(keys.get("units"), "DataFrame") else None
        self._share_lists(keys)
        document = self.mapping(keys)
        if fleet is not None:
            document["units"] = self._entries_by_type(fleet)
        return document

    def mapping(self, given: Mapping[Any, Any], place: str = "", depth: int = 0) -> dict[str, Any]:
        """A key that is None is left out. So is a unit's NaN, as records of a DataFrame have."""
        plain: dict[str, Any] = {}
        for key, item in given.items():
            if item is None and place.endswith(".columns"):  # There it passes a column over.
                plain[str(key)] = "null"
            elif item is None and self._are_changes and _CHANGED_BY_KEY.fullmatch(place):
                plain[str(key)] = None
            if item is None or ("type" in given and is_gap(item)):
                continue
            below = f"{place}.{key}" if place else str(key)
            is_list = key == "list" or (key == "file" and place.endswith(".list"))
            if is_list and id(item) in self._shared_lists:
                plain[key] = self._shared_lists[id(item)]
            elif key == "list" and is_pandas(item, "DataFrame"):
                # In a study's file too, a row that repeats its type is a unit and no "Total".
                kind = given.get("type", "connection")
                typed = item if _header_like(item, "type") else item.assign(type=kind)
                plain[key] = self._fleet_list(typed, below, given.get("columns"))
            elif key == "peak_charges" and is_pandas(item, "DataFrame"):
                plain[key] = self.value(_filled_rows(item), below, depth + 1)
            elif key == "file" and is_pandas(item, "DataFrame") and place.endswith(".list"):
                plain[key] = self._fleet_list(item, place, None)
            elif key == "file" and _is_table(item):
                plain |= self._series_file(item, place, given)
            elif key not in _FILE_KEYS and _has_column_for_each(given, item):
                plain[str(key)] = self._series_file(item, below, {}) | {"column": "{name}"}
            else:
                plain[str(key)] = self.value(item, below, depth + 1, str(key))
        return plain

    def value(self, given: Any, place: str, depth: int = 0, key: str = "") -> Any:
        if depth > _DEEPEST:
            raise InputError(f"{place} is nested more than {_DEEPEST} levels deep")
        if isinstance(given, os.PathLike) or (key in _FILE_KEYS and isinstance(given, str)):
            return self._spell_path(Path(given))
        refuse_named_objective(given, place)
        if type(given) in (str, float, int, bool):
            return given
        if is_own_code(key, given):
            return self._code.add(key, given, place)
        if isinstance(given, Mapping):
            return self.mapping(given, place, depth)
        if _is_table(given):
            return self._table(given, place, depth, key)
        if isinstance(given, np.ndarray | np.generic):
            return self._array(given, place, depth, key)
        if isinstance(given, str):
            return str.__str__(given)
        if isinstance(given, numbers.Real | decimal.Decimal):
            return float(given)
        if isinstance(given, TIMES) and given == given:  # NaT is not
            return spelled(given)
        is_list = isinstance(given, Sequence) and not isinstance(given, bytes)
        if is_list or is_pandas(given, "Index"):
            return [self.value(item, f"{place}[{k}]", depth + 1) for k, item in enumerate(given)]
        raise InputError(
            f"{place} is {given!r:.60}, but must be a number, text, a time, a path, a list, a "
            "dict, an array or a pandas object"
        )

    def _array(self, given: Any, place: str, depth: int, key: str) -> Any:
        if given.dtype.kind in "mM":  # Nanoseconds would come back as whole numbers.
            given = given.astype(f"{given.dtype.kind}8[s]")
        if given.dtype.kind not in "fiu" or np.ma.is_masked(given):
            return self.value(given.tolist(), place, depth)
        if key == "schedules" and given.ndim == 2:
            return self._add_table(Table.of_array(place, np.asarray(given, float)))
        return given.tolist()

    def _table(self, given: Any, place: str, depth: int, key: str) -> Any:
        if not has_times(given) and key != "weather":
            if key == "schedules" or (given.ndim == 1 and not _is_named_series(given, key)):
                return self.value(given.to_numpy(), place, depth, key)
        elif key == "schedules" and given.ndim == 2 and given.index.dtype.kind == "O":
            return self._add_table(Table.of_frame(place, given, "name"))
        keys = self._series_file(given, place, {})
        if key in ("weather", "schedules"):
            del keys["cumulative"]
        return keys

    def _series_file(self, given: Any, place: str, beside: Mapping[str, Any]) -> dict[str, Any]:
        if id(given) not in self._added:
            frame = given
            if given.ndim == 1:
                frame = given.to_frame(given.name if isinstance(given.name, str) else "value")
            index_header = "time" if has_times(frame) else None
            table = Table.of_frame(place, frame, index_header)
            self._added[id(given)] = (given, self._add_table(table))
        keys = {"file": self._added[id(given)][1]}
        # What pandas holds is no download, so the reader need not guess these.
        if "stamp" not in beside:
            keys["stamp"] = "start"
        if not beside:
            keys["cumulative"] = False
        return keys

    def _fleet_list(self, frame: "pd.DataFrame", place: str, columns: object) -> object:
        return self._add_table(Table.of_frame(place, frame, _index_header(frame, columns)))

    def _share_lists(self, keys: Mapping[str, Any]) -> None:
        """The library knows that units and connections have one list if they name one table."""
        self._shared_lists = {}
        of_connections = _listed_frames(keys, "connections")
        of_units = _listed_frames(keys, "units")
        for place, frame, _ in of_connections:
            if id(frame) in self._shared_lists or all(own is not frame for _, own, _ in of_units):
                continue
            headers = [header for _, own, header in of_connections + of_units if own is frame]
            first, *others = [header for header in dict.fromkeys(headers) if header] or [None]
            # With this remark in every row, a study's file has no row that looks like a total.
            whole = frame.assign(**{str(h): frame.index for h in others}, listed="connection")
            self._shared_lists[id(frame)] = self._add_table(Table.of_frame(place, whole, first))

    def _entries_by_type(self, fleet: "pd.DataFrame") -> list[dict[str, object]]:
        header = _header_like(fleet, "type")
        if header is None:
            raise InputError(
                "units: the DataFrame has no column 'type'; add one, or give it as "
                "[{'type': 'battery', 'list': frame}]"
            )
        if (untyped := fleet[header].isna()).any():
            raise InputError(f"units, row {untyped.idxmax()}: the type is missing")
        if _header_like(fleet, "count"):
            raise InputError(
                "units: a DataFrame has a row for each unit, so no column 'count'; give "
                "frame.to_dict('records') for an entry from each row"
            )
        entries = []
        for kind, rows in fleet.groupby(header, sort=False, observed=True):
            own = rows.dropna(axis="columns", how="all")
            entries.append({"type": str(kind), "list": self._fleet_list(own, "units", None)})
        return entries


def _is_table(given: object) -> bool:
    return is_pandas(given, "Series") or is_pandas(given, "DataFrame")


def _is_named_series(given: "pd.Series", key: str) -> bool:
    """Its name is its header, with times or without. `products` is a list of names."""
    return isinstance(given.name, str) and key != "products"


def _header_like(frame: "pd.DataFrame", key: str) -> str | None:
    return next((name for name in frame.columns if str(name).strip().lower() == key), None)


def _index_header(frame: "pd.DataFrame", columns: object) -> Any:
    """The header of a list's index, or None if the index is not needed."""
    if isinstance(columns, Mapping) and "name" in columns:
        return frame.index.name if frame.index.name not in frame.columns else None
    return None if _header_like(frame, "name") else "name"


def _listed_frames(keys: Mapping[str, Any], section: str) -> list[tuple[str, "pd.DataFrame", Any]]:
    """Each DataFrame that is an entry's list, with its place and the header of its index."""
    entries = keys.get(section)
    found: list[tuple[str, pd.DataFrame, Any]] = []
    for k, entry in enumerate(entries if isinstance(entries, Sequence) else ()):
        rows: Any = entry.get("list") if isinstance(entry, Mapping) else None
        frame: Any = rows.get("file") if isinstance(rows, Mapping) else rows
        if is_pandas(frame, "DataFrame"):
            columns = entry.get("columns") if frame is rows else None
            found.append((f"{section}[{k}].list", frame, _index_header(frame, columns)))
    return found


def records(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    """Without a column `name`, the index has the names."""
    return _filled_rows(frame if "name" in frame.columns else frame.assign(name=frame.index))


def _filled_rows(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    """A dict for each row, without its gaps."""
    rows = zip(frame.astype(object).to_numpy(), frame.notna().to_numpy(), strict=True)
    keys = frame.columns.to_numpy()
    return [dict(zip(keys[filled], row[filled], strict=True)) for row, filled in rows]


def _has_column_for_each(entry: Mapping[Any, Any], given: Any) -> bool:
    """Whether a DataFrame in an entry has a series for each member, and not one that all share."""
    if not is_pandas(given, "DataFrame") or all(entry.get(k) is None for k in ("list", "count")):
        return False
    if "type" not in entry and len(given.columns) > 1:
        return True
    names = _member_names(entry)
    found = len(names & {re.sub(r"\s*[\[(][^\[(]*$", "", str(each)) for each in given.columns})
    return found > 1 or (found == 1 and len(names) == 1)


def _member_names(entry: Mapping[Any, Any]) -> set[str]:
    """Empty where only the library knows them, as they are in a file."""
    rows, count = entry.get("list"), entry.get("count")
    if isinstance(count, numbers.Integral):
        return {f"{entry.get('name')}-{k + 1}" for k in range(min(int(count), _MOST_MEMBERS))}
    if isinstance(rows, Mapping):
        rows = rows.get("file")
    if rows is None or not is_pandas(rows, "DataFrame"):
        return set()
    columns = entry.get("columns")
    mapped = columns.get("name") if isinstance(columns, Mapping) else None
    header = _header_like(rows, str(mapped or "name").strip().lower())
    return {str(name).strip() for name in (rows.index if header is None else rows[header])}
