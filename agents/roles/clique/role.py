"""The clique agent: for auctions in which most bids conflict, and the relaxation says little."""

import importlib
import math

import attrs
import numpy as np

from bidboard.agents.roles.clique.graph import MAX_MEMBERS, new_graph, scores
from bidboard.agents.roles.clique.kernel import index_bids, new_top, search
from bidboard.agents.roles.contract import Features, ModelName, Turn
from bidboard.agents.roles.local.packing import ranked
from bidboard.agents.roles.search.role import Search
from bidboard.agents.roles.search.searcher import Searcher, SearchNode, SearchTask, free_bids
from bidboard.agents.roles.search.trail import new_trail
from bidboard.blackboard.report import Branch, Report
from bidboard.blackboard.tree import Subproblem, candidates
from bidboard.market.arrays import Floats, Ints
from bidboard.market.jit.meter import Meter, new_meter
from bidboard.market.problem import Problem, all_bids, restrict
from bidboard.market.rounding import UNIT

MAX_BITS = 1 << 29  # Bids times goods.


class CliqueSearcher(Searcher):
    """The driver of the clique kernel."""

    def __init__(self) -> None:
        super().__init__()
        self._shuffle = -1
        self._narrowed = False  # Whether the top level leaves some live bids to other nodes.

    def run(self, problem: Problem, meter: Meter, task: SearchTask) -> Report:
        report = super().run(problem, meter, task)
        # What lies below a bid with too many members is a top level of its own, on the board.
        return attrs.evolve(report, keep=False) if self.trail.at.cramped else report

    def _open(
        self, problem: Problem, meter: Meter, task: SearchTask, subproblem: Subproblem
    ) -> None:
        if task.shuffle != self._shuffle or 2 * len(task.alive) < len(self._names):
            self._index(problem, task.alive, task.shuffle, meter)
        trail = self.trail
        self._begin(problem, subproblem, trail, self._names)
        live = candidates(problem, task.alive, subproblem)[self._names]
        self._top.live.view(np.uint8)[: (len(live) + 7) // 8] = np.packbits(live, bitorder="little")
        self._narrowed = trail.at.n_one_of >= 0
        top = (
            trail.one_of[: trail.at.n_one_of]
            if self._narrowed
            else all_bids(self._top.graph.problem)
        )
        top = top[live[top]]
        trail.one_of[: len(top)], trail.at.n_one_of, self._top.at.next = top, len(top), 0
        self._share_out(0, len(top))
        meter.spend(30_000 + 10 * len(problem.prices))

    def _index(self, problem: Problem, alive: Ints, shuffle: int, meter: Meter) -> None:
        order = scores(problem)[alive]
        if shuffle:
            order = order * np.random.default_rng(shuffle).lognormal(0.0, 0.5, len(alive))
        self._names, self._shuffle = ranked(alive, order), shuffle
        local, _ = restrict(problem, self._names)
        self.trail = new_trail(len(alive), local.n_goods)
        self._top = new_top(local, len(self.trail.accepted) + 2)
        fits = np.zeros(len(alive) if len(alive) <= MAX_MEMBERS else 0)
        index_bids(self._top, all_bids(local), np.zeros(local.n_goods), fits, meter)
        self._efforts = _efforts(fits) if len(fits) else np.arange(len(alive), 0.0, -1)
        meter.spend(100 * len(alive) + 3 * len(local.goods))

    def _share_out(self, first: int, end: int) -> None:
        efforts = self._efforts[self.trail.one_of[first:end]]
        self._top.shares[first:end] = efforts / np.cumsum(efforts[::-1])[::-1]

    def _advance(self, meter: Meter, task: SearchTask) -> None:
        at = self.trail.at
        if at.revenue > at.incumbent and at.depth == 0:
            at.incumbent, at.n_best = at.revenue, 0
        search(self._top, self.trail, meter)

    def _give(self, task: SearchTask) -> list[Branch] | None:
        """Top-level bids are many and small, so the board gets half of them in one piece."""
        at = self.trail.at
        waiting = at.n_one_of - self._top.at.next if at.given == 0 else 0
        if at.cramped or (task.wanted and waiting < 2):
            return super()._give(task)
        return self._halve(int(waiting)) if task.wanted else None

    def _halve(self, waiting: int) -> list[Branch]:
        trail, at, names = self.trail, self.trail.at, self._names
        inside = at.depth > 0
        first = int(at.n_one_of) - waiting
        efforts = np.cumsum(self._efforts[trail.one_of[first : at.n_one_of]])
        middle = first + min(int(np.searchsorted(efforts, efforts[-1] / 2)) + 1, waiting - 1)
        self._share_out(first, middle)
        mine = names[trail.one_of[self._top.at.next - inside : middle]]
        theirs = trail.one_of[middle : at.n_one_of]
        end = int(trail.rejected_before[0] if inside else at.n_rejected)
        rejected = names[trail.rejected[self._handed : end]]
        bound = self._bound_below(0)
        share = float(trail.rest_share[0] if inside else at.share)
        share *= 1 - efforts[middle - first - 1] / efforts[-1]
        if inside:
            trail.rest_share[0] -= share
        else:
            at.share -= share
        their_bound = bound
        if not self._narrowed:
            revenue = trail.revenue_before[0] if inside else at.revenue
            their_bound = float(revenue + self._top.tail_bounds[theirs[0]])
        given = Branch(
            rejected=np.append(rejected, mine), one_of=names[theirs], bound=their_bound, share=share
        )
        at.n_one_of, self._handed, self._narrowed = middle, end, True
        return [
            Branch(rejected=rejected, one_of=mine, bound=bound, share=self._share_left()),
            given,
        ]


def _efforts(fits: Floats) -> Floats:
    """How the work below each top-level bid compares, from the number of bids that fit it.

    A random graph of c vertices and density p has about exp(ln(c) ** 2 / (2 ln(1 / p))) cliques.
    Pruning leaves roughly the 0.6th power of that.
    """
    density = min(max(2 * fits.sum() / len(fits) ** 2, 0.01), 0.99)
    logs = 0.6 * np.log1p(fits) ** 2 / (-2 * np.log(density))
    return np.asarray(np.exp((logs - logs.max()).clip(-60)))


class Clique(Search):
    """`clique` is a search that suits auctions in which most bids conflict, as with large bundles.

    Its bounds come from colouring. A colour is a set of bids that all conflict, so that at most one of
    them wins. The role has no work while the alive bids times the goods exceed 2²⁹.
    """

    trusted = _takes_subtrees = True

    @staticmethod
    def bound(problem: Problem, node: SearchNode | Subproblem, meter: Meter | None = None) -> float:
        """The colouring bound on one node, for use in a `Search` of your own.

        Each few thousand bids are coloured apart, so that no graph is large.
        """
        from bidboard.agents.roles.clique.colouring import colouring_bound

        (free, bound), meter = free_bids(problem, node), meter or new_meter()
        for first in range(0, len(free), MAX_MEMBERS):
            local, _ = restrict(problem, free[first : first + MAX_MEMBERS])
            meter.spend(50_000 + 5 * len(local.goods))
            rounding = 4 * UNIT * len(local.prices)
            bound += colouring_bound(new_graph(local, 3), meter) * (1 + rounding)
        return bound

    def compile_for(self, model: ModelName) -> None:
        if not self._own_kernel:
            importlib.import_module("bidboard.agents.roles.clique.colouring")
        super().compile_for(model)

    def _new_searcher(self, model: ModelName) -> Searcher:
        return CliqueSearcher()

    def first_guess(self, features: Features) -> float:
        # From the number of cliques, as in `_efforts`. But the goods limit a clique's size too.
        density, log_bids = min(max(1 - features.conflict, 0.01), 0.99), math.log1p(features.bids)
        size = min(2 * log_bids / -math.log(density), 1.5 * features.goods / features.bundle_size)
        return 4e-4 + 1e-6 * features.bids * math.exp(min(size * log_bids / 16, 30))

    def ready(self, turn: Turn) -> bool:
        board = turn.board
        return len(board.alive) * board.problem.n_goods <= MAX_BITS and super().ready(turn)
