"""Simulations of the published protocol, on threads and with many agents.

CHP units with 2,000 samples each serve five blocks of three hours, as in the paper's figure 4b.
Times are the negotiation's. The fleets of that figure run for its 50 ticks, and the others for 15.
Work over critical path is a projection, and no measurement on such a machine.
"""

from suite.bench import Bench
from suite.result import Result, Target
from suite.sections.published import Fleet, Runs


def measure(bench: Bench) -> Result:
    runs = Runs(bench)
    targets = runs.result.targets

    def seconds(agents: int, ticks: int, threads: int) -> float:
        fleet, how = Fleet("nested", agents), f"{ticks} ticks"
        flags = {"threads": threads, "max_ticks": ticks}
        return runs.row(fleet, how, "--simulate", repeated=False, **flags).negotiation_s

    few, more = bench.sized((100, 200), (10, 20))
    for agents in (few, more):
        one, two = (seconds(agents, 50, threads) for threads in (1, 2))
        targets.append(
            Target(f"two threads against one, {agents} agents", two / one, "at most", 0.6)
        )
    for agents in bench.sized((250, 500, 1000), (25, 50)):
        seconds(agents, 15, 2)
    ratio = runs.projected(Fleet("nested", more), simulate="true", max_ticks=50)
    targets.append(Target(f"work over critical path, {more} agents", ratio, "at least", 32))
    return runs.result
