"""Saves a section as JSON, and gathers all saved sections into results.md."""

import dataclasses
import datetime
import json
import os
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from suite.bench import Bench
from suite.result import Result, figure


def hardware() -> str:
    named = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory_gib = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{named[1] if named else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
        f"{memory_gib:.0f} GiB, {platform.freedesktop_os_release()['PRETTY_NAME']}"
    )


def save(bench: Bench, name: str, docstring: str, result: Result) -> str:
    """Returns the section's Markdown. A docstring's first line is the title."""
    title, _, method = docstring.partition("\n")
    parts = [f"## {title.removesuffix('.')}", method.strip(), *result.notes]
    for rows in filter(None, (result.rows, result.further_rows)):
        parts.append(_table(list(rows[0]), (row.values() for row in rows)))
    if result.targets:
        judged = (target.cells(judged=not bench.quick) for target in result.targets)
        parts.append(_table(["target", "wanted", "measured", "verdict"], judged))
    parts += [f"![{Path(plot).stem}]({plot})" for plot in result.plots]
    parts.append(
        f"Measured on {datetime.date.today()}; runs behind a median: {bench.runs}. "
        f"Raw figures: [{name}.json]({name}.json)."
    )
    markdown = "\n\n".join(parts) + "\n"
    saved = {"hardware": hardware(), "quick": bench.quick, "cap_s": bench.cap_s}
    saved |= {"targets": result.targets, "raw": result.raw, "markdown": markdown}
    # JSON has no infinity, so a value that was never reached becomes null.
    plain = json.loads(json.dumps(saved, default=dataclasses.asdict), parse_constant=lambda _: None)
    (bench.out / f"{name}.json").write_text(json.dumps(plain, indent=1) + "\n")
    return markdown


def gather(out: Path, names: Iterable[str]) -> None:
    files = (out / f"{name}.json" for name in names)
    parts, machine = ["# Benchmark results\n"], None
    for section in (json.loads(file.read_text()) for file in files if file.exists()):
        if section["hardware"] != machine:
            machine = section["hardware"]
            parts.append(f"Hardware of what follows: {machine}.\n")
        parts.append(section["markdown"])
    (out / "results.md").write_text("\n".join(parts))


def _table(headings: Sequence[str], rows: Iterable[Iterable[str | float]]) -> str:
    def line(cells: Iterable[str | float]) -> str:
        return f"| {' | '.join(c if isinstance(c, str) else figure(c) for c in cells)} |"

    return "\n".join([line(headings), "|---" * len(headings) + "|", *map(line, rows)])
