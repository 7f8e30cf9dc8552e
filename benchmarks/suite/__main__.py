"""Runs the sections that are asked for, and saves each as it finishes."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from suite import report
from suite.bench import Bench
from suite.sections import (
    bills,
    caf,
    central,
    decoders,
    flexmeasures,
    growth,
    homes,
    host,
    kernels,
    limits,
    mango,
    milp,
    money,
    nodes,
    page,
    profiles,
    projection,
    protocols,
    published,
    python,
    replan,
    rounds,
    scaling,
    service,
    shares,
    simulation,
    small,
    stages,
)

# Where the tests look for them, too.
PUBLISHED_FILES = Path(__file__).resolve().parents[3] / "shared/data"

SECTIONS = {
    module.__name__.rpartition(".")[2]: module
    for module in (
        mango,
        milp,
        profiles,
        money,
        homes,
        bills,
        flexmeasures,
        limits,
        replan,
        small,
        stages,
        central,
        protocols,
        published,
        simulation,
        kernels,
        decoders,
        growth,
        page,
        projection,
        scaling,
        shares,
        host,
        python,
        service,
        nodes,
        rounds,
        caf,
    )
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benchmarks/run")
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
    add("--quick", action="store_true", help="small sizes and short caps; judges no target")
    add("--cap", type=float, metavar="SECONDS", help="a peer's time (default: 60, quick: 3)")
    add("--runs", type=int, metavar="N", help="runs behind a median (default: 3, quick: 1)")
    add("--out", type=Path, metavar="DIR", help="(default: build/benchmarks-results)")
    add(
        "--data",
        type=Path,
        metavar="FOLDER",
        help="published sessions, prices and a grid, as benchmarks/suite/published.py lists them; "
        "seeded stand-ins replace what is missing (default: ../shared/data from the checkout)",
    )
    add(
        "--flexmeasures",
        type=Path,
        metavar="VENV",
        help="an environment that has FlexMeasures (default: build/flexmeasures-venv)",
    )
    add(
        "--ortools",
        type=Path,
        metavar="VENV",
        help="an environment that has OR-Tools (default: build/ortools-venv)",
    )
    add("--no-build", action="store_true", help="measure the programs as they are")
    add("--list", action="store_true", help="only name the sections that would run")
    add("--build", type=Path, required=True, help=argparse.SUPPRESS)
    asked = parser.parse_intermixed_args()
    if unknown := [name for name in asked.sections if name not in SECTIONS]:
        parser.error(f"there is no section '{unknown[0]}'; choose from {', '.join(SECTIONS)}")
    if any(number is not None and not number > 0 for number in (asked.cap, asked.runs)):
        parser.error("--cap and --runs must be above 0")
    if asked.data and not asked.data.is_dir():
        parser.error(f"there is no folder '{asked.data}'")
    return asked


def main() -> int:
    asked = parse_arguments()
    if asked.list:
        print(*(asked.sections or SECTIONS), sep="\n")
        return 0
    out = asked.out or asked.build / "benchmarks-results"
    out.mkdir(parents=True, exist_ok=True)
    cap_s = asked.cap or (3 if asked.quick else 60)
    runs = asked.runs or (1 if asked.quick else 3)
    data = asked.data or PUBLISHED_FILES
    venv = asked.flexmeasures or asked.build / "flexmeasures-venv"
    failed = False
    for name in asked.sections or SECTIONS:
        print(f"== {name}", file=sys.stderr)
        started = time.monotonic()
        try:
            with tempfile.TemporaryDirectory(prefix="scratch-", dir=out) as scratch:
                bench = Bench(
                    asked.build,
                    out,
                    Path(scratch),
                    asked.quick,
                    cap_s,
                    runs,
                    data,
                    venv,
                    asked.ortools or asked.build / "ortools-venv",
                    asked.build / "cohort",
                )
                result = SECTIONS[name].measure(bench)
        except (OSError, RuntimeError) as failure:
            print(f"Section '{name}' failed: {failure}", file=sys.stderr)
            failed = True
            continue
        text = report.save(bench, name, SECTIONS[name].__doc__ or "", result)
        report.gather(out, list(SECTIONS))
        print(text, flush=True)
        print(f"{name} took {time.monotonic() - started:.0f} s", file=sys.stderr)
    print(f"The results are in {out}", file=sys.stderr)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
