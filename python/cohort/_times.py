"""Python's times in the spellings of a scenario, and a plan's times in Python's."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from cohort._errors import InputError
from cohort._optional import pandas

if TYPE_CHECKING:
    import pandas as pd

TIMES = (dt.date, dt.time, dt.timedelta)
_MINUTE = dt.timedelta(minutes=1)


def spelled(time: dt.date | dt.time | dt.timedelta) -> str:
    """A timedelta counts from 00:00 on the first day."""
    if isinstance(time, dt.timedelta):
        clock = spelled((dt.datetime.min + dt.timedelta(seconds=time.seconds)).time())
        return f"day {time.days + 1} {clock}" if time.days else clock
    if isinstance(time, dt.datetime | dt.time):
        return time.isoformat(timespec="seconds" if time.second else "minutes")
    return time.isoformat()


def horizon_of_index(index: "pd.DatetimeIndex") -> dict[str, object]:
    steps = (index[1:] - index[:-1]).unique()
    if len(steps) != 1 or index.hasnans:
        raise InputError("horizon: an index needs two times or more, with equal steps between them")
    if index.tz is None:
        raise InputError("horizon: the index has no time zone; give it one with tz_localize()")
    step_minutes = steps[0] / _MINUTE
    hours = len(index) * step_minutes / 60
    return with_zone({"start": index[0], "hours": hours, "step_minutes": step_minutes})


def with_zone(horizon: Mapping[str, Any]) -> dict[str, object]:
    """The zone of an aware `start` or `day` holds, unless another is named."""
    keys = dict(horizon)
    first = keys.get("start") or keys.get("day")
    if isinstance(first, dt.datetime) and first.tzinfo and keys.get("zone") is None:
        keys["zone"] = first.tzinfo
    if isinstance(zone := keys.get("zone"), dt.tzinfo):
        keys["zone"] = _name_of(zone)
    if isinstance(day := keys.get("day"), dt.datetime) and day.time() == dt.time():
        keys["day"] = day.date()
    return keys


def _name_of(zone: dt.tzinfo) -> str:
    # zoneinfo has a `key`, and pytz a `zone`.
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):
        return str(name)
    if zone.utcoffset(None) == dt.timedelta():
        return "UTC"
    raise InputError(
        f"horizon: the zone is {zone}, but must have a name such as Europe/Berlin, which tells "
        "when the clocks change"
    )


@dataclass(frozen=True)
class Horizon:
    start_unix_time: int | None
    zone: str
    step_minutes: int
    intervals: int

    def index(self) -> "pd.Index":
        step = self.step_minutes * _MINUTE
        if self.start_unix_time is None:
            return pandas().timedelta_range(
                dt.timedelta(), periods=self.intervals, freq=step, name="time"
            )
        start = dt.datetime.fromtimestamp(self.start_unix_time, dt.UTC)
        in_utc = pandas().date_range(start, periods=self.intervals, freq=step, name="time")
        return in_utc.tz_convert(self.zone)

    def edges(self) -> list[dt.datetime | dt.timedelta]:
        """Each interval's start, and the last one's end. They are in UTC, if there is a date."""
        offsets = [t * self.step_minutes * _MINUTE for t in range(self.intervals + 1)]
        if self.start_unix_time is None:
            return [*offsets]
        start = dt.datetime.fromtimestamp(self.start_unix_time, dt.UTC)
        return [start + offset for offset in offsets]
