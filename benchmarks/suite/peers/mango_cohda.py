"""Plain COHDA in mango-library, with all agents in one container."""

import asyncio
import contextlib
import math
import random
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from mango import RoleAgent, create_container
from mango_library.coalition.core import CoalitionInitiatorRole, CoalitionParticipantRole
from mango_library.negotiation.cohda.cohda_messages import CohdaNegotiationMessage
from mango_library.negotiation.cohda.cohda_negotiation import COHDANegotiationRole
from mango_library.negotiation.cohda.cohda_starting import CohdaNegotiationDirectStarterRole
from mango_library.negotiation.termination import (
    NegotiationTerminationDetectorRole,
    NegotiationTerminationParticipantRole,
)

from suite.fleets import Floats, Tables


@dataclass(frozen=True)
class Outcome:
    error_kw: float  # infinite without a complete candidate
    found_s: float  # when it first had that error, or else when it was stopped
    ended_s: float
    capped: bool


class Referee:
    """Keeps the time and the best complete candidate, from within the agents' callbacks."""

    def __init__(self, units: int, cap_s: float) -> None:
        self.units = units
        self.cap_s = cap_s
        self.started: float | None = None
        self.best: Floats | None = None
        self.best_error_kw = math.inf
        self.found_s = cap_s
        self.capped = False
        self.over = asyncio.Event()

    def seconds(self) -> float:
        """Since the first agent looked at its table, so forming the coalition is not counted."""
        self.started = self.started or time.perf_counter()
        return time.perf_counter() - self.started

    def provider(self, schedules: list[Floats]) -> Callable[[], list[Floats]]:
        # A timer would wait behind every busy agent, so the agents themselves notice the cap.
        def provide() -> list[Floats]:
            if self.seconds() < self.cap_s:
                return schedules
            self.capped = True
            self.over.set()
            return schedules[:1]

        return provide

    def performance(self, candidate: Floats, target_kw: Floats) -> float:
        """Euclidean, as on Cohort's side. It is also quicker than the library's own."""
        if candidate.size == 0:
            return -math.inf
        gap_kw = target_kw - candidate.sum(axis=0)
        error_kw = math.sqrt(gap_kw @ gap_kw)
        # The margin keeps the same schedules, added in another order, from counting as news.
        better = error_kw < self.best_error_kw * (1 - 1e-9)
        if better and len(candidate) == self.units and not self.capped:
            self.best, self.best_error_kw, self.found_s = candidate, error_kw, self.seconds()
        return -error_kw

    async def on_termination(self, _negotiation: object) -> None:
        self.over.set()


def negotiate(tables: Tables, target_kw: Floats, cap_s: float) -> Outcome:
    # mango prints each message into a debug line even when logging is off, arrays and all.
    CohdaNegotiationMessage.__repr__ = object.__repr__
    # Its shutdown drops the tasks that have not begun, each with a warning.
    warnings.filterwarnings("ignore", "coroutine .* was never awaited")
    random.seed(1)
    return asyncio.run(_negotiate(tables, target_kw, cap_s))


async def _negotiate(tables: Tables, target_kw: Floats, cap_s: float) -> Outcome:
    referee = Referee(len(tables), cap_s)
    # A container must listen somewhere, though messages within it never touch the socket.
    container = await create_container(addr=("127.0.0.1", 0))
    agents = [RoleAgent(container) for _ in tables]
    for agent, table in zip(agents, tables, strict=True):
        provider = referee.provider(list(table.astype(np.float64)))
        agent.add_role(COHDANegotiationRole(provider, perf_func=referee.performance))
        agent.add_role(CoalitionParticipantRole())
        agent.add_role(NegotiationTerminationParticipantRole())
    agents[0].add_role(CohdaNegotiationDirectStarterRole(target_kw))

    controller = RoleAgent(container)
    controller.add_role(NegotiationTerminationDetectorRole(referee.on_termination))
    members = [(container.addr, agent.aid) for agent in agents]
    overlay = {"k": 2, "w": 0.2}  # the nearest to Cohort's default: four neighbours and shortcuts
    controller.add_role(CoalitionInitiatorRole(members, "", "", topology_creator_kwargs=overlay))

    with contextlib.suppress(TimeoutError):
        await asyncio.wait_for(referee.over.wait(), timeout=cap_s + 60)
    ended_s = referee.seconds()
    await container.shutdown()
    if not referee.over.is_set():
        raise RuntimeError("mango-library fell silent without reporting its termination")

    best = referee.best
    error_kw = math.inf if best is None else float(np.linalg.norm(target_kw - best.sum(axis=0)))
    return Outcome(error_kw, referee.found_s, ended_s, referee.capped)
