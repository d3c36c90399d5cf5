"""Checks optima and bounds: on small auctions against SciPy's MILP solver, on large ones by audit."""

import contextlib
import functools
import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from scipy import optimize, sparse

import bidboard
from benchmarks.audits import (
    FirstReady,
    Handing,
    Racing,
    Restless,
    Roaming,
    Tally,
    audit,
    eager_folding,
    eager_splitting,
    on_a_network,
)
from benchmarks.buildings import any_building
from benchmarks.common import cases, files_in, heading, program_of, row
from benchmarks.families import FAMILIES, ranked_prices
from benchmarks.units import any_units

FEWEST_BIDS, MOST_BIDS = 500, 20_000
SECONDS = (0.1, 0.3, 1.0)  # Simulated time for one audited solve.
TEAMS: tuple[dict[str, Any], ...] = (
    {},
    {"agents": 5},
    {"roles": "lp,clique", "policy": Handing, "tuning": {"cheap_branch": 100}},
    {"roles": "lp", "agents": 3, "presolve": False},
    {"roles": "lp,exact,ad3", "policy": "fixed", "agents": 4},
    {"roles": "clique,tighten,ad3", "policy": "fixed", "agents": 4},
    {"roles": "lp,nag,nag,nag,nag,nag", "policy": "fixed", "agents": 6},
    {"roles": "trv,lp,clique,tighten", "policy": "fixed", "agents": 4},
    {"roles": "core,exact,tabu,sa,ghc,ad3", "time_limit": 0.01},
    {"roles": "lp,clique,trv,core,nag,tighten,ad3,sweep", "policy": Restless, "agents": 3},
    {"roles": "trv", "agents": 1},
    {"roles": "sweep,clique", "policy": "fixed"},
    {"roles": "trv,clique,lp,nag,tighten,ad3,exact,ghc", "policy": Racing, "agents": 3},
    {"policy": "adaptive-blind", "roles": "trv,clique,lp"},
    {"roles": "cut", "agents": 1},
    {"roles": "cut", "agents": 3, "presolve": False},
    {"roles": "cut,swap,trv,tighten", "policy": Restless, "agents": 3},
    {"roles": "lp-plain,nag,nag,nag,nag", "policy": "fixed", "agents": 5, "presolve": False},
    {"roles": "lp-plain,lp,trv,nag,tighten,ad3", "policy": Restless, "agents": 3},
    {"roles": "lp-plain,lp,clique,nag,ad3", "policy": Racing, "agents": 3},
    {"roles": "lp,clique,trv,cut,nag,tighten,ad3", "policy": Roaming, "agents": 3},
    {"roles": "lagrange,lp", "policy": FirstReady, "agents": 1, "presolve": False},
    {"roles": "lagrange,clique,ad3,swap", "policy": Restless, "agents": 3},
)
UNITS_TEAMS: tuple[dict[str, Any], ...] = (
    {},
    {"roles": "lp", "agents": 1},
    {"roles": "lp", "agents": 4, "presolve": False},
    {"roles": "lp,core,tabu,ad3,clique", "policy": Restless, "agents": 3},
    {"roles": "lp,ad3,core", "policy": Roaming, "agents": 3},
)


