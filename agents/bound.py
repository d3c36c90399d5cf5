"""Bound an auction's revenue, without searching."""

import functools
import math
import time
from collections.abc import Callable
from typing import Any, Literal, Unpack

import attrs
import numpy as np
import trio

from bidboard.agents.roles.ad3.feasible import feasible_revenue
from bidboard.agents.roles.ad3.relax import Relaxer
from bidboard.agents.roles.local.greedy import best_greedy
from bidboard.agents.runtime.blocking import run_blocking, stopping_on
from bidboard.agents.solving.answer import why_forced_bids_fail
from bidboard.agents.solving.presolve.multiunit import simplified
from bidboard.agents.solving.presolve.reduce import presolve, unreduced
from bidboard.agents.solving.presolve.repeats import presolve_if_repeated
from bidboard.agents.team.cast import may_have_units
from bidboard.market.arrays import NO_BIDS
from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions, read_options
from bidboard.market.checks import check_names, check_number, plain_numbers
from bidboard.market.cpus import usable_cpus
from bidboard.market.errors import InputError, unknown
from bidboard.market.exits import exit_safely
from bidboard.market.files.door import Source, as_auction
from bidboard.market.jit import load_kernels
from bidboard.market.jit.meter import Meter, new_meter
from bidboard.market.model import Model
from bidboard.market.multiunit import MultiUnit, repriced
from bidboard.market.problem import Problem, all_bids, ratio_bound

METHODS = ("ad3", "lp", "trv")
STALLED_AFTER = 30_000  # AD3 iterations in which the gap does not halve.


@attrs.frozen(kw_only=True)
class Bound:
    """What `bound` returns. Both of its bounds hold whenever the method stops.

    Attributes:
        upper_bound: No allocation earns more than this.
        lower_bound: The revenue of one solution in which bids may win in fractions, so the linear
            relaxation is worth at least this. It may be more than any real allocation earns.
        iterations: How many steps the method took.
        seconds: How long it took.
    """

    upper_bound: float
    lower_bound: float
    iterations: int
    seconds: float

    @property
    def gap(self) -> float:
        """The distance between the two bounds, as a share of the upper one."""
        return max(1 - self.lower_bound / self.upper_bound, 0.0) if self.upper_bound else 0.0

    def to_dict(self) -> dict[str, Any]:
        """What `bidboard bound --json` prints."""
        return {**attrs.asdict(self), "gap": self.gap}


class BoundOptions(ReadOptions, total=False):
    """The keyword arguments of `bound` and `bound_async`, besides the rules and options for
    reading.

    Args:
        method: "ad3", the default, solves the linear relaxation with the iterative method AD³. "lp"
            solves it with the simplex method. "trv" gives a quick, loose bound: it adds up, for
            each good, the best price per good that any bid offers.
        tolerance: AD³ stops at this gap between the two bounds. The default is 1e-4. AD³ works in
            single precision, so it may stop short of a tolerance below 1e-6. The command then
            warns.
        threads: How many threads AD³ uses. The default, and the most, is one for each CPU. With small
            bundles more threads gain little, since each iteration is so short.
        plain: Run AD³ as it was published, on all the bids and with no acceleration. The default is
            False.
        time_limit: Return the bounds so far after this many seconds. By default there is no limit.

    Dominated bids and redundant goods are dropped first, which does not change the relaxation's
    value. For AD³ on a large auction, that is done only if a tenth of the bids repeat a bundle.
    `plain` and "trv" take the auction as it is.

    "lp" has no limit of size. Past 1,536 goods it runs HiGHS's dual simplex method, starting from
    AD³'s prices. That can take minutes where bundles overlap at random, and may overstay the time
    limit by a second. The command warns if it stalls.

    With several units of a good, or limits on bidders, "ad3" runs a primal-dual first-order method,
    "lp" always runs HiGHS, and "trv" sells each good to its best offers for a unit.
    """

    method: Literal["ad3", "lp", "trv"]
    tolerance: float
    threads: int | None
    plain: bool
    time_limit: float | None


_Bounds = tuple[float, float, int]  # The upper and the lower one, and the iterations.
_Method = Callable[[Problem, Meter], _Bounds]


def bound(auction: Auction | Source, **options: Unpack[BoundOptions]) -> Bound:
    """Find a revenue that no allocation can exceed, without searching for winners. Returns a
    `Bound`.

    It takes an `Auction` or the path of a file. By default it solves the linear relaxation, which
    is the same auction with bids allowed to win in fractions. Ctrl-C raises `Interrupted`.

    A tender is refused. To bound its cost, call `solve` with a time limit and read `lower_bound`.
    """
    options = plain_numbers(options)
    bounds = _prepare(auction, options)
    return run_blocking(lambda stop: _bound(bounds, options.get("time_limit"), stop))


