"""The root's relaxation: solved once, shared by all agents, and the start of every node's search."""

import math
from collections.abc import Generator

import attrs
import numpy as np

from bidboard.agents.roles.lp.cuts import find_cliques, with_cuts
from bidboard.agents.roles.lp.search import new_search, open_root, save_node, search
from bidboard.agents.roles.lp.tableau import Tableau, new_tableau
from bidboard.agents.roles.search.audit import raise_any_flaw, watch
from bidboard.agents.roles.search.trail import new_trail
from bidboard.agents.runtime.workers.bulky import Bulky
from bidboard.blackboard.checks.certificate import Certificate, CertifiedReport, Pricing
from bidboard.blackboard.checks.witness import Witness
from bidboard.blackboard.report import Report
from bidboard.blackboard.tolerance import cutoff_of
from bidboard.market.arrays import NO_BIDS, Floats, Ints
from bidboard.market.errors import AuditError
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import (
    Demand,
    Problem,
    all_bids,
    demand_of,
    lists_of,
    numbers,
    restrict,
)

MAX_CUT_BIDS = 6000
CUTS_PER_ROUND = 60
CUT_ROUNDS = 30
ROUND_WORTH = 0.01  # The share of the gap that a round of cuts must remove to earn another.
CUTS_WORTH = 0.2  # The share that all of them must remove to be worth their larger tableau.


@attrs.frozen(eq=False)
class Relaxation(Bulky):
    """A solved linear program. Its bids are the `names` of the board's problem.

    `basic` and `tight` are its basis before any cuts, as the board numbers bids and goods.
    `pricing` accounts for the bids that `frame` has ruled out. A `plain` one is for a plain search.
    """

    problem: Problem
    demand: Demand
    names: Ints
    frame: Floats
    pricing: Pricing
    basic: Ints
    tight: Ints
    bound: float
    tried_cuts: bool
    plain: bool
    work: int


class RootTableau:
    """One tableau on its way to being solved."""

    def __init__(self, problem: Problem, basic: Ints, tight: Ints, meter: Meter) -> None:
        self.order = np.argsort(np.diff(problem.starts), kind="stable").astype(np.int32)
        local, _ = restrict(problem, self.order, np.arange(problem.n_goods, dtype=np.int32))
        self.lp: Tableau = new_tableau(local, demand_of(local, all_bids(local)))
        self.trail = new_trail(len(self.order), local.n_goods)
        self.state = new_search(self.lp, self.trail)
        self.cuts: Demand | None = None  # Its last goods, as the board numbers their bids.
        self.trail.at.bound, self.state.progress.bound_only = math.inf, True
        place = np.empty_like(self.order)
        place[self.order] = all_bids(local)
        open_root(self.lp, self.state, place[basic], tight, meter)
        meter.spend(100_000 + 10 * len(local.goods) + 40 * len(place))

    @property
    def finished(self) -> bool:
        return bool(self.trail.at.done or self.state.progress.bounded)

    def basis(self) -> tuple[Ints, Ints]:
        lp = self.lp
        return self.order[lp.basic[: lp.at.n_basic]], lp.tight[: lp.at.n_slots].copy()

    def ranking(self) -> tuple[Ints, Floats]:
        """The live bids by falling value, then by reduced cost, and their values."""
        lp = self.lp
        values = np.zeros(len(self.order))
        values[lp.basic[: lp.at.n_basic]] = lp.value[: lp.at.n_basic]
        live = numbers(lp.column_of >= 0)
        values[live[lp.side[lp.column_of[live]] < 0]] = 1.0
        ranked = live[np.lexsort((lp.reduced[lp.column_of[live]], -values[live].round(6)))]
        return self.order[ranked], values[ranked]


