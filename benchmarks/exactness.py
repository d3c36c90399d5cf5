"""Checks optima and bounds against SciPy's MILP solver, on seeded auctions of many shapes."""

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np
from scipy import optimize, sparse

import bidboard

TEAMS: tuple[dict[str, Any], ...] = (
    {},
    {"agents": 5},
    {"roles": "lp", "agents": 3, "presolve": False},
    {"roles": "lp,core,ad3", "policy": "fixed", "agents": 4},
    {"roles": "clique,tighten,ad3", "policy": "fixed", "agents": 4},
    {"roles": "lp,nag,nag,nag,nag,nag", "policy": "fixed", "agents": 6},
    {"roles": "trv,lp,clique,tighten", "policy": "fixed", "agents": 4},
    {"roles": "core,ad3,greedy"},
    {"roles": "lp,clique,trv,core,nag,tighten,ad3", "policy": lambda: Restless(), "agents": 3},
)


class Restless:
    """Switches at random, so that every role takes over nodes from every other."""

    def choose(self, view: bidboard.View) -> str:
        return view.ready[view.rng.integers(len(view.ready))]

    def learn(self, outcome: bidboard.Outcome) -> None:
        pass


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


def oracle(auction: bidboard.Auction, seconds: float = 5.0) -> tuple[float, float]:
    """The revenue of HiGHS's allocation, and its bound."""
    matrix = sparse.csc_array((np.ones(len(auction.goods)), auction.goods, auction.starts))
    scale = auction.prices.max() / 1e4
    found = optimize.milp(
        -auction.prices / scale,
        integrality=np.ones(auction.n_bids, np.int32),
        bounds=optimize.Bounds(0, 1),
        constraints=optimize.LinearConstraint(matrix.copy(), ub=1),
        options={"mip_rel_gap": 0, "time_limit": seconds},
    )
    if found.x is None or found.mip_dual_bound is None:
        return 0.0, math.inf
    revenue = bidboard.Allocation(auction, np.flatnonzero(found.x > 0.5)).revenue
    return revenue, -found.mip_dual_bound * scale


def check(seed: int) -> tuple[int, list[str]]:
    """How many of two teams proved this seed's auction, and what was wrong."""
    auction = random_auction(seed)
    revenue, bound = oracle(auction)
    proved, wrong = 0, []
    for team, clock in ({}, "wall"), (TEAMS[seed % len(TEAMS)], "simulated"):
        options: dict[str, Any] = {"clock": clock, "time_limit": 0.3, "seed": seed, **team}
        result = bidboard.solve(auction, **options)
        proved += result.status == "optimal"
        if (
            result.faults
            or result.upper_bound < revenue * (1 - 2e-9)
            or result.revenue > bound * (1 + 1e-6)
        ):
            found = f"{result.status} {result.revenue} <= {result.upper_bound} {result.faults}"
            wrong.append(f"seed {seed}, {options}: {found}; HiGHS {revenue} <= {bound}")
    for method in "ad3", "lp", "trv":
        if bidboard.bound(auction, method=method).upper_bound < revenue * (1 - 1e-12):
            wrong.append(f"seed {seed}: the {method} bound is below {revenue}")
    return proved, wrong


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--count", type=int, default=3000)
    parser.add_argument("--first-seed", type=int, default=0)


def run(arguments: argparse.Namespace) -> None:
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.count)
    proofs = errors = 0
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for proved, wrong in pool.map(check, seeds, chunksize=10):
            proofs, errors = proofs + proved, errors + len(wrong)
            for line in wrong:
                print(line, flush=True)
    print(
        f"{len(seeds)} auctions, {2 * len(seeds)} solves, {proofs} proved optimal, {errors} wrong"
    )
    raise SystemExit(errors > 0)