async def bound_async(
    auction: Auction | Source, *, stop: trio.Event | None = None, **options: Unpack[BoundOptions]
) -> Bound:
    """The same as `bound`, for trio programs. Setting `stop` ends it with the bounds so far."""
    options = plain_numbers(options)
    bounds = await trio.to_thread.run_sync(_prepare, auction, options)
    return await _bound(bounds, options.get("time_limit"), stop)


def _prepare(source: Auction | Source, options: BoundOptions) -> Callable[[Meter], _Bounds]:
    """All that happens before the clock starts. Returns the work that is timed."""
    check_names("bound", options, BoundOptions.__annotations__)
    name, tolerance = options.get("method", "ad3"), options.get("tolerance", 1e-4)
    check_number("tolerance", tolerance, 0, 1)
    threads = usable_cpus()
    if (wanted := options.get("threads")) is not None:
        check_number("threads", wanted, 1, whole=True)
        threads = min(threads, wanted)
    if options.get("time_limit") is not None:
        check_number("time_limit", options["time_limit"], 0)
    if name not in METHODS:
        raise unknown("method", str(name), METHODS)
    auction, plain = as_auction(source, **read_options(options)), options.get("plain", False)
    if auction.rules.tender:
        raise InputError("bound is for sales; solve with a time limit gives a tender's lower_bound")
    if cause := why_forced_bids_fail(auction):
        raise InputError(cause)
    by_ad3: _Method = functools.partial(_by_ad3, tolerance, threads, plain)
    single = several = _simplex() if name == "lp" else _by_trv if name == "trv" else by_ad3
    if may_have_units(auction) and name != "trv":
        from bidboard.agents.roles.multiunit.whole import by_first_order, by_simplex

        several = by_simplex if name == "lp" else functools.partial(by_first_order, tolerance)
    load_kernels()
    thorough = presolve if name == "lp" else presolve_if_repeated
    reduce = unreduced if name == "trv" or plain else thorough

    def bounds(meter: Meter) -> _Bounds:
        model = Model.of(auction)
        remainder = model.remainder()
        assert remainder is not None
        whole = repriced(remainder[0], model.values * remainder[1])
        winners, left = (
            simplified(whole, meter) if isinstance(whole, MultiUnit) else reduce(whole, meter)
        )
        method = several if isinstance(left.problem, MultiUnit) else single
        upper, lower, iterations = method(left.problem, meter) if len(left.bids) else (0.0, 0.0, 0)
        forced, sure = model.value_of(model.accepted), math.fsum(whole.prices[winners].tolist())
        return forced + (sure + upper), forced + (sure + lower), iterations

    return bounds


async def _bound(
    bounds: Callable[[Meter], _Bounds], time_limit: float | None, stop: trio.Event | None
) -> Bound:
    began, meter = time.perf_counter(), new_meter()

    def halt() -> None:
        meter.stop[0] = 1

    async with stopping_on(stop, halt, math.inf if time_limit is None else time_limit):
        upper, lower, iterations = await trio.to_thread.run_sync(exit_safely, bounds, meter)
    seconds = time.perf_counter() - began
    return Bound(
        upper_bound=upper, lower_bound=min(lower, upper), iterations=iterations, seconds=seconds
    )


def _by_ad3(tolerance: float, threads: int, plain: bool, problem: Problem, meter: Meter) -> _Bounds:
    relaxer = Relaxer(problem, all_bids(problem), meter, threads=threads, plain=plain)
    halved_at, gap = 0, 1.0
    try:
        while relaxer.gap > tolerance and not meter.exhausted:
            relaxer.step(meter, tolerance)
            if relaxer.gap < gap / 2:
                halved_at, gap = relaxer.iterations, relaxer.gap
            if relaxer.iterations > halved_at + STALLED_AFTER:
                break
    finally:
        relaxer.close()
    return relaxer.upper, relaxer.lower, relaxer.iterations


def _by_trv(problem: Problem, meter: Meter) -> _Bounds:
    winners = best_greedy(problem, meter, all_bids(problem))
    return ratio_bound(problem, all_bids(problem)), float(problem.prices[winners].sum()), 1


def _simplex() -> _Method:
    """Its kernels are the slowest to compile, so they are imported only when asked for."""
    from bidboard.agents.roles.cut.whole import solve_relaxation
    from bidboard.agents.roles.lp.relaxation import RootTableau
    from bidboard.agents.roles.lp.search import search
    from bidboard.agents.roles.lp.tableau import MAX_TIGHT

    def by_simplex(problem: Problem, meter: Meter) -> _Bounds:
        if min(problem.n_goods, len(problem.prices)) > MAX_TIGHT:
            return solve_relaxation(problem, meter)
        root = RootTableau(problem, NO_BIDS, NO_BIDS, meter)
        root.trail.at.incumbent, root.trail.at.cutoff = math.inf, -math.inf  # Prune nothing.
        search(root.lp, root.state, root.trail, meter)
        bids, values = root.ranking()
        lower = feasible_revenue(problem, bids, np.maximum(values, 0.0))
        return float(root.trail.at.bound), lower, int(root.lp.at.pivots)

    return by_simplex
