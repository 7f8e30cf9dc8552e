"""A user's models, decoders, distances and objectives, under the names that the library sees."""

import re
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cohort import _core
from cohort._errors import InputError
from cohort._unit_model import UnitModel

_BUILT_IN_NAMES = ("euclidean", "manhattan", "null")
_ROWS_ADVICE = (
    "a distance is given an array with a row for each gap, and returns a number for each row: "
    'reduce with axis=-1, or wrap a function of one gap in np.vectorize(f, signature="(n)->()")'
)


class Coalition(NamedTuple):
    """One product of a plan, as an objective is given it."""

    product: str
    members: list[str]
    deviation: float
    gap_kw: NDArray[np.float64]
    """The product's power less its members', for each of its intervals and without weights."""
    cost_eur: float
    """What the members' schedules cost beyond their natural ones."""


class Wish(NamedTuple):
    """What a product still lacks, as a decoder is given it. The arrays are equally long."""

    intervals: NDArray[np.intp]
    power_kw: NDArray[np.float64]
    weights: NDArray[np.float64]


class _WrongAnswerError(Exception):
    """Its message is the whole cause."""


class OwnCode:
    """The code that one call's input holds. Its calls end once `abandoned` is stopped."""

    def __init__(self, abandoned: _core.Monitor) -> None:
        self.by_name: dict[str, _core.Code] = {}
        self._abandoned = abandoned
        self._names: dict[tuple[str, int], str] = {}
        self._raised: dict[str, BaseException] = {}  # by the causes that the library is told

    def add(self, key: str, given: Any, place: str) -> str:
        """Takes what stands under a key of a scenario, and returns a name for it."""
        if key == "model" and not isinstance(given, UnitModel):
            raise InputError(
                f"{place} is {given!r:.60}, but must be an instance of a subclass of "
                "cohort.UnitModel"
            )
        if key != "model" and not callable(given):
            raise InputError(f"{place} is {given!r:.60}, but must be a function")
        if (key, id(given)) not in self._names:
            name = self._names[key, id(given)] = self._free_name(given)
            code = given if key == "model" else _ADAPTERS[key](given)
            describe = _describer(self._raised, key, name)
            self.by_name[name] = _core.Code(key, code, describe, self._abandoned)
        return self._names[key, id(given)]

    def take_cause(self, error: BaseException | None) -> BaseException | None:
        """What the code raised to bring an error about. It forgets all that was raised."""
        raised = dict(self._raised)
        self._raised.clear()
        return next((each for text, each in raised.items() if text in str(error)), None)

    def _free_name(self, given: object) -> str:
        stem = re.sub(r"[^\w.-]", "", str(getattr(given, "__name__", type(given).__name__)))
        name, number = stem, 1
        while name in self.by_name or name in _BUILT_IN_NAMES or not name:
            number += 1
            name = f"{stem}-{number}"
        return name


def is_own_code(key: str, given: object) -> bool:
    is_code = isinstance(given, UnitModel) or callable(given)
    return is_code and (key == "model" or key in _ADAPTERS)


def refuse_named_objective(given: object, place: str) -> None:
    if isinstance(given, str) and re.fullmatch(r"objective|sweep\.objective(\[\d+\])?", place):
        raise InputError(
            f"{place} is the text {given!r:.60}; pass the function itself, without quotes"
        )


def _describer(
    raised: dict[str, BaseException], key: str, name: str
) -> Callable[[BaseException], str]:
    def describe(error: BaseException) -> str:
        if isinstance(error, _WrongAnswerError):
            return f"decoder '{name}': {error}" if key == "decoder" else str(error)
        frames = traceback.extract_tb(error.__traceback__)[-1:]
        where = "".join(f" ({frame.filename}:{frame.lineno})" for frame in frames)
        cause = f"{type(error).__name__}: {error}{where}"
        raised.setdefault(cause, error)
        is_about_shapes = isinstance(error, TypeError | ValueError | IndexError)
        return f"{cause}; {_ROWS_ADVICE}" if key == "distance" and is_about_shapes else cause

    return describe


def _numbers_in(answer: object) -> NDArray[np.float64]:
    numbers = np.asarray(answer)
    if numbers.dtype.kind not in "fiub":
        raise _WrongAnswerError(f"it must return numbers, but gave {answer!r:.60}")
    return numbers.astype(np.float64)


def _as_decoder(decode: Callable[..., object]) -> Callable[..., bytes]:
    def call(intervals: bytes, power_kw: bytes, weights: bytes, start_kw: bytes) -> bytes:
        wish = Wish(
            np.frombuffer(intervals, np.intp), np.frombuffer(power_kw), np.frombuffer(weights)
        )
        answer_kw = _numbers_in(decode(wish, np.frombuffer(start_kw)))
        if answer_kw.ndim != 1:
            raise _WrongAnswerError(
                "it must return one row, with a number for each interval of the horizon, "
                f"but gave the shape {answer_kw.shape}"
            )
        return answer_kw.tobytes()

    return call


def _as_distance(measure: Callable[..., object]) -> Callable[..., bytes]:
    def call(numbers: bytes, rows: int) -> bytes:
        gaps_kw = np.frombuffer(numbers).reshape(rows, -1)
        deviations = _numbers_in(measure(gaps_kw))
        if deviations.shape != (rows,):
            raise _WrongAnswerError(
                f"it gave the shape {deviations.shape} for the shape {gaps_kw.shape}; "
                f"{_ROWS_ADVICE}"
            )
        return deviations.tobytes()

    return call


def _as_objective(rate: Callable[..., object]) -> Callable[..., object]:
    def call(rows: list[tuple[str, list[str], float, bytes, float]]) -> object:
        return rate(
            [
                Coalition(product, members, deviation, np.frombuffer(gap_kw), cost_eur)
                for product, members, deviation, gap_kw, cost_eur in rows
            ]
        )

    return call


_ADAPTERS = {"decoder": _as_decoder, "distance": _as_distance, "objective": _as_objective}
