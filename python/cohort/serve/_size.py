"""Bounds what a scenario expands to, before the library builds any of it.

A few bytes can ask for a million units or a year of intervals. An outline holds only the keys that
say how much, so that it can be stored with a fleet and changed as the fleet is. A value that makes
no sense counts as its default here, since the library refuses it.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from cohort.serve._refusal import RefusalError
from cohort.serve._settings import Limits

Outline: TypeAlias = dict[str, Any]

_SETTINGS: dict[str, tuple[str, ...]] = {
    "horizon": ("intervals", "hours", "days", "step_minutes"),
    "negotiation": ("samples", "decoder", "protocol", "simulate"),
}
_ENTRIES = {
    "units": ("count", "type", "schedules"),
    "connections": ("count", "peak_charges"),
    "products": ("planted",),
}

_USUAL_SAMPLES = 2000
# A sample's number takes a byte, and a plan's some 50 in all its copies.
_SAMPLED_PER_NUMBER = 50
# Under the published protocol, each agent keeps a record of every other.
_MOST_PUBLISHED_UNITS = 500


def outline_of(
    scenario: Mapping[str, Any], before: Outline | None = None, removed: Iterable[str] = ()
) -> Outline:
    """With `before`, the scenario holds the changes to a fleet of that outline."""
    outline: Outline = {key: [] if key in _ENTRIES else {} for key in (*_SETTINGS, *_ENTRIES)}
    outline |= before or {}
    gone = set(removed)
    outline["units"] = [each for each in outline["units"] if each["name"] not in gone]
    for section, given in scenario.items():
        if section in _SETTINGS and isinstance(given, dict):
            outline[section] = outline[section] | _brief(given, _SETTINGS[section])
        elif section in _ENTRIES and isinstance(given, list):
            outline[section] = _merged(outline[section], given, _ENTRIES[section])
        elif section in outline and given is None:
            outline[section] = [] if section in _ENTRIES else {}
    return outline


def refuse_beyond(limits: Limits, outline: Outline, prefix: str = "") -> None:
    """`prefix` is the scenario's path in the body."""

    def require(amount: float, most: int, what: str, path: str, source: str) -> None:
        if amount > most:
            cause = f"this makes {amount:,.0f} {what}, but the service takes {most:,} ({source})"
            raise RefusalError(422, cause, prefix + path)

    units = _members(outline["units"])
    members = units + _members(outline["connections"])
    require(members, limits.max_units, "units and connections", "units", "--max-units")

    intervals = _intervals(outline["horizon"])
    products = len(outline["products"])
    charges = sum(
        _number(each, "count", 1) * _number(each, "peak_charges", 0)
        for each in outline["connections"]
    )
    numbers = max((members + charges + products) * intervals, units * products)
    require(numbers, limits.max_numbers, "numbers in a plan", "horizon", "--max-numbers")

    how = outline["negotiation"]
    is_planted = any(each.get("planted") for each in outline["products"])
    draws = is_planted or how.get("decoder") not in (None, "auto", "model")
    drawn = _number(how, "samples", _USUAL_SAMPLES) if draws else 0
    sampled = intervals * sum(
        _number(each, "count", 1) * max(drawn, _listed_schedules(each, intervals))
        for each in outline["units"]
    )
    most, source = (
        _SAMPLED_PER_NUMBER * limits.max_numbers,
        f"{_SAMPLED_PER_NUMBER} x --max-numbers",
    )
    require(sampled, most, "numbers in samples", "negotiation.samples", source)

    if how.get("protocol") not in (None, "scalable") or how.get("simulate"):
        source = "with `published` or `simulate`"
        require(units, _MOST_PUBLISHED_UNITS, "units", "negotiation", source)


def _merged(
    before: list[dict[str, Any]], entries: list[object], keys: tuple[str, ...]
) -> list[dict[str, Any]]:
    """An entry changes the first one of its name, or else is added."""
    merged = list(before)
    known = {each["name"]: k for k, each in reversed(list(enumerate(before)))}
    for entry in entries:
        if not isinstance(entry, dict):
            continue
        name = str(entry.get("name")).strip()
        if name in known:
            merged[known[name]] = merged[known[name]] | _brief(entry, keys)
        elif "type" in entry or "type" not in keys:  # Otherwise it changes a member of a `count`.
            merged.append({"name": name} | _brief(entry, keys))
    return merged


def _brief(given: Mapping[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    """A list is noted by its length, and a mapping as one item."""

    def noted(value: object) -> object:
        return len(value) if isinstance(value, list) else 1 if isinstance(value, dict) else value

    return {key: noted(given[key]) for key in keys if key in given}


def _number(given: Mapping[str, Any], key: str, default: float) -> float:
    """The library also reads a number that is written as text."""
    try:
        number = float(str(given.get(key)))
    except ValueError:
        return default
    return number if 0 < number < math.inf else default


def _members(entries: Iterable[Mapping[str, Any]]) -> float:
    return sum(_number(each, "count", 1) for each in entries)


def _intervals(horizon: Mapping[str, Any]) -> float:
    hours = _number(horizon, "hours", 24 * _number(horizon, "days", 1))
    return _number(horizon, "intervals", hours * 60 / _number(horizon, "step_minutes", 15))


def _listed_schedules(unit: Mapping[str, Any], intervals: float) -> float:
    return intervals if unit.get("type") == "shiftable" else _number(unit, "schedules", 0)