def random_auction(seed: int) -> bidboard.Auction:
    """40 to 300 bids: scattered, on runs of goods, or in separate markets; with ties, or wild prices."""
    rng = np.random.default_rng(seed)
    n_goods, n_bids = int(rng.integers(12, 70)), int(rng.integers(40, 300))
    usual = float(rng.choice([2, 3, 4, 6, 10]))
    sizes = np.full(n_bids, usual) if rng.random() < 0.3 else 1 + rng.exponential(usual, n_bids)
    sizes = sizes.clip(1, n_goods // 2).astype(int)
    layout, markets = rng.integers(3), int(rng.choice([1, 1, 1, 3]))
    prices = [
        sizes * rng.uniform(1, 1000, n_bids),
        sizes * rng.uniform(0.95, 1.05, n_bids),
        rng.integers(1, 4, n_bids) * 1.0,
        sizes + rng.integers(0, 2, n_bids) * 1.0,
        np.sqrt(sizes),
        10 ** rng.uniform(-6, 12, n_bids),
    ][rng.integers(6)] * 10.0 ** rng.integers(-5, 6)
    xor = rng.random() < 0.4
    bids = []
    for index, size in enumerate(sizes.tolist()):
        if layout == 0:
            goods = rng.choice(n_goods, size, replace=False)
        else:
            spread = size if layout == 1 else 2 * size
            goods = (rng.integers(n_goods) + rng.choice(spread, size, replace=False)) % n_goods
        bidder = index // 4
        goods = goods + n_goods * (bidder % markets)
        bids.append(bidboard.Bid(prices[index], goods.tolist(), bidder, 0 if xor else None))
    return bidboard.Auction.from_bids(bids)


def oracle(
    auction: bidboard.Auction, seconds: float = 5.0, presolve: bool = True
) -> tuple[bidboard.Allocation, float]:
    """HiGHS's allocation, and its bound."""
    rows = program_of(auction)
    shape = len(rows["upper"]), auction.n_bids
    matrix = sparse.csc_array((rows["quantities"], rows["goods"], rows["starts"]), shape)
    scale = auction.prices.max() / 1e4
    found = optimize.milp(
        -auction.prices / scale,
        integrality=np.ones(auction.n_bids, np.int32),
        bounds=optimize.Bounds(0, 1),
        constraints=optimize.LinearConstraint(matrix.copy(), ub=rows["upper"]),
        options={"mip_rel_gap": 0, "time_limit": seconds, "presolve": presolve},
    )
    if found.x is None or found.mip_dual_bound is None:
        return bidboard.Allocation(auction, []), math.inf
    allocation = bidboard.Allocation(auction, np.flatnonzero(found.x > 0.5))
    return allocation, -found.mip_dual_bound * scale


def check(seed: int) -> Tally:
    auction = random_auction(seed)
    best, bound = oracle(auction)
    tally = _check_teams(auction, best, bound, seed)
    for method in "ad3", "lp", "trv":
        if bidboard.bound(auction, method=method).upper_bound < best.revenue * (1 - 1e-12):
            tally.wrong.append(f"seed {seed}: the {method} bound is below {best.revenue}")
    return tally


def check_building(seed: int, most_bids: int = 200) -> Tally:
    """Three times in four, the teams split wherever they can."""
    rng = np.random.default_rng(seed)
    auction = any_building(rng, *rng.integers((most_bids // 4, 4), (most_bids, most_bids // 4)))
    eager = eager_splitting(int(rng.choice([0, 3, 20])), float(rng.choice([3e-6, 2e-5])))
    with eager if seed % 4 else contextlib.nullcontext():
        return _check_teams(auction, *oracle(auction), seed)


def check_sparse(seed: int) -> Tally:
    """Small enough for the oracle, and folded like a large one."""
    rng = np.random.default_rng(seed)
    auction, _ = FAMILIES["sparse"](rng, int(rng.integers(10, 250)))
    with eager_folding():
        return _check_teams(auction, *oracle(auction), seed)


def check_units(seed: int) -> Tally:
    """Goods with several units. Two times in three, the teams split wherever they can."""
    auction = any_units(np.random.default_rng(seed))
    with eager_splitting() if seed % 3 else contextlib.nullcontext():
        return _check_teams(auction, *oracle(auction), seed, UNITS_TEAMS)


def whole_auction(seed: int) -> bidboard.Auction:
    """One to three markets of up to 14 goods, whose revenue is from 10^9 to 4 * 10^15."""
    rng = np.random.default_rng(seed)
    markets, n_goods = int(rng.choice([1, 1, 3])), int(rng.integers(6, 15))
    sizes = rng.integers(rng.integers(1, 3), 5, markets * int(rng.integers(15, 100)))
    prices = ranked_prices(rng, sizes, range(9, 15 if markets == 1 else 14))
    return bidboard.Auction.from_bids(
        bidboard.Bid(price, (rng.choice(n_goods, size, False) + 14 * (bid % markets)).tolist())
        for bid, (price, size) in enumerate(zip(prices, sizes, strict=True))
    )


def whole_optimum(auction: bidboard.Auction) -> tuple[int, tuple[int, ...]]:
    """The revenue and the winners, in integers. The first good that is left is sold, or not."""
    by_first: dict[int, list[tuple[int, int, int]]] = {}
    for index, bid in enumerate(auction):
        mask = sum(1 << good for good in bid.goods if isinstance(good, int))
        by_first.setdefault(mask & -mask, []).append((index, int(bid.price), mask))

    @functools.cache
    def best(left: int) -> tuple[int, tuple[int, ...]]:
        options = [best(left & left - 1) if left else (0, ())]
        for index, price, mask in by_first.get(left & -left, ()):
            if mask & left == mask:
                revenue, winners = best(left & ~mask)
                options.append((revenue + price, (*winners, index)))
        return max(options)

    return best((1 << 3 * 14) - 1)


def check_whole(seed: int, teams: Sequence[dict[str, Any]] = ()) -> Tally:
    """HiGHS has tolerances of its own, so the last digits are checked in integers."""
    auction, tally = whole_auction(seed), Tally()
    optimum, winners = whole_optimum(auction)
    for team in teams or ({}, TEAMS[seed % len(TEAMS)]):
        options = {"clock": "simulated", "time_limit": 1.0, "seed": seed, **team}
        tally.solves += 1
        try:
            with (eager_splitting, eager_folding, contextlib.nullcontext)[seed % 3]():
                result = bidboard.solve(auction, witness=winners, **options)
        except bidboard.AuditError as error:
            tally.wrong.append(f"seed {seed}, {options}: {error}")
            continue
        tally.proved += result.status == "optimal"
        if result.faults or not result.revenue <= optimum <= result.upper_bound + 0.25:
            found = f"{result.status} {result.revenue} <= {result.upper_bound} {result.faults}"
            tally.wrong.append(f"seed {seed}, {options}: {found}; the optimum is {optimum}")
    return tally


def _check_teams(
    auction: bidboard.Auction,
    best: bidboard.Allocation,
    bound: float,
    seed: int,
    teams: Sequence[dict[str, Any]] = TEAMS,
) -> Tally:
    """The default team; another that is audited with the oracle's allocation; and that on a network."""
    tally, audited = Tally(3), {**teams[seed % len(teams)], "witness": best.winners}
    spread = on_a_network(audited, np.random.default_rng(seed))
    for team, clock in ({}, "wall"), (audited, "simulated"), (spread, "simulated"):
        options: dict[str, Any] = {"clock": clock, "time_limit": 0.3, "seed": seed, **team}
        try:
            result = bidboard.solve(auction, **options)
        except bidboard.AuditError as error:
            tally.wrong.append(f"seed {seed}, {options}: {error}")
            continue
        tally.proved += result.status == "optimal"
        if result.revenue > bound * (1 + 1e-6):  # HiGHS's presolve can lose the optimum.
            best, bound = oracle(auction, presolve=False)
        if (
            result.faults
            or result.upper_bound < best.revenue * (1 - 2e-9)
            or result.revenue > bound * (1 + 1e-6)
        ):
            found = f"{result.status} {result.revenue} <= {result.upper_bound} {result.faults}"
            tally.wrong.append(f"seed {seed}, {options}: {found}; HiGHS {best.revenue} <= {bound}")
    return tally


def check_large(seed: int, n_bids: int | None = None, seconds: float | None = None) -> Tally:
    """The families take turns. Small sizes are the most common, since more of their proofs end."""
    rng = np.random.default_rng(seed)
    name = list(FAMILIES)[seed % len(FAMILIES)]
    n_bids = n_bids or int(FEWEST_BIDS * (MOST_BIDS / FEWEST_BIDS) ** rng.random() ** 2)
    auction, planted = FAMILIES[name](rng, n_bids)
    limit = seconds or float(rng.choice(SECONDS))
    return audit(f"{name} with {n_bids} bids", auction, planted, seed, limit)


def check_file(path: Path, seed: int) -> Tally:
    try:
        [case] = cases([path])
    except bidboard.InputError as error:
        print(f"skipped: {error}", flush=True)
        return Tally()
    return audit(case.name, case.auction, None, seed, max(SECONDS), case.known_revenue or 0.0)


def exactness(
    paths: Annotated[Sequence[Path], "auction files or folders to audit as well"],
    *,
    count: Annotated[int, "small auctions, against the MILP solver"] = 3000,
    buildings: Annotated[int, "small buildings and corridors, likewise"] = 3000,
    building_bids: Annotated[int, "the most bids in one, 20 or more"] = 200,
    sparse: Annotated[int, "small auctions that presolve folds, likewise"] = 1000,
    units: Annotated[int, "small auctions with several units, likewise"] = 1000,
    whole: Annotated[int, "small auctions with huge whole prices"] = 1000,
    large: Annotated[int, "auctions of 500 to 20,000 bids, audited"] = 200,
    minutes: Annotated[float, "start no auction after this long"] = math.inf,
    first_seed: int = 0,
    workers: Annotated[int | None, "processes (default: one per CPU)"] = None,
) -> None:
    end, files = time.time() + 60 * minutes, [p for given in paths for p in files_in(given)]
    seeds = range(first_seed, first_seed + max(count, buildings, sparse, units, whole, large))
    kinds: dict[str, tuple[Callable[..., Tally], Sequence[object]]] = {
        "files": (functools.partial(check_file, seed=first_seed), files),
        "small": (check, seeds[:count]),
        "buildings": (
            functools.partial(check_building, most_bids=building_bids),
            seeds[:buildings],
        ),
        "sparse": (check_sparse, seeds[:sparse]),
        "units": (check_units, seeds[:units]),
        "whole": (check_whole, seeds[:whole]),
        "large": (check_large, seeds[:large]),
    }
    heading("kind", "auctions", "solves", "proved optimal", "wrong")
    errors = 0
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        for kind, (one_check, subjects) in kinds.items():
            total, auctions = Tally(), 0
            for tally in pool.map(functools.partial(_in_time, end, one_check), subjects):
                total.add(tally)
                auctions += tally.solves > 0
                for line in tally.wrong:
                    print(line, flush=True)
            row(kind, auctions, total.solves, total.proved, len(total.wrong))
            errors += len(total.wrong)
    print(f"\n{errors} wrong")
    if errors:
        raise SystemExit(1)


def _in_time(end: float, one_check: Callable[..., Tally], subject: object) -> Tally:
    return one_check(subject) if time.time() < end else Tally()
