"""The published protocol on threads, and with many agents.

Plain COHDA has tables of 200 uniform schedules, and one product that a schedule of each adds up to.
Nested COHDA has CHP units with 2,000 samples each, on five blocks of three hours. Times are the
negotiation's, and the miss is the value as a share of the products' size. The largest fleets run
once, for at most ten times the cap. Work over critical path is the speed-up that any number of
cores could give at best: a projection, and no measurement on such a machine.
"""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from suite import fleets
from suite.bench import Bench, Plan
from suite.result import Result, Target, figure


@dataclass(frozen=True)
class Fleet:
    kind: str
    agents: int

    def __str__(self) -> str:
        return f"{self.kind}, {self.agents:,} agents"


class Runs:
    """Plans fleets, and keeps a row for each result."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.result = Result()
        self.scenario: Callable[[Fleet], Path] = cache(self._write)

    def plan(self, fleet: Fleet, *given: str, **flags: object) -> Plan:
        flags = {"protocol": "published", "time_limit": 10 * self.bench.cap_s} | flags
        return self.bench.plan(
            self.scenario(fleet), "--decoder=nearest", *given, earlier=None, **flags
        )

    def row(
        self, fleet: Fleet, how: str, *given: str, repeated: bool = True, **flags: object
    ) -> Plan:
        def once() -> Plan:
            return self.plan(fleet, *given, **flags)

        plan = self.bench.median(once, by=lambda run: run.negotiation_s) if repeated else once()
        self.result.rows.append(
            {
                "fleet": str(fleet),
                "how": how,
                "threads": str(flags["threads"]),
                "time, s": plan.negotiation_s,
                "peak memory, MiB": plan.peak_mib,
                "miss, %": self.missed(fleet, plan),
                "messages": plan.messages,
                "stopped by": plan.stop_reason,
            }
        )
        return plan

    def projected(self, fleet: Fleet, **keys: object) -> float:
        """The negotiation's work over its critical path."""
        keys |= {"protocol": "published", "decoder": "nearest", "time_limit": 10 * self.bench.cap_s}
        phase = self.bench.race_figures("projection", self.scenario(fleet), **keys)["negotiating"]
        return float(phase["work_s"] / phase["critical_path_s"])

    def missed(self, fleet: Fleet, plan: Plan) -> float:
        return 100 * plan.value / fleets.products_size_kw(self.scenario(fleet))

    def _write(self, fleet: Fleet) -> Path:
        if fleet.kind == "nested":
            return fleets.write_chp_blocks(self.bench.scratch, fleet.agents, 5, 3)
        tables, target = fleets.uniform_tables(fleet.agents, 200)
        return fleets.write_tables(self.bench.scratch, tables, [target], membership="required")


def measure(bench: Bench) -> Result:
    runs = Runs(bench)
    plain, nested = bench.sized((300, 200), (20, 10))
    for fleet in (Fleet("plain", plain), Fleet("nested", nested)):
        _on_threads(runs, fleet)
        runs.row(fleet, "free", repeated=False, threads=2, order="free")
    many, most = bench.sized((1000, 5000), (40, 60))
    _on_threads(runs, Fleet("plain", many))
    for fleet in (Fleet("plain", most), Fleet("nested", many), Fleet("nested", 2 * many)):
        runs.row(fleet, "fixed", repeated=False, threads=2)
    for fleet in (Fleet("plain", many), Fleet("nested", many)):
        name = f"work over critical path, {fleet}"
        runs.result.targets.append(Target(name, runs.projected(fleet), "at least", 32))
    for fleet in (Fleet("plain", plain // 2), Fleet("nested", nested // 2)):
        _over_seeds(runs, fleet)
    return runs.result


def _on_threads(runs: Runs, fleet: Fleet) -> None:
    targets = runs.result.targets
    one, two = (runs.row(fleet, "fixed", threads=count).negotiation_s for count in (1, 2))
    targets.append(Target(f"two threads against one, {fleet}", two / one, "at most", 0.65))


def _over_seeds(runs: Runs, fleet: Fleet) -> None:
    seeds = range(1, 1 + runs.bench.sized(30, 3))
    misses = [runs.missed(fleet, runs.plan(fleet, seed=seed)) for seed in seeds]
    error = statistics.stdev(misses) / math.sqrt(len(misses))
    runs.result.notes.append(
        f"The miss over {len(misses)} seeds, {fleet}: "
        f"{figure(statistics.mean(misses))} % with a standard error of {figure(error)}, "
        f"from {figure(min(misses))} to {figure(max(misses))}."
    )
    runs.result.raw[f"misses, {fleet}"] = misses
