"""Solves a network with OR-Tools. It runs in the environment of OR-Tools.

OR-Tools and highspy each bring a HiGHS, so they cannot share a process. The arguments are the
network's file, the file for the answer, and the number of runs. The first nodes have the supplies,
and the last node is the sink. A network with costs sends all supplies at the least cost, and one
without them sends as much as it can.
"""

import statistics
import sys
import time
from functools import partial
from importlib.metadata import version
from typing import Any

import numpy as np
from ortools.graph.python import max_flow, min_cost_flow


def solve(network: dict[str, Any]) -> tuple[float, Any]:
    """The seconds without building the network, and each arc's flow."""
    arcs, supplies = (network[key] for key in ("tails", "heads", "capacities")), network["supplies"]
    suppliers, sink = np.arange(len(supplies)), int(network["heads"].max())
    if "costs" in network:
        solver = min_cost_flow.SimpleMinCostFlow()
        added = solver.add_arcs_with_capacity_and_unit_cost(*arcs, network["costs"])
        solver.set_nodes_supplies(suppliers, supplies)
        solver.set_node_supply(sink, -int(supplies.sum()))
        run = solver.solve
    else:
        solver, source = max_flow.SimpleMaxFlow(), sink + 1
        solver.add_arcs_with_capacity(np.full(len(supplies), source), suppliers, supplies)
        added = solver.add_arcs_with_capacity(*arcs)
        run = partial(solver.solve, source, sink)
    started = time.perf_counter()
    status = run()
    seconds = time.perf_counter() - started
    if status != solver.OPTIMAL:
        sys.exit(f"the flow ended as {status.name}")
    return seconds, solver.flows(added)


def main() -> None:
    asked, answer, runs = sys.argv[1:]
    network = dict(np.load(asked))
    seconds, flows = zip(*(solve(network) for _ in range(int(runs))), strict=True)
    np.savez(answer, seconds=statistics.median(seconds), flows=flows[0], version=version("ortools"))


if __name__ == "__main__":
    main()
