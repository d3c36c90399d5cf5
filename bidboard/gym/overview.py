"""An observation of `Roles-v1` has 20 numbers about the board, and then 20 for each role in turn.

All lie from 0 to 1, and come from the agent's [`View`](policies.md#view). A *time* of s seconds is
given as (log₁₀ s + 6) / 10, so that 0.1 more is ten times as long, and an infinite one as 1. A *count*
n is given as log₁₀(1 + n) / 6. The *next node* is the first of `View.nodes`.

Position:
    0: Always 1.
    1: The share of pairs of bids that conflict.
    2, 3, 4: The counts of the bids alive, of the goods, and of the goods in a mean bundle.
    5: The gap g, as 1 + log₁₀ g / 6.
    6: The weight of the tree that is closed.
    7: Whether the good prices are settled.
    8, 9: The time so far at this part, and the time left for it.
    10: The agent's share of the team's speed.
    11: Its latency, as a time.
    12: The count of the active agents.
    13: The count of the nodes that it could search.
    14, 15: The next node's weight, and its depth over 16. Both are 0 if there is none.
    16: The count of the parts that have work.
    17: The share of the active agents that are at this part.
    18: The time that the next job will take.
    19: Whether any good has several units.

Offset:
    0, 1: Whether the role has work, and whether it is the agent's present role.
    2: The share of the other agents that are playing it here.
    3, 4: Whether it searches, and whether it finds.
    5, 6: The count of its jobs, and its share of the team's time.
    7: Its first guess at the time to a proof, or 0 if it has none.
    8, 9: The board's estimate of that time, and d / (1 + d) for its `proof_doubt` d.
    10, 11: One over its `gap_rate`, as a time, and its `gap_doubt` in the same way as before.
    12, 13: The count of its improvements, and the share of its time since the last of them.
    14: The weight that it has closed.
    15: The time that it would need for the next node, or 1 if there is none.
    16, 17, 18, 19: The time that it has taken for each unit of weight closed, by jobs at depth 0, at 1
        or 2, at 3 to 6, and deeper. It is 1 where the role has closed nothing.
"""

import math

import numpy as np

from bidboard.agents.policies.contract import NodeView, View
from bidboard.blackboard.stats import DEEPEST, RoleStats
from bidboard.market.arrays import Singles

GENERAL = PER_ROLE = 20
BANDS = 4


def overview(view: View) -> Singles:
    features, nodes, parts = view.features, view.nodes, view.parts
    node = nodes[0] if nodes else None
    here = next((part.agents for part in parts if part.number == view.part), 1)
    numbers = [
        1.0,
        features.conflict,
        *map(_count, (view.alive, features.goods, features.bundle_size)),
        1 + math.log10(max(view.gap, 1e-6)) / 6,
        view.closed,
        view.priced,
        _time(view.elapsed),
        _time(view.time_left),
        view.speed / view.team_speed,
        _time(view.latency),
        _count(view.active),
        _count(len(nodes)),
        *((node.weight, node.depth / DEEPEST) if node else (0, 0)),
        _count(len(parts)),
        here / view.active,
        _time(view.job_seconds),
        features.multi_unit,
    ]
    total = sum(stats.seconds for stats in view.roles.values()) or 1.0
    for name, stats in view.roles.items():
        numbers += _of_role(view, name, stats, total, node)
    return np.nan_to_num(np.array(numbers, np.float32)).clip(0, 1)


def _of_role(
    view: View, name: str, stats: RoleStats, total: float, node: NodeView | None
) -> list[float]:
    seconds, closed = [0.0] * BANDS, [0.0] * BANDS
    for depth, seen in stats.by_depth.items():
        band = min((depth + 1).bit_length(), BANDS) - 1
        seconds[band] += seen.seconds
        closed[band] += seen.closed
    return [
        name in view.ready,
        name == view.role,
        view.working.count(name) / max(view.active - 1, 1),
        view.kinds.get(name) == "search",
        view.kinds.get(name) == "find",
        _count(stats.jobs),
        stats.seconds / total,
        _time(view.guesses.get(name, 0.0)),
        _time(stats.seconds_to_proof),
        _squashed(stats.proof_doubt),
        _time_for(1, stats.gap_rate),
        _squashed(stats.gap_doubt),
        _count(stats.improvements),
        stats.seconds_since_gain / (stats.seconds or 1.0),
        stats.closed,
        _time(stats.seconds_to_close(node)) if node else 1.0,
        *map(_time_for, seconds, closed),
    ]


def _time(seconds: float) -> float:
    return min((math.log10(max(seconds, 1e-6)) + 6) / 10, 1.0)


def _time_for(seconds: float, done: float) -> float:
    return _time(seconds / done) if done > 0 else 1.0


def _count(count: float) -> float:
    return math.log10(1 + count) / 6


def _squashed(doubt: float) -> float:
    return 1 - 1 / (1 + doubt)
