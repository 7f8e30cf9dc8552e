"""A projection to many cores.

CHP units on five blocks of three hours. Work is the CPU time of a run on one thread, and the
critical path its longest chain of steps that wait for each other. Their ratio is the speed-up that
any number of cores could give at best. It is a projection, and no measurement on such a machine.
"""

from suite import fleets
from suite.bench import Bench
from suite.result import Result, Target

Phases = dict[str, dict[str, float]]


def measure(bench: Bench) -> Result:
    units = bench.sized(10_000, 200)
    scenario = fleets.write_chp_blocks(bench.scratch, units, 5, 3)
    phases: Phases = bench.median(
        lambda: bench.race_figures("projection", scenario), by=lambda run: _speed_up(_whole(run))
    )
    whole = _whole(phases)
    what = f"projected speed-up at {units:,} units, files included"
    return Result(
        rows=[
            {
                "phase": name,
                "work, s": phase["work_s"],
                "critical path, s": phase["critical_path_s"],
                "projected speed-up": _speed_up(phase),
            }
            for name, phase in (phases | {"all": whole}).items()
        ],
        targets=[Target(what, _speed_up(whole), "at least", 32)],
        raw=dict(phases),
    )


def _whole(phases: Phases) -> dict[str, float]:
    return {key: sum(p[key] for p in phases.values()) for key in ("work_s", "critical_path_s")}


def _speed_up(phase: dict[str, float]) -> float:
    return phase["work_s"] / phase["critical_path_s"]