class Builder:
    """The solving of the root, over as many jobs as it takes. Any agent may run the next one.

    A `plain` one reports only the bound, since the board would rule out bids by its prices.
    """

    def __init__(
        self,
        alive: Ints,
        previous: Relaxation | None,
        cuts: bool,
        witness: Witness | None = None,
        plain: bool = False,
    ) -> None:
        self.relaxation: Relaxation | None = None
        self._alive, self._previous, self._cuts, self._plain = alive, previous, cuts, plain
        self._steps: Generator[None, None, None] | None = None
        self._bound, self._work, self._witness = math.inf, 0, witness
        self._certificate: Certificate = ()
        self.revenue = 0.0  # What it has pruned against.

    def run(self, problem: Problem, meter: Meter, revenue: float, step: float) -> Report:
        """Go on. The report is about the root; `relaxation` is set once there is no more to do."""
        self._meter, self.revenue, self._step = meter, revenue, step
        self._winners: Ints | None = None
        self._prices: Floats | None = None
        self._steps = self._steps or self._build(problem)
        self._work -= int(meter.used[0])
        next(self._steps, None)
        self._work += int(meter.used[0])
        return CertifiedReport(
            winners=self._winners,
            prices=None if self._plain else self._prices,
            priced=self.relaxation is not None and not self._plain,
            bound=self._bound,
            certificate=self._certificate,
        )

    def _build(self, problem: Problem) -> Generator[None, None, None]:
        base, goods = restrict(problem, self._alive)
        basic, tight, self._goods = NO_BIDS, NO_BIDS, goods
        if self._previous is not None:
            basic = numbers(np.isin(self._alive, self._previous.basic))
            tight = numbers(np.isin(goods, self._previous.tight))
        root = RootTableau(base, basic, tight, self._meter)
        root.state.progress.plain = self._plain
        for _ in self._solve(root):
            self._prices = np.zeros(problem.n_goods)
            self._prices[goods] = root.lp.by_good[: len(goods)]
            if not root.finished:
                yield
        basic, tight = root.basis()
        if self._cuts and len(self._alive) <= MAX_CUT_BIDS:
            root = yield from self._add_cuts(base, root)
        frame = np.empty(save_node(root.lp, np.empty(0), self._meter))
        save_node(root.lp, frame, self._meter)
        self.relaxation = Relaxation(
            problem=root.lp.problem,
            demand=root.lp.demand,
            names=self._alive[root.order],
            frame=frame,
            pricing=self._pricing(root),
            basic=self._alive[basic],
            tight=goods[tight],
            bound=float(root.trail.at.bound),
            tried_cuts=self._cuts,
            plain=self._plain,
            work=self._work + int(self._meter.used[0]),
        )

    def _pricing(self, root: RootTableau) -> Pricing:
        return Pricing(self._goods, root.lp.by_good[: root.lp.problem.n_goods].copy(), root.cuts)

    def _solve(self, root: RootTableau) -> Generator[None, None, None]:
        """Yields each time that the kernel returns."""
        at, names = root.trail.at, self._alive[root.order]
        watch(root.trail, self._witness, names)
        while not root.finished:
            at.incumbent, at.step, at.n_best = self.revenue, self._step, -1
            at.cutoff = cutoff_of(self.revenue, self._step)
            search(root.lp, root.state, root.trail, self._meter)
            raise_any_flaw(root.trail, names)
            if at.bound < self._bound:
                self._bound, self._certificate = float(at.bound), (self._pricing(root),)
            if at.n_best >= 0:
                self._winners = names[root.trail.best[: at.n_best]]
                self.revenue = float(at.incumbent)
            yield

    def _as_cuts(self, cliques: list[Ints]) -> Demand:
        cuts = lists_of([self._alive[clique] for clique in cliques])
        if self._witness is not None:
            held = np.add.reduceat(
                self._witness.holds[cuts.bids].astype(np.int64), cuts.starts[:-1]
            )
            if held.max() > 1:
                raise AuditError(f"a cut lets only one of {held.max()} of the witness's bids win")
        return cuts

    def _add_cuts(self, base: Problem, plain: RootTableau) -> Generator[None, None, RootTableau]:
        root = plain
        cliques: list[Ints] = []
        for _ in range(CUT_ROUNDS):
            if root.trail.at.done:
                break
            found = find_cliques(base, *root.ranking(), CUTS_PER_ROUND, self._meter)
            if not found:
                break
            basic, tight = root.basis()
            binding = np.sort(tight[tight >= base.n_goods]) - base.n_goods
            cliques = [cliques[index] for index in binding] + found
            still_tight = np.arange(base.n_goods, base.n_goods + len(binding), dtype=np.int32)
            tight = np.append(tight[tight < base.n_goods], still_tight)
            before = root.trail.at.bound
            root = RootTableau(with_cuts(base, cliques), basic, tight, self._meter)
            root.cuts = self._as_cuts(cliques)
            for _ in self._solve(root):
                if self._meter.exhausted:
                    yield
            if before - root.trail.at.bound < ROUND_WORTH * (before - self.revenue):
                break
        before = plain.trail.at.bound
        return (
            root if before - root.trail.at.bound > CUTS_WORTH * (before - self.revenue) else plain
        )
