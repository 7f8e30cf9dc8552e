"""When a scenario's pair of times holds, in a world that goes on beyond the first horizon."""

import datetime as dt
import numbers
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeGuard
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

# An index, a clock time since midnight, or a date and time.
Moment: TypeAlias = int | dt.timedelta | dt.datetime | None

_DAY = dt.timedelta(days=1)


class UnreadableTimeError(Exception):
    """Its text names a time that is wrong, or that only the library reads."""


@dataclass(frozen=True)
class Calendar:
    """Intervals count from the time 0, and a window is a range of them."""

    zero: dt.datetime  # in UTC
    step: dt.timedelta
    zone: ZoneInfo
    period: int  # the intervals of the first horizon

    def local(self, interval: int) -> dt.datetime:
        return (self.zero + interval * self.step).astimezone(self.zone)

    def is_hour(self, index: int) -> bool:
        """Whether that interval starts so many hours into the first day, by the clock."""
        midnight = dt.datetime.combine(self.local(0).date(), dt.time())
        return self.local(index).replace(tzinfo=None) == midnight + dt.timedelta(hours=index)

    def windows(self, given_start: object, given_end: object, now: int) -> list[range]:
        """The next few that have not ended. A missing time is that of the first horizon."""
        start, end = self._moment(given_start), self._moment(given_end)
        if isinstance(start, dt.datetime) or isinstance(end, dt.datetime):
            found = [self._once(start, end)]
        elif not isinstance(start, dt.timedelta) and not isinstance(end, dt.timedelta):
            first, last = start or 0, self.period if end is None else end
            begun = now - now % self.period
            found = [
                range(first + k, last + k) for k in range(begun, now + 3 * self.period, self.period)
            ]
        elif isinstance(start, int) or isinstance(end, int):
            found = []
        else:
            found = list(self._daily(start, end, now))
        if not (usable := [each for each in found if each and each.start >= 0]):
            raise UnreadableTimeError(f"the time from {given_start} to {given_end}")
        return [each for each in usable if each.stop > now]

    def is_anchored(self, *times: object) -> bool:
        """Whether they mean the same in any horizon, as all are clock times or all have a date."""
        try:
            moments = [self._moment(time) for time in times if time is not None]
        except UnreadableTimeError:
            return False
        kinds = (dt.timedelta, dt.datetime)
        return any(all(isinstance(each, kind) for each in moments) for kind in kinds)

    def _once(self, start: Moment, end: Moment) -> range:
        first = self._next(start or 0, 0)
        if end is None:
            return range(first, first - first % self.period + self.period)
        return range(first, self._next(end, first + 1))

    def _daily(
        self, start: dt.timedelta | None, end: dt.timedelta | None, now: int
    ) -> Iterator[range]:
        start = _clock_of(self.local(0)) if start is None else start
        end = _clock_of(self.local(self.period)) if end is None else end
        if end <= start:
            end += _DAY
        for day in range(-1, 4):
            yield range(self._on(now, day * _DAY + start), self._on(now, day * _DAY + end))

    def _next(self, moment: int | dt.timedelta | dt.datetime, earliest: int) -> int:
        if isinstance(moment, dt.timedelta):
            same_day = self._on(earliest, moment)
            return same_day if same_day >= earliest else self._on(earliest, moment + _DAY)
        return moment if isinstance(moment, int) else self._interval(moment)

    def _on(self, interval: int, clock: dt.timedelta) -> int:
        """On that interval's day. A doubled time is the first, and a skipped one the jump."""
        time = dt.datetime.combine(self.local(interval).date(), dt.time(), self.zone) + clock
        while _is_skipped(time) and _is_skipped(time - self.step):
            time -= self.step
        return self._interval(time)

    def _interval(self, time: dt.datetime) -> int:
        steps, rest = divmod(time.astimezone(dt.UTC) - self.zero, self.step)
        if rest:
            raise UnreadableTimeError(f"{time:%H:%M}")
        return steps

    def _moment(self, given: Any) -> Moment:
        if given is None:
            return None
        if is_number(given) and given in range(self.period + 1):
            return int(given)
        if isinstance(given, dt.time) and given.tzinfo is None:
            return _clock_of(given)
        text = given.strip() if isinstance(given, str) else ""
        if clock := re.fullmatch(r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)(:00)?", text):
            return dt.timedelta(hours=int(clock[1]), minutes=int(clock[2]))
        if isinstance(given, dt.datetime | np.datetime64) or re.match(r"\d{4}-.+:", text):
            time = pd.to_datetime(given, errors="coerce")
            if time is not pd.NaT and time.tz is None:
                time = time.tz_localize(self.zone, ambiguous="NaT", nonexistent="NaT")
            if time is not pd.NaT:
                placed: dt.datetime = time.to_pydatetime()
                return placed
        raise UnreadableTimeError(f"{given!r:.60}")


def is_number(given: object) -> TypeGuard[float]:
    return isinstance(given, numbers.Real) and not isinstance(given, bool)


def _is_skipped(time: dt.datetime) -> bool:
    return time.astimezone(dt.UTC).astimezone(time.tzinfo).time() != time.time()


def _clock_of(time: dt.time | dt.datetime) -> dt.timedelta:
    return dt.timedelta(hours=time.hour, minutes=time.minute, seconds=time.second)
