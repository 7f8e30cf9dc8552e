"""Runs a call of the library on a thread of its own, while the caller's waits for Ctrl-C."""

import threading
import time
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from cohort import _core
from cohort._errors import CohortWarning

Result = TypeVar("Result")

_POLL_S = 0.1
_PATIENCE_S = 0.5  # for a call to end once it is stopped; after that it ends in the background


@dataclass(frozen=True)
class Progress:
    """What a progress callback is given.

    `value` is that of the best plan so far. In `settle` it is the largest of the products' summed
    standard errors, and in `study` the number of finished runs. It is None until there is one.
    `seconds` have passed since the work began.
    """

    value: float | None
    seconds: float


OnProgress: TypeAlias = Callable[[Progress], object] | None


def run(
    call: Callable[[_core.Monitor], Result],
    progress: OnProgress = None,
    latest: Callable[[], float | None] | None = None,
    abandoned: _core.Monitor | None = None,
) -> Result:
    """`abandoned` is stopped too once nobody wants the result any more, as after Ctrl-C."""
    monitor = _core.Monitor()
    latest = latest or monitor.latest
    outcome: Future[Result] = Future()

    def work() -> None:
        try:
            outcome.set_result(call(monitor))
        except BaseException as error:
            outcome.set_exception(error)

    started = time.monotonic()
    # No daemon, as the interpreter must outlast agents that call a unit model.
    worker = threading.Thread(target=work, name="cohort", daemon=False)
    try:
        worker.start()
        is_done = False
        while not is_done:
            is_done = bool(wait([outcome], _POLL_S).done)
            if progress is not None and not (is_done and outcome.exception()):
                try:
                    progress(Progress(latest(), time.monotonic() - started))
                except StopIteration:
                    monitor.stop()
                    progress = None
    except BaseException:
        monitor.stop()
        if abandoned:
            abandoned.stop()
        wait([outcome], _PATIENCE_S)
        raise
    return outcome.result()


def warn_of(notes: Iterable[str], stacklevel: int = 3) -> None:
    """By default the warnings point at the caller of the function that calls this."""
    for note in notes:
        warnings.warn(note, CohortWarning, stacklevel=stacklevel)
