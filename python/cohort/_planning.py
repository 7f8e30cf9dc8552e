"""The calls that give a plan."""

import datetime as dt
import os
from collections.abc import Iterable, Mapping
from typing import Unpack

from cohort import _core
from cohort._calls import OnProgress, warn_of
from cohort._inputs import Inputs, Metering, Scenario, States, planned
from cohort._options import AgentOptions, FilePath, PlanOptions, ReplanOptions, flags_of, names_in
from cohort._plan import Plan
from cohort._times import TIMES, spelled


def plan(
    scenario: Scenario,
    *,
    allow_files: bool = True,
    progress: OnProgress = None,
    **options: Unpack[PlanOptions],
) -> Plan:
    """Lets the agents negotiate a schedule and a product for each unit.

    Args:
        scenario: The path of a YAML file, or a dict with its keys.
        allow_files: If false, any file that the scenario names is refused, and not looked for.
        progress: Is called on this thread ten times a second, and once at the end. If it raises
            StopIteration, the plan is the best so far.
        options: The flags of `cohort plan`, such as `seed=7` or `time_limit=2.5`.

    Raises:
        InputError: A key, file or option is wrong.
        UnitError: A unit's model or decoder has failed.
        ObjectiveError: Your own distance or objective has failed.
    """
    flags = flags_of(options, PlanOptions)
    with Inputs(allow_files) as inputs:
        what = inputs.scenario(scenario)
        made = inputs.run(lambda monitor: _core.plan(what, flags, monitor), progress)
        return hand_over(made, inputs)


def replan(
    scenario: Scenario,
    earlier: Plan | FilePath,
    start: int | str | dt.datetime | dt.time | dt.timedelta,
    *,
    failed: Iterable[str] | Mapping[str, bool] | None = None,
    delivered: Metering = None,
    state: States = None,
    allow_files: bool = True,
    progress: OnProgress = None,
    **options: Unpack[ReplanOptions],
) -> Plan:
    """Plans the rest of the horizon again, for what has changed. It raises as `plan` does.

    Args:
        scenario: As for `plan`. It may have changed since the earlier plan.
        earlier: A plan, or its folder.
        start: A time, or an interval's index. All before it is the past.
        failed: The names of units that are at 0 from then on, or a dict that says so of each.
        delivered: The metered past of some or all units: a file, a DataFrame like
            `Plan.schedules`, or an array like the first columns of `Plan.power_kw`.
        state: Measured states at `start`: a file, or a DataFrame with `soc` or `drawn_kwh`, and
            the units' names as the column `name` or as its index.
        allow_files: As for `plan`.
        progress: As for `plan`.
        options: The further flags of `cohort replan`.
    """
    flags = flags_of(options, ReplanOptions)
    since = spelled(start) if isinstance(start, TIMES) else str(start)
    if isinstance(failed, Mapping):
        failed = [name for name, has_failed in failed.items() if has_failed]
    names = [] if failed is None else names_in(failed)
    with Inputs(allow_files) as inputs:
        what, before = inputs.scenario(scenario), planned(earlier)
        metered = inputs.metering(delivered, earlier)
        measured = inputs.states(state)
        made = inputs.run(
            lambda monitor: _core.replan(
                what, before, since, names, metered, measured, flags, monitor
            ),
            progress,
        )
        return hand_over(made, inputs)


def read_plan(
    scenario: Scenario,
    folder: FilePath,
    *,
    allow_files: bool = True,
    **options: Unpack[AgentOptions],
) -> Plan:
    """Reads the plan that `Plan.write` or the command line has written for this scenario.

    Raises:
        InputError: The plan does not pass `check`, other than by an overload or a lack.
    """
    flags = flags_of(options, AgentOptions)
    with Inputs(allow_files) as inputs:
        what = inputs.scenario(scenario)
        made = inputs.run(lambda _: _core.read_plan(what, os.fsencode(folder), flags))
        return hand_over(made, inputs)


def hand_over(made: _core.Plan, inputs: Inputs) -> Plan:
    """Its warnings point at the caller of the function that calls this."""
    result = Plan(made, inputs.notes(made.notes()))
    faults = [f"node {address} is lost: {cause}" for address, cause in made.lost_nodes()]
    if result.is_overloaded:
        worst = max(result._record["connections"], key=lambda each: each["overload_kwh"])
        faults.append(
            f"the plan overloads connection '{worst['name']}' by {worst['overload_kwh']:.3g} kWh"
        )
    if (lacking_kwh := made.lacking_kwh()) > 0:
        faults.append(f"the plan leaves units {lacking_kwh:.3g} kWh short of their targets")
    warn_of(result.notes + faults, stacklevel=4)
    return result
