"""The rounds and bytes that two nodes need for a profile and for homes.

Cars on a profile for the whole day, dealt evenly to two nodes of one thread each on loopback. The
planner has no units. A relay in front of each node counts the bytes, which are summed over both.
The answers for each unit are the decodes over the units. They are no whole number, as many price
rounds ask only a sample of the agents. A node's answer is what it sends while nothing goes to it.
Those of the price rounds have one size, which is therefore the commonest.

The homes with a battery are those of the section `homes`. One process has two threads, and each of
the two nodes has one thread and half of the batteries. The planner holds all connections. The nodes
are timed without relays, and a further run counts the bytes. Each timed plan has passed `cohort
check`, and its cost and overload are worked out from its schedules.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from statistics import mode

from suite import audit, fleets, operators, wan
from suite.bench import Bench, Plan
from suite.published import Sources
from suite.result import Result, Target, figure


@contextmanager
def _nodes(bench: Bench, parts: list[Path]) -> Iterator[list[int]]:
    """Gives their ports."""
    with ExitStack() as held:
        yield [held.enter_context(wan.node(bench.program, part))[0] for part in parts]


def _flags(ports: Iterable[int]) -> list[str]:
    return [f"--node=127.0.0.1:{port}" for port in ports]


def _relayed(bench: Bench, planner: Path, ports: list[int]) -> tuple[Plan, list[wan.Line]]:
    with ExitStack() as held:
        lines = [held.enter_context(closing(wan.Line(port, 0))) for port in ports]
        nodes = _flags(line.port for line in lines)
        return bench.plan(planner, *nodes, threads=1, time_limit=bench.cap_s), lines


def _traffic(lines: list[wan.Line]) -> dict[str, str | float]:
    ways = enumerate(("kB to the nodes", "kB from them"))
    return {heading: sum(line.bytes[way] for line in lines) / 1e3 for way, heading in ways}


def _add_homes(bench: Bench, result: Result) -> None:
    sources, count = Sources(bench.data), bench.sized(10_000, 200)
    homes = operators.homes(sources, count)
    alone = audit.plan(bench, homes, threads=2)
    planner, parts = homes.write_nodes(bench.scratch, 2)
    with _nodes(bench, parts) as ports:
        split = audit.written(bench, homes, planner, *_flags(ports), threads=1)
        traffic = _traffic(_relayed(bench, planner, ports)[1])
    for where, ours in (("one process", alone), ("two nodes", split)):
        result.further_rows.append(
            {
                f"{count:,} homes in": where,
                "negotiation, s": ours.plan.negotiation_s,
                "whole command, s": ours.plan.wall_s,
                "answers for each unit": ours.plan.decodes / count,
                "cost, EUR": f"{ours.account.cost_eur:,.2f}",
                "to its own bound, %": ours.gap_to_bound,
                **(traffic if ours is split else dict.fromkeys(traffic, "")),
                "faults": audit.listed(ours.faults),
            }
        )
        result.raw[f"homes in {where}"] = ours
    longer = figure(split.plan.negotiation_s / alone.plan.negotiation_s)
    result.notes.append(f"The homes negotiate {longer} times as long on two nodes.")
    result.notes.append(sources.note("prices"))
    gap = audit.if_sound(split.gap_to_bound, split)
    result.targets.append(Target("% to their own bound on two nodes", gap, "at most", 0.05))


def measure(bench: Bench) -> Result:
    result = Result()
    for units in bench.sized((2000, 10_000), (300, 1000)):
        planner, parts = fleets.write_profile_nodes(bench.scratch, fleets.car_profile(units), 2)
        with _nodes(bench, parts) as ports:
            plan, lines = _relayed(bench, planner, ports)
        result.rows.append(
            {
                "cars": units,
                "answers for each unit": plan.decodes / units,
                **_traffic(lines),
                "kB of a node's answer in a round": mode(lines[0].answers) / 1e3,
                "negotiation, s": plan.negotiation_s,
                "stop reason": f"`{plan.stop_reason}`",
            }
        )
        result.raw[f"{units} cars"] = {"plan": plan, "answers": [line.answers for line in lines]}
    _add_homes(bench, result)
    return result
