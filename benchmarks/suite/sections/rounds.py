"""The rounds and bytes that two nodes need for a profile.

Cars on a profile for the whole day, dealt evenly to two nodes of one thread each on loopback. The
planner has no units. A relay in front of each node counts the bytes, which are summed over both.
The price rounds are the decodes for each unit. A node's answer is what it sends while nothing goes
to it. Those of the price rounds have one size, which is therefore the commonest.
"""

from contextlib import ExitStack, closing
from statistics import mode

from suite import fleets, wan
from suite.bench import Bench
from suite.result import Result


def measure(bench: Bench) -> Result:
    result = Result()
    for units in bench.sized((2000, 10_000), (300, 1000)):
        planner, parts = fleets.write_profile_nodes(bench.scratch, fleets.car_profile(units), 2)
        with ExitStack() as held:
            ports = [held.enter_context(wan.node(bench.build / "cohort", p))[0] for p in parts]
            lines = [held.enter_context(closing(wan.Line(port, 0))) for port in ports]
            nodes = (f"--node=127.0.0.1:{line.port}" for line in lines)
            plan = bench.plan(planner, *nodes, threads=1, time_limit=bench.cap_s)
        sent, received = (sum(line.bytes[way] for line in lines) / 1e3 for way in (0, 1))
        result.rows.append(
            {
                "cars": units,
                "price rounds": plan.decodes / units,
                "kB to the nodes": sent,
                "kB from them": received,
                "kB of a node's answer in a round": mode(lines[0].answers) / 1e3,
                "negotiation, s": plan.negotiation_s,
                "stop reason": f"`{plan.stop_reason}`",
            }
        )
        result.raw[f"{units} cars"] = {"plan": plan, "answers": [line.answers for line in lines]}
    return result
