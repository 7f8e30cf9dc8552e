"""Calls the library for a plan, and stops it when its time is up or nobody wants it any more."""

import json
import threading
from collections.abc import Callable, Mapping
from typing import Any, TypedDict

import cohort
from cohort._calls import OnProgress
from cohort.serve._metrics import Metrics
from cohort.serve._refusal import RefusalError, as_bad_input
from cohort.serve._settings import Limits
from cohort.serve._size import outline_of, refuse_beyond


class Options(TypedDict):
    """These win over a scenario's own keys. No request adds to them, so none names a node."""

    threads: int
    allow_files: bool


def json_of(plan: cohort.Plan) -> str:
    """What the command line says on standard error comes as `notes`."""
    text = plan.to_json()
    return text.replace("{", f'{{"notes": {json.dumps(plan.notes)},', 1) if plan.notes else text


class Planner:
    def __init__(self, limits: Limits, metrics: Metrics, ending: threading.Event) -> None:
        self.options = Options(threads=limits.threads, allow_files=False)
        self._limits = limits
        self._metrics = metrics
        self._ending = ending

    def plan_once(self, scenario: Mapping[str, Any]) -> str:
        refuse_beyond(self._limits, outline_of(scenario))
        with as_bad_input(scenario):
            plan = self.watch(lambda watch: cohort.plan(scenario, progress=watch, **self.options))
        return json_of(plan)

    def watch(
        self, call: Callable[[OnProgress], cohort.Plan], cancelled: threading.Event | None = None
    ) -> cohort.Plan:
        """At the time limit it gives the best plan so far. One that is called off is dropped."""
        most_s = self._limits.max_plan_seconds
        is_called_off = False

        def follow(now: cohort.Progress) -> None:
            nonlocal is_called_off
            is_called_off = self._ending.is_set() or bool(cancelled and cancelled.is_set())
            if is_called_off or now.seconds > most_s:
                raise StopIteration

        try:
            with self._metrics.planning.track_inprogress(), self._metrics.plan_seconds.time():
                plan = call(follow)
        except cohort.CancelledError as error:
            if not is_called_off:
                cause = f"there was no plan yet after {most_s:g} s (--max-plan-seconds)"
                raise RefusalError(422, cause) from error
        if is_called_off:
            raise RefusalError(503, "the plan was called off, as the service or its job is ending")
        self._metrics.plans.labels(plan.stop_reason).inc()
        return plan
