"""What a section found: a table, its targets, and the raw figures behind both."""

import math
from dataclasses import dataclass, field
from typing import Literal


def figure(number: float) -> str:
    """Three significant digits, which is more than a timing repeats to."""
    if not math.isfinite(number):
        return "-"
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"


@dataclass(frozen=True)
class Target:
    what: str
    measured: float
    side: Literal["at least", "at most"]
    limit: float
    capped: bool = False  # the peer was stopped, so the ratio is a lower bound

    def cells(self, judged: bool) -> list[str]:
        measured = ("more than " if self.capped else "") + figure(self.measured)
        verdict = self._verdict() if judged else "not judged in a quick run"
        return [self.what, f"{self.side} {figure(self.limit)}", measured, verdict]

    def _verdict(self) -> str:
        enough, within = self.measured >= self.limit, self.measured <= self.limit
        if enough if self.side == "at least" else within:
            return "met"
        return "**missed** within the cap" if self.capped and self.measured > 0 else "**missed**"


@dataclass
class Result:
    rows: list[dict[str, str | float]] = field(default_factory=list)  # by column heading
    targets: list[Target] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # about this run, above the table
    plots: list[str] = field(default_factory=list)
    raw: dict[str, object] = field(default_factory=dict)
    further_rows: list[dict[str, str | float]] = field(default_factory=list)  # a second table
