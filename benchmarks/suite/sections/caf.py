"""CAF 0.17.6 against 1.1.

The processor time and peak memory of the whole process, on one thread. The two programs take turns.
The one with CAF 1.1 is `build-caf/cohort`, which `scripts/test-caf` builds.
"""

import resource
import statistics
from dataclasses import replace
from pathlib import Path

from suite import fleets
from suite.bench import Bench
from suite.result import Result


def measure(bench: Bench) -> Result:
    newer = bench.build.parent / "build-caf/cohort"
    if not newer.is_file():
        return Result(notes=["Skipped: there is no build with CAF 1.1."])
    many, few = bench.sized((10_000, 20), (200, 8))
    chps = fleets.write_chp_blocks(bench.scratch, many, 5, 3)
    cars = fleets.write_profile(bench.scratch, fleets.car_profile(many))
    some = fleets.write_chp_blocks(bench.scratch, few, 5, 3)
    published = ("--protocol=published", "--decoder=nearest")
    sides = {"0.17.6": bench, "1.1": replace(bench, program=newer)}
    return Result(
        [
            _compare(sides, f"{many:,} CHP units", chps),
            _compare(sides, f"{many:,} cars on a profile", cars),
            _compare(sides, f"{few} CHP units, `published`", some, *published),
        ]
    )


def _compare(
    sides: dict[str, Bench], fleet: str, scenario: Path, *flags: str
) -> dict[str, str | float]:
    seconds: dict[str, list[float]] = {version: [] for version in sides}
    peaks = {}
    schedules = set()
    for _ in range(sides["1.1"].runs):
        for version, bench in sides.items():
            before = _children_s()
            peaks[f"{version}, MiB"] = bench.plan(scenario, *flags, threads=1).peak_mib
            seconds[version].append(_children_s() - before)
            schedules.add((bench.plan_folder / "schedules.csv").read_bytes())
    times = {f"{version}, s": statistics.median(each) for version, each in seconds.items()}
    is_same = "yes" if len(schedules) == 1 else "no"
    return {"fleet": fleet, **times, **peaks, "same schedules": is_same}


def _children_s() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime
