"""Runs Cohort's programs, and reads what they measured."""

import csv
import json
import math
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

OVERLOADED = 4  # the exit status of a plan that was written, but overloads a connection


@dataclass(frozen=True)
class Race:
    """How the value of the best complete plan fell over time. Loading is not counted."""

    seconds: float
    value: float
    trace: list[tuple[float, float]]
    lower_bound: float = 0
    worst_mape: float = math.nan
    stop_reason: str | None = None
    messages: int = 0
    decodes: int = 0

    def seconds_to(self, value: float) -> float:
        """Infinite if the race never got there. The margin is for sums in another order."""
        margin = 1e-9 * (1 + value)
        return next((s for s, held in self.trace if held <= value + margin), math.inf)


@dataclass(frozen=True)
class Usage:
    """What a whole process took."""

    wall_s: float
    peak_mib: float
    status: int


@dataclass(frozen=True)
class Plan(Usage):
    negotiation_s: float
    value: float
    messages: int
    decodes: int
    worst_mape: float
    stop_reason: str


@dataclass(frozen=True)
class Bench:
    build: Path
    out: Path
    scratch: Path
    quick: bool
    cap_s: float
    runs: int
    data: Path  # published files
    flexmeasures: Path  # its virtual environment
    ortools: Path  # likewise
    program: Path

    @property
    def plan_folder(self) -> Path:
        """Where the latest plan is."""
        return self.scratch / "plan"

    def sized(self, full: T, quick: T) -> T:
        return quick if self.quick else full

    def median(self, run: Callable[[], T], by: Callable[[T], float]) -> T:
        """The middle one of a few runs, whole, so that its figures belong together."""
        return sorted((run() for _ in range(self.runs)), key=by)[self.runs // 2]

    def race(self, kind: str, scenario: Path, **keys: object) -> Race:
        return Race(**self.race_figures(kind, scenario, **keys))

    def race_figures(self, kind: str, scenario: Path, **keys: object) -> Any:
        words = [f"{key}={value}" for key, value in keys.items()]
        return self.figures("race", kind, scenario, *words)

    def figures(self, program: str, *words: str | Path) -> Any:
        """What one of the benchmarks' own programs prints."""
        return json.loads(_output(self.build / f"benchmarks/bench_{program}", *words))

    def kernels(self, pattern: str) -> dict[str, dict[str, Any]]:
        """Google Benchmark's figures by name, from the median run, with `real_time` in `us`."""
        printed = _output(
            self.build / "benchmarks/bench_kernels",
            "--benchmark_format=json",
            f"--benchmark_filter={pattern}",
            f"--benchmark_repetitions={self.runs}",
            f"--benchmark_min_time={self.sized(0.3, 0.02)}",
        )
        microseconds = {"ns": 1e-3, "us": 1, "ms": 1e3, "s": 1e6}
        # With repetitions the median follows the single runs, and so replaces them.
        return {
            run["run_name"].partition("/iterations:")[0]: run
            | {"us": run["real_time"] * microseconds[run["time_unit"]]}
            for run in json.loads(printed)["benchmarks"]
            if run.get("aggregate_name", "median") == "median"
        }

    def plan(
        self, scenario: Path, *given: str, earlier: Path | None = None, **flags: object
    ) -> Plan:
        """With the folder of an earlier plan, it re-plans."""
        command: list[str | Path] = ["replan", scenario, earlier] if earlier else ["plan", scenario]
        folder = self.plan_folder
        words = [f"--{flag.replace('_', '-')}={value}" for flag, value in flags.items()]
        usage = self._cohort(*command, "--quiet", "--out", folder, *given, *words)
        written = json.loads((folder / "plan.json").read_text())
        return Plan(
            wall_s=usage.wall_s,
            peak_mib=usage.peak_mib,
            status=usage.status,
            negotiation_s=written["stats"]["seconds"],
            value=written["value"],
            messages=written["stats"]["messages"],
            decodes=written["stats"]["decodes"],
            worst_mape=max((product["mape"] for product in written["products"]), default=0),
            stop_reason=written["stop_reason"],
        )

    def check(self, scenario: Path, *words: str | Path) -> Usage:
        return self._cohort("check", scenario, *words)

    def settle(self, scenario: Path, *flags: str) -> tuple[Usage, float]:
        """Settles the latest plan. Also gives the sum of the standard errors."""
        folder = self.plan_folder
        usage = self._cohort("settle", scenario, folder, *flags)
        with (folder / "payments.csv").open(newline="") as file:
            return usage, sum(float(row["standard_error"]) for row in csv.DictReader(file))

    def _cohort(self, *words: str | Path) -> Usage:
        # A child of Python would start with Python's own peak, so GNU time starts it.
        # Its clock has only hundredths of a second.
        peak_kib = self.scratch / "peak"
        started = time.perf_counter()
        timed = ("time", "--quiet", "--format=%M", "--output", peak_kib, self.program)
        status = _run(*timed, *words, accepted=(0, OVERLOADED)).returncode
        return Usage(time.perf_counter() - started, int(peak_kib.read_text()) / 1024, status)


def _output(*command: str | Path) -> str:
    return _run(*command, accepted=(0,)).stdout


def _run(*command: str | Path, accepted: tuple[int, ...]) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in accepted:
        said = " ".join(map(str, command))
        raise RuntimeError(f"`{said}` ended with {done.returncode}: {done.stderr.strip()}")
    return done
