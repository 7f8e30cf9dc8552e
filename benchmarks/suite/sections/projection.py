"""A projection to many cores.

CHP units on five blocks of three hours, and the homes with a battery of the section `homes`. Work
is the CPU time of a run on one thread, and the critical path its longest chain of steps that wait
for each other. Their ratio is the speed-up that any number of cores could give at best. It is
**projected, not measured** on such a machine.

The homes are recorded once. A further run writes the same plan, which is checked as in `homes`.
"""

from dataclasses import replace
from pathlib import Path

from suite import audit, fleets, operators
from suite.bench import Bench
from suite.published import Sources
from suite.result import Result, Target, figure

Phases = dict[str, dict[str, float]]


def measure(bench: Bench) -> Result:
    result, sources = Result(), Sources(bench.data)
    units, count = bench.sized((10_000, 100_000), (200, 300))
    scenario = fleets.write_chp_blocks(bench.scratch, units, 5, 3)
    speed_up = _project(bench, result, f"{units:,} CHP units", scenario)
    what = f"projected speed-up at {units:,} units, files included"
    result.targets.append(Target(what, speed_up, "at least", 32))

    once, homes = replace(bench, runs=1), operators.homes(sources, count)
    scenario = homes.write(bench.scratch)
    _project(once, result, f"{count:,} homes", scenario)
    result.raw["the homes' plan"] = ours = audit.written(once, homes, scenario, threads=2)
    result.notes.append(
        f"{sources.note('prices')} The homes' plan is {figure(ours.gap_to_bound)} % from its own"
        f" bound. Its faults: {audit.listed(ours.faults)}."
    )
    return result


def _project(bench: Bench, result: Result, fleet: str, scenario: Path) -> float:
    """Adds a row for each phase, and returns the speed-up of all together."""
    phases: Phases = bench.median(
        lambda: bench.race_figures("projection", scenario), by=lambda run: _speed_up(_whole(run))
    )
    whole = _whole(phases)
    result.rows += [
        {
            "fleet": fleet,
            "phase": name,
            "work, s": phase["work_s"],
            "critical path, s": phase["critical_path_s"],
            "projected speed-up": _speed_up(phase),
        }
        for name, phase in (phases | {"all": whole}).items()
    ]
    result.raw[fleet] = phases
    return _speed_up(whole)


def _whole(phases: Phases) -> dict[str, float]:
    return {key: sum(p[key] for p in phases.values()) for key in ("work_s", "critical_path_s")}


def _speed_up(phase: dict[str, float]) -> float:
    return phase["work_s"] / phase["critical_path_s"]
