"""Cars and batteries on a profile as one linear program, for HiGHS and Clarabel.

The objective is the summed miss. A battery may charge and discharge at once here, which makes the
solvers' problem easier than Cohort's.
"""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from scipy import sparse

from suite.fleets import Floats, Profile
from suite.peers import solvers
from suite.peers.solvers import Gap, Outcome, Program, Standings
from suite.peers.unit_lp import RULE_MARGIN_KWH, part_of

MISS_GOAL = 1e-6  # the Euclidean deviation's share of the profile's size


def build(profile: Profile) -> Program:
    """The last rows are the profile's, and the last columns its shortfall and its excess."""
    intervals = len(profile.power_kw)
    parts = [part_of(group, intervals) for group in profile.groups]
    rules = sparse.block_diag([part.rules for part in parts])
    supply = sparse.hstack([part.summed(part.times, intervals) for part in parts])
    slack = sparse.eye_array(intervals)
    return Program(
        cost=np.repeat([0.0, 1.0], [rules.shape[1], 2 * intervals]),
        matrix=sparse.block_array([[rules, None, None], [supply, slack, -slack]], format="csc"),
        sides=np.concatenate([*(part.sides for part in parts), profile.power_kw]),
        lower=np.concatenate([*(part.lower for part in parts), np.zeros(2 * intervals)]),
        upper=np.concatenate([*(part.upper for part in parts), np.full(2 * intervals, np.inf)]),
    )


def race(
    profile: Profile, order: Sequence[str], cap_s: float, earlier: Mapping[str, Outcome]
) -> Standings:
    """A solver may stop at a duality gap of half the allowed miss."""
    program, gap = build(profile), Gap(MISS_GOAL * profile.size_kw / 2)
    return solvers.race(program, order, cap_s, gap, partial(_judge, profile, program), earlier)


def _judge(profile: Profile, program: Program, found: Floats) -> tuple[bool, dict[str, float]]:
    """By the miss and the worst breach, from the units' columns alone and within their limits."""
    own = np.where(program.cost > 0, 0, found.clip(program.lower, program.upper))
    breaches, gaps_kw = np.split(program.matrix @ own - program.sides, [-len(profile.power_kw)])
    miss, breach_kwh = float(np.linalg.norm(gaps_kw)) / profile.size_kw, float(abs(breaches).max())
    reached = miss <= MISS_GOAL and breach_kwh <= RULE_MARGIN_KWH
    return reached, {"miss": miss, "breach_kwh": breach_kwh}
