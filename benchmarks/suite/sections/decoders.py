"""The decoders.

Each decoder gets the same unit and the same targets. A target is two hours of a fresh sample of the
unit, so an exact answer exists. An answer is raw-feasible if it needed no repair and no fallback.
"""

from suite.bench import Bench
from suite.result import Result


def measure(bench: Bench) -> Result:
    runs = bench.kernels(bench.sized("^decoder/", "^decoder/.*/chp"))
    result = Result(raw=dict(runs))
    for name, run in runs.items():
        _, decoder, unit = name.split("/")
        result.rows.append(
            {
                "unit": unit,
                "decoder": decoder,
                "error, kW": run["error_kw"],
                "a decode, µs": run["us"],
                "set-up, ms": run["setup_ms"],
                "memory, KiB": run["memory_kib"],
                "raw-feasible, %": 100 * run["raw_feasible"],
            }
        )
    return result
