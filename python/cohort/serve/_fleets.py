"""The fleets in memory, each as the database has it."""

import gzip
import json
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import cohort
from cohort.serve._database import Database, StoredFleet, StoredPlan
from cohort.serve._messages import News
from cohort.serve._metrics import Metrics
from cohort.serve._planner import Planner, json_of
from cohort.serve._refusal import RefusalError, as_bad_input, path_in_news
from cohort.serve._settings import Limits
from cohort.serve._size import Outline, outline_of, refuse_beyond


class Fleets:
    """A call needs its fleet's turn, and returns once its effect is on the disk."""

    def __init__(
        self, database: Database, limits: Limits, planner: Planner, metrics: Metrics
    ) -> None:
        self._database = database
        self._limits = limits
        self._planner = planner
        self._open: dict[str, cohort.Fleet] = {}
        metrics.fleets.set_function(lambda: len(database.fleet_names()))

    def put(self, name: str, scenario: Mapping[str, Any], *, may_replace: bool) -> tuple[str, bool]:
        """Returns its summary, and whether it is new."""
        if not may_replace and name in self._database.fleet_names():
            raise RefusalError(412, f"there is a fleet '{name}' already", "name")
        self._database.require_room(name, self._limits.max_fleets)
        outline = outline_of(scenario)
        refuse_beyond(self._limits, outline)
        with as_bad_input(scenario):
            fleet = cohort.Fleet(scenario, **self._planner.options)
        stored = _stored_fleet(name, fleet, outline)
        is_new = self._database.create_fleet(name, stored, self._limits.max_fleets)
        self._forget(name)
        self._open[name] = fleet
        return stored.summary, is_new

    def change(self, name: str, news: News) -> str:
        before = json.loads(self._database.fleet_part(name, "outline"))
        outline = outline_of(news.scenario or {}, before, news.removed)
        if outline != before:
            refuse_beyond(self._limits, outline, "scenario.")
        states = {unit: state.model_dump(exclude_none=True) for unit, state in news.states.items()}
        fleet = self._opened(name)
        try:
            fleet.take(
                time=news.time,
                states=states,
                scenario=news.scenario,
                removed=news.removed,
                failed=news.failed,
                restored=news.restored,
            )
        except cohort.InputError as error:
            raise RefusalError(422, error.cause, path_in_news(news, error)) from error
        except cohort.UnitError as error:
            raise RefusalError(422, str(error), "scenario") from error
        with self._or_forget(name):
            stored = _stored_fleet(name, fleet, outline)
            self._database.change_fleet(name, stored)
        return stored.summary

    def plan(
        self, name: str, job: str | None = None, cancelled: threading.Event | None = None
    ) -> str:
        fleet = self._opened(name)
        with self._or_forget(name), as_bad_input({}):
            plan = self._planner.watch(lambda watch: fleet.plan(progress=watch), cancelled)
            stored = _stored_plan(plan, fleet)
            self._database.keep_plan(name, fleet.dumps(), stored, job)
        return stored.plan

    def delete(self, name: str) -> None:
        self._database.delete_fleet(name)
        self._forget(name)

    def close(self) -> None:
        for name in list(self._open):
            self._forget(name)

    def _opened(self, name: str) -> cohort.Fleet:
        if name not in self._open:
            state = self._database.fleet_part(name, "state")
            self._open[name] = cohort.Fleet.loads(state, **self._planner.options)
        return self._open[name]

    def _forget(self, name: str) -> None:
        if (fleet := self._open.pop(name, None)) is not None:
            fleet.close()

    @contextmanager
    def _or_forget(self, name: str) -> Iterator[None]:
        """A fleet that may be ahead of the database is read from there on its next use."""
        try:
            yield
        except BaseException:
            self._forget(name)
            raise


def _stored_fleet(name: str, fleet: cohort.Fleet, outline: Outline) -> StoredFleet:
    summary = {"name": name, "time": fleet.time, "units": fleet.units}
    return StoredFleet(json.dumps(outline), json.dumps(summary), fleet.dumps())


def _stored_plan(plan: cohort.Plan, fleet: cohort.Fleet) -> StoredPlan:
    with tempfile.TemporaryDirectory(prefix="cohort-") as folder:
        plan.write(folder)
        report = gzip.compress(Path(folder, "report.html").read_bytes(), compresslevel=1)
    types = {unit["name"]: unit["type"] for unit in fleet.units}
    schedules = [
        (unit, types[unit], product, json.dumps(power_kw.tolist()))
        for (unit, product), power_kw in zip(plan.assignment.items(), plan.power_kw, strict=True)
    ]
    return StoredPlan(plan._horizon.step_minutes, json_of(plan), report, schedules)
