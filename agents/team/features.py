"""Measures the cheap features that a policy may start from."""

import numpy as np

from bidboard.agents.roles.contract import Features, model_name
from bidboard.market.arrays import Flags
from bidboard.market.jit import kernel
from bidboard.market.problem import Problem, mark, touches

SAMPLE = 48  # Bids on each side of the sampled pairs.


def features_of(problem: Problem) -> Features:
    n_bids = len(problem.prices)
    conflict = _conflict_share(problem, np.zeros(problem.n_goods, np.bool_))
    size, multi_unit = len(problem.goods) / max(n_bids, 1), model_name(problem) == "multi-unit"
    return Features(n_bids, problem.n_goods, size, conflict, multi_unit)


@kernel
def _conflict_share(problem: Problem, marked: Flags) -> float:
    n_bids = len(problem.prices)
    stride = max(n_bids // SAMPLE, 1)
    pairs = conflicts = 0
    for bid in range(0, n_bids, stride):
        mark(problem, bid, marked, True)
        for other in range(stride // 2, n_bids, stride):
            if other != bid:
                pairs += 1
                conflicts += touches(problem, other, marked)
        mark(problem, bid, marked, False)
    return conflicts / max(pairs, 1)
