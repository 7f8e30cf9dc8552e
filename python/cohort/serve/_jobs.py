"""Plans for which no request waits. One that is open at a restart runs again."""

import asyncio
import logging
import threading
import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from cohort.serve._database import Database
from cohort.serve._fleets import Fleets
from cohort.serve._refusal import RefusalError
from cohort.serve._turns import Turns


@dataclass
class _Job:
    id: str
    fleet: str
    cancelled: threading.Event = field(default_factory=threading.Event)
    has_turn: bool = False


class Jobs:
    def __init__(self, database: Database, fleets: Fleets, turns: Turns) -> None:
        self._database = database
        self._fleets = fleets
        self._turns = turns
        self._open: dict[str, tuple[_Job, asyncio.Task[None]]] = {}

    async def submit(self, fleet: str) -> dict[str, Any]:
        job = _Job(uuid.uuid4().hex, fleet)
        self._turns.enter_queue()
        try:
            await asyncio.to_thread(self._database.add_job, job.id, fleet)
        except BaseException:
            self._turns.leave_queue()
            raise
        self._start(job)
        return {"id": job.id, "fleet": fleet, "state": "queued", "errors": []}

    async def cancel(self, job_id: str) -> dict[str, Any]:
        """Returns when the job has ended, which may be with its plan after all."""
        if job_id in self._open:
            job, task = self._open[job_id]
            job.cancelled.set()
            if not job.has_turn:
                task.cancel()
            await asyncio.wait([task])
        await asyncio.to_thread(self._database.end_job, job_id, "cancelled")
        return await asyncio.to_thread(self._database.job, job_id)

    async def resume(self) -> None:
        for job_id, fleet in await asyncio.to_thread(self._database.requeue_jobs):
            self._turns.enter_queue(even_if_full=True)
            self._start(_Job(job_id, fleet))

    async def drain(self) -> None:
        if self._open:
            await asyncio.wait([task for _, task in self._open.values()])

    def _start(self, job: _Job) -> None:
        def leave(_: object) -> None:
            del self._open[job.id]
            self._turns.leave_queue()

        task = asyncio.create_task(self._await_turn(job))
        task.add_done_callback(leave)
        self._open[job.id] = job, task

    async def _await_turn(self, job: _Job) -> None:
        # If the service ends first, the job stays queued for its next start.
        with suppress(RefusalError):
            async with self._turns.turn("plan", job.fleet):
                job.has_turn = True
                await self._turns.on_thread(lambda: self._work(job))

    def _work(self, job: _Job) -> None:
        try:
            self._database.start_job(job.id)
            self._fleets.plan(job.fleet, job.id, job.cancelled)
        except RefusalError as refusal:
            if job.cancelled.is_set():
                self._database.end_job(job.id, "cancelled")
            elif self._turns.ending.is_set():
                self._database.put_job_back(job.id)
            else:
                self._database.end_job(job.id, "failed", refusal.errors)
        except Exception:
            logging.getLogger("uvicorn.error").exception("Job %s has failed", job.id)
            fault = RefusalError(500, "the service has failed; its log has the cause")
            self._database.end_job(job.id, "failed", fault.errors)
