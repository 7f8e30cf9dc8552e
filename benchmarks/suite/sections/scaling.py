"""Scaling of both protocols.

CHP units on blocks of two hours, one run of `cohort plan` for each point. The time is the
negotiation's, and the memory the whole process's. The published protocol gets the smaller fleets.
A hollow point was stopped by the time limit, which is a twelfth of the cap.
"""

import os
from dataclasses import dataclass, replace

from suite import fleets, plots
from suite.bench import Bench, Plan
from suite.result import Result


@dataclass(frozen=True)
class Point:
    protocol: str
    units: int
    products: int = 3
    threads: int = 1


def measure(bench: Bench) -> Result:
    result = Result()
    for axis, curves in _sweeps(bench).items():
        lines: dict[str, dict[int, Plan]] = {}
        for label, points in curves.items():
            for point in points:
                plan = _plan(bench, point)
                lines.setdefault(label, {})[getattr(point, axis)] = plan
                result.rows.append(
                    vars(point)
                    | {heading: read(plan) for heading, read in plots.PANELS.items()}
                    | {"stopped by": plan.stop_reason}
                )
        result.plots.append(f"against-{axis}.svg")
        plots.draw(bench.out / result.plots[-1], axis, lines)
        result.raw[axis] = lines
    return result


def _sweeps(bench: Bench) -> dict[str, dict[str, list[Point]]]:
    """For each axis its curves, by label."""
    few = bench.sized([12, 25, 50, 100, 200], [4, 8])
    many = bench.sized([300, 1000, 3000, 10_000], [100])
    cores = len(os.sched_getaffinity(0))
    varied = {
        "products": bench.sized([1, 2, 4, 8], [1, 2]),
        "threads": sorted({cores, *(2**k for k in range(cores.bit_length()))}),
    }
    small, large = bench.sized((100, 3000), (4, 100))
    bases = [Point("published", small), Point("scalable", small), Point("scalable", large)]
    return {
        "units": {
            "published": [Point("published", units) for units in few],
            "scalable": [Point("scalable", units) for units in few + many],
        },
        **{
            axis: {
                f"{base.protocol}, {base.units:,} units": [
                    replace(base, **{axis: step}) for step in steps
                ]
                for base in bases
            }
            for axis, steps in varied.items()
        },
    }


def _plan(bench: Bench, point: Point) -> Plan:
    scenario = fleets.write_chp_blocks(bench.scratch, point.units, point.products, hours=2)
    limit_s = bench.cap_s / 12
    return bench.plan(scenario, protocol=point.protocol, threads=point.threads, time_limit=limit_s)
