"""Presolve for AD3, which takes less time than a search for subsets unless bundles repeat."""

import numpy as np

from bidboard.agents.solving.presolve.reduce import FEW_EDGES, presolve, unreduced
from bidboard.agents.solving.presolve.restriction import Restriction
from bidboard.market.arrays import Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem

REPEATED = 0.1  # The share of the bids that repeat a bundle.
SAMPLE = 5000  # Bids.


def presolve_if_repeated(whole: Problem, meter: Meter) -> tuple[Ints, Restriction]:
    sure, left = unreduced(whole, meter)
    if len(left.problem.goods) > FEW_EDGES and _repeated_share(left.problem) < REPEATED:
        return sure, left
    return presolve(whole, meter)


def _repeated_share(problem: Problem) -> float:
    """An estimate, from hashes of the bundles. A bundle is sampled with all its repeats."""
    hashes = np.random.default_rng(0).integers(1 << 32, size=problem.n_goods, dtype=np.uint32)
    keys = np.add.reduceat(hashes[problem.goods], problem.starts[:-1], dtype=np.uint32)
    sample = keys[keys <= min(SAMPLE / len(keys), 1.0) * 2**32]
    return 1 - len(np.unique(sample)) / max(len(sample), 1)
