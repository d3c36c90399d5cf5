"""An AD3 job. It depends on nothing but its arguments, so a pool worker can run it."""

import math

import attrs
import numpy as np

from bidboard.agents.roles.ad3.relax import Point, Reach, Relaxer
from bidboard.agents.roles.local.packing import pack
from bidboard.blackboard.checks.certificate import CertifiedReport, Pricing
from bidboard.blackboard.report import Report
from bidboard.blackboard.tree import Subproblem, candidates
from bidboard.market.arrays import Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, numbers

TOLERANCE = 2e-5
CLOSE_ENOUGH = 0.03  # Of the way from the bound down to the incumbent.
MAX_ITERATIONS = 5000


@attrs.frozen(eq=False)
class Progress:
    """Where AD3 stands at a node. `settled` means that more iterations would gain little."""

    node: int
    point: Point
    lower: float
    settled: bool


def bound_node(
    problem: Problem,
    meter: Meter,
    node: int,
    subproblem: Subproblem,
    alive: Ints,
    cutoff: float,
    start: Progress | None,
    rough: bool = False,
) -> Report:
    """`start` may come from an ancestor. Only the root, node 0, reports good prices."""
    bids = numbers(candidates(problem, alive, subproblem)) if node else alive
    accepted = math.fsum(problem.prices[subproblem.accepted].tolist())
    if not len(bids):
        return CertifiedReport(winners=subproblem.accepted, bound=accepted, nodes=1, certificate=())
    point = None if start is None else start.point
    if start is not None and start.node != node:
        iterations = min(start.point.iterations, 100)
        point = attrs.evolve(start.point, iterations=iterations, reach=Reach())
    relaxer = Relaxer(problem, bids, meter, point)
    meter.spend(2 * len(problem.goods) + 20 * len(bids))
    if start is not None and start.node == node:
        relaxer.lower = start.lower
    # Setting up takes a few passes over the bids, which should not be most of a job.
    meter = meter._replace(budget=max(meter.budget, 4 * int(meter.used[0])))
    meter.spend(400_000)
    # Large bundles make iterations dear and the relaxation weak, so rougher prices will do.
    close_enough = min(
        CLOSE_ENOUGH * max(len(problem.goods) / len(problem.prices) / 12, 1) ** 2, 0.5
    )
    if rough:
        # The incumbent is good and the gap small, so a share of that gap is a fine tolerance.
        close_enough = 0.5
    settled = False
    while not settled and not (relaxer.iterations and meter.exhausted):
        relaxer.step(meter)
        to_go = accepted + relaxer.upper - cutoff
        settled = (
            relaxer.upper - relaxer.lower <= max(close_enough * to_go, TOLERANCE * relaxer.upper)
            or to_go <= 0
            or relaxer.point().iterations > MAX_ITERATIONS
        )
    scores = np.where(relaxer.values > 0.05, relaxer.values, relaxer.reduced / relaxer.upper - 1)
    rounded = None if meter.stop[0] else pack(problem, meter, bids, scores, subproblem.accepted)
    priced = numbers(relaxer.best_prices > 0)
    return CertifiedReport(
        winners=rounded,
        prices=None if node else relaxer.best_prices,
        priced=settled and not node,
        bound=accepted + relaxer.upper,
        start=Progress(node, relaxer.point(), relaxer.lower, settled),
        nodes=1,
        certificate=(Pricing(priced, relaxer.best_prices[priced]),),
    )
