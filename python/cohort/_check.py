"""The check of a scenario, or of a plan against one."""

import json
from dataclasses import dataclass
from typing import Any, Unpack

from cohort import _core
from cohort._inputs import Inputs, Scenario, planned
from cohort._options import AgentOptions, FilePath, flags_of
from cohort._plan import Plan


@dataclass(frozen=True, repr=False)
class CheckResult:
    """It is true if no rule is broken. Printed, it gives its summary."""

    broken_rules: int
    findings: list[str]
    """The first 20, each with its place."""
    notes: list[str]
    """What the scenario's author should know, though it is no error."""
    summary: str

    def __bool__(self) -> bool:
        return self.broken_rules == 0

    def __repr__(self) -> str:
        return "\n".join([*self.notes, self.summary.strip("\n")])


def check(
    scenario: Scenario,
    plan: Plan | FilePath | None = None,
    *,
    allow_files: bool = True,
    **options: Unpack[AgentOptions],
) -> CheckResult:
    """Checks a plan, or its folder, against every rule of a scenario, which may have changed.

    Without a plan it validates the scenario, and its summary says how each table was read.

    Raises:
        InputError: The scenario is wrong, or the folder cannot be read as a plan.
    """
    flags = flags_of(options, AgentOptions)
    with Inputs(allow_files) as inputs:
        what = inputs.scenario(scenario)
        if plan is None:
            units, products, intervals, notes, readings = inputs.run(
                lambda _: _core.validate(what, flags)
            )
            valid = f"The scenario is valid. Units: {units}, products: {products}, "
            summary = "\n".join([*inputs.notes(readings), f"{valid}intervals: {intervals}."])
            return CheckResult(0, [], inputs.notes(notes), summary)
        made = planned(plan)
        broken, findings, notes, summary = inputs.run(
            lambda seen: _core.check(what, made, flags, seen)
        )
        summary = inputs.tables.in_callers_terms(summary)
        return CheckResult(broken, inputs.notes(findings), inputs.notes(notes), summary)


def scenario_schema() -> dict[str, Any]:
    """The JSON Schema (draft 2020-12) of a scenario's keys. `check` finds more faults than it."""
    schema: dict[str, Any] = json.loads(_core.scenario_schema())
    return schema
