"""The kernels.

`nearest/W/N` is one decode over 2,000 schedules of W intervals, with N tables in rotation, so 1,000
tables lie beyond the cache. `eigen` is Eigen's float product built with `-march=native`, and `read`
a plain read of the bytes that `nearest` scans. `sampling` draws 2,000 schedules of a CHP unit.
"""

from suite.bench import Bench
from suite.result import Result, Target

# The kernel, its baseline, and the least speed that is wanted relative to that.
CONTESTS = [
    ("nearest/8/1", "eigen/8/1", 1),
    ("nearest/96/1", "eigen/96/1", 1),
    ("nearest/96/1000", "eigen/96/1000", 2.5),
    ("nearest/96/1000", "read/96/1000", 0.8),
    ("sampling/vector", "sampling/scalar", 6),
]


def measure(bench: Bench) -> Result:
    contests = [each for each in CONTESTS if not (bench.quick and each[0].endswith("/1000"))]
    runs = bench.kernels("|".join(f"^{ours}$|^{other}$" for ours, other, _ in contests))
    result = Result(raw=dict(runs))
    for ours, other, wanted in contests:
        ours_us, other_us = runs[ours]["us"], runs[other]["us"]
        result.rows.append(
            {"kernel": ours, "its time, µs": ours_us, "against": other, "that time, µs": other_us}
        )
        what = f"speed of `{ours}` over `{other}`"
        result.targets.append(Target(what, other_us / ours_us, "at least", wanted))
    same = min(run["same_answers"] for run in runs.values() if "same_answers" in run)
    result.targets.append(Target("answers equal to Eigen's, %", 100 * same, "at least", 100))
    return result
