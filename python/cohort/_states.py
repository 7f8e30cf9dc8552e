"""Measured states as the rows that the library takes."""

import math
import numbers
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from cohort._document import records
from cohort._errors import InputError
from cohort._optional import is_gap, is_pandas

if TYPE_CHECKING:
    import pandas as pd

States: TypeAlias = Union[Mapping[str, Mapping[str, float | None]], "pd.DataFrame"]

_KEYS = ("soc", "drawn_kwh", "initial_kw", "measured_kw", "peak_kw")  # in the library's order


def state_rows(given: Any) -> list[tuple[str | float | None, ...]]:
    """None or a gap is no reading."""
    if is_pandas(given, "DataFrame"):
        return [_row(each.pop("name", ""), each) for each in records(given)]
    if not isinstance(given, Mapping):
        raise TypeError(f"states are a dict or a DataFrame, not a {type(given).__name__}")
    return [_row(name, state) for name, state in given.items()]


def number(given: Any, place: str) -> float:
    if not isinstance(given, numbers.Real) or not math.isfinite(given):
        raise InputError(f"{place} is {given!r:.60}, but must be a number")
    return float(given)


def _row(name: object, state: object) -> tuple[str | float | None, ...]:
    place = f"states: '{name}'"
    if not isinstance(state, Mapping):
        raise InputError(f"{place} is {state!r:.60}, but must be a dict such as {{'soc': 0.5}}")
    if unknown := [key for key in state if key not in _KEYS]:
        raise InputError(f"{place}: unknown key {unknown[0]!r:.60}; there are {', '.join(_KEYS)}")
    readings = {
        key: number(given, f"{place}: {key}")
        for key, given in state.items()
        if given is not None and not is_gap(given)
    }
    return (str(name), *map(readings.get, _KEYS))
