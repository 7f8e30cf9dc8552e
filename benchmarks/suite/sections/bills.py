"""Peak charges, stores with losses and wear, and blocks at a connection, against LP solvers.

The car park has the sessions of the section `money` and no limit. It pays 0.30 EUR/kW for its
highest quarter hour, and 0.50 EUR/kW for its highest hour from 16:00 to 21:00. The homes have
electric heating, a battery and an import fee, behind a substation of 1.2 times their mean load.
Each pays 0.14 EUR/kW for its peak above 2.5 kW. These prices are a day's share of monthly ones.

The batteries trade behind a connection for 30 % of their power. Each has two efficiencies, a
standing loss, wear and a final value of its own. The blocks are sold by the homes of the section
`homes`: their substation's flow is to export 1 kW a home from 18:00 to 20:00, and to import 0.6 kW
from 02:00 to 04:00. The depot pays 12 EUR/kW above 2.5 kW a van, and a van charges with at least
4.1 kW or not at all. The LP leaves that rule out, so there its optimum is only a lower bound.

Gaps and times are as in `money`, on one thread. Peak charges, wear and final values are worked out
from the schedules, and count in the turnover. In the LP a peak is one column, with an inequality
for each of its periods. Homes without a substation also meet a loop of one small LP for each.
"""

from suite import operators
from suite.bench import Bench
from suite.cost_table import Case, CostTable
from suite.peers.solvers import FOR_BATTERIES, FOR_CARS, FOR_FEW, LOOPS, SOLVERS
from suite.published import Sources
from suite.result import Result

GAP_PERCENT = 0.1
RELAXED_GAP_PERCENT = 1


def _cases(bench: Bench, sources: Sources) -> list[Case]:
    cars, homes, batteries, sellers, vans = bench.sized(
        (3000, 1000, 500, 200, 120), (200, 40, 30, 20, 20)
    )
    winter = operators.winter_homes(sources, homes)
    return [
        Case(
            f"{cars:,} charging sessions with two peak charges",
            operators.park_with_peak_charges(sources, cars),
            FOR_CARS,
            GAP_PERCENT,
            (8, 40),
        ),
        Case(
            f"{homes:,} homes with a peak charge each", winter, FOR_BATTERIES, GAP_PERCENT, (8, 80)
        ),
        Case(
            f"{homes:,} such homes that share no limit",
            operators.without_substation(winter),
            (*LOOPS, *FOR_BATTERIES),
            GAP_PERCENT,
        ),
        Case(
            f"{batteries:,} batteries with losses, wear and a final value",
            operators.trading_batteries(sources, batteries),
            FOR_BATTERIES,
            GAP_PERCENT,
            (8, 80),
        ),
        Case(
            f"{sellers:,} homes with two blocks at their substation",
            operators.with_blocks_at_substation(operators.homes(sources, sellers)),
            FOR_BATTERIES,
            GAP_PERCENT,
        ),
        Case(
            f"{vans:,} vans with a least power and a peak charge",
            operators.depot(sources, vans),
            FOR_FEW,
            RELAXED_GAP_PERCENT,
        ),
    ]


def measure(bench: Bench) -> Result:
    sources, table = Sources(bench.data), CostTable(bench, (*SOLVERS, *LOOPS))
    table.result.notes.append(sources.note("sessions", "prices"))
    for case in _cases(bench, sources):
        ours, _ = table.compare(case)
        table.result.further_rows.append(
            {
                "case": case.name,
                "peak charges, % of the turnover": ours.account.percent(ours.account.peaks_eur),
                "intervals with the first connection at its limit": ours.intervals_at_limit,
            }
        )
    return table.result
