"""Who works when: fleets side by side, and one fleet's requests in the order of their arrival."""

import asyncio
import threading
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from typing import Literal, TypeAlias, TypeVar
from weakref import WeakValueDictionary

from cohort.serve._metrics import Metrics
from cohort.serve._refusal import RefusalError
from cohort.serve._settings import Limits

Result = TypeVar("Result")
# Changes have workers of their own, so that long plans do not hold up those of other fleets.
Kind: TypeAlias = Literal["plan", "change"]


class Turns:
    """Only the event loop calls it."""

    def __init__(self, limits: Limits, metrics: Metrics) -> None:
        self.ending = threading.Event()
        self._most_queued = limits.max_queue
        self._queued = 0
        self._locks: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()
        self._workers = {kind: asyncio.Semaphore(limits.workers) for kind in ("plan", "change")}
        self._pool = ThreadPoolExecutor(2 * limits.workers, "cohort-serve")
        metrics.queued.set_function(lambda: self._queued)

    async def run(self, kind: Kind, fleet: str | None, work: Callable[[], Result]) -> Result:
        """Queues the work, and runs it on a thread when its turn has come."""
        self.enter_queue()
        try:
            async with self.turn(kind, fleet):
                return await self.on_thread(work)
        finally:
            self.leave_queue()

    def enter_queue(self, *, even_if_full: bool = False) -> None:
        if self._queued >= self._most_queued and not even_if_full:
            cause = f"{self._queued} plans and changes wait or run already (--max-queue)"
            raise RefusalError(429, cause)
        self._queued += 1

    def leave_queue(self) -> None:
        self._queued -= 1

    @asynccontextmanager
    async def turn(self, kind: Kind, fleet: str | None) -> AsyncIterator[None]:
        lock = self._locks.setdefault(fleet, asyncio.Lock()) if fleet else asyncio.Lock()
        async with lock, self._workers[kind]:
            if self.ending.is_set():
                raise RefusalError(503, "the service is ending")
            yield

    async def on_thread(self, work: Callable[[], Result]) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self._pool, work)

    def close(self) -> None:
        self.ending.set()
        self._pool.shutdown()
