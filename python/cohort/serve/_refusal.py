"""A request that is not carried out, and the place in it that is to blame."""

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from cohort import InputError, UnitError
from cohort.serve._messages import News

_MOST_ERRORS = 100
_OWNER = re.compile(r"(unit|connection|product) '(.*?)': ")


class RefusalError(Exception):
    """`path` leads to a key of the body, or names a parameter. It is empty for the whole."""

    def __init__(self, status: int, cause: str, path: str = "") -> None:
        super().__init__(cause)
        self.status = status
        self.errors = [{"path": path, "cause": cause}]


def refusal_of(faults: Iterable[tuple[Sequence[int | str], str]]) -> RefusalError:
    """Each fault is pydantic's: the keys and indices that lead to it, and its message."""
    refusal = RefusalError(422, "the request does not have the shape that /openapi.json gives")
    refusal.errors = []
    for steps, cause in itertools.islice(faults, _MOST_ERRORS):
        path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)
        refusal.errors.append({"path": path.removeprefix("."), "cause": cause})
    return refusal


@contextmanager
def as_bad_input(scenario: Mapping[str, Any]) -> Iterator[None]:
    """Turns the library's complaints about this scenario into refusals."""
    try:
        yield
    except InputError as error:
        raise RefusalError(422, error.cause, _path_in(scenario, error)) from error
    except UnitError as error:
        raise RefusalError(422, str(error), _entry_path(scenario, "units", error.unit)) from error


def _path_in(scenario: Mapping[str, Any], error: InputError) -> str:
    """The library names an entry in the cause, and gives the key within that entry."""
    owner = _OWNER.match(error.cause)
    entry = _entry_path(scenario, f"{owner[1]}s", owner[2]) if owner else ""
    return ".".join(filter(None, (entry, error.key)))


def path_in_news(news: News, error: InputError) -> str:
    if error.key in News.model_fields:
        return error.key
    owner = _OWNER.match(error.cause)
    if owner and owner[2] in news.states and error.key in news.states[owner[2]].model_fields_set:
        return f"states.{owner[2]}.{error.key}"
    if news.scenario is None:
        return ""
    return ".".join(filter(None, ("scenario", _path_in(news.scenario, error))))


def _entry_path(scenario: Mapping[str, Any], section: str, name: str) -> str:
    entries = scenario.get(section)
    if not isinstance(entries, list):
        return ""
    names = [str(each.get("name")).strip() if isinstance(each, dict) else None for each in entries]
    for candidate in (name, re.sub(r"-[0-9]+$", "", name)):  # A `count` numbers its members.
        if candidate in names:
            return f"{section}[{names.index(candidate)}]"
    return ""
