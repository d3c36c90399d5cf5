"""Auctions with rules: the time to a proof, or else what was found and the gap that is left."""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from numpy.random import Generator

import bidboard
from benchmarks.common import (
    PEERS,
    Answer,
    Limit,
    Paths,
    Peers,
    Repeats,
    Seed,
    as_cases,
    cases,
    contest,
    heading,
    print_ratios,
    row,
)
from bidboard import Auction, Bid


def _owned(rng: Generator, name: str, goods: int, bids: int) -> Auction:
    """A distribution's bundles, at whole prices, dealt to bidders with twenty bids each."""
    drawn = bidboard.generate(name, goods=goods, bids=bids, seed=int(rng.integers(1 << 30)))
    scale = 1000 / drawn.prices.mean()
    return Auction.from_bids(
        Bid(np.ceil(scale * bid.price), bid.goods, int(rng.integers(bids // 20 + 1)))
        for bid in drawn
    )


def budgets(rng: Generator, size: int) -> Auction:
    auction = _owned(rng, "regions", size // 8 + 4, size)
    return auction.with_rules(budgets=rng.integers(300, 1500, len(auction.bidder_names)).tolist())


def lots(rng: Generator, size: int) -> Auction:
    return _owned(rng, "paths", size // 4 + 4, size).with_rules(max_lots=6, max_wins=2)


def spectrum(rng: Generator, size: int) -> Auction:
    """Ten bidders, with XOR bids for some blocks in each of eight bands."""
    supply, worth, bids = rng.integers(4, 25, 8), rng.uniform(50, 400, 8), []
    for bidder in range(10):
        taste = worth * rng.uniform(0.6, 1.4, 8)
        for _ in range(size // 2):
            blocks = rng.integers(0, supply // 3 + 2) * (rng.random(8) < 0.7)
            price = round(float(taste @ blocks**0.9) * rng.uniform(0.95, 1.05))
            bids.append(
                Bid(price, {band: n for band, n in enumerate(blocks.tolist()) if n}, bidder)
            )
    return Auction.from_bids(bids, xor=True).with_rules(supply=dict(enumerate(supply.tolist())))


def courses(rng: Generator, size: int) -> Auction:
    """Each student has five XOR schedules of four courses, and the popular courses fill up."""
    appeal = rng.lognormal(0, 0.7, size // 25 + 4)
    bids = [
        Bid(
            int(rng.integers(50, 101)),
            rng.choice(len(appeal), 4, False, appeal / appeal.sum()).tolist(),
            n // 5,
        )
        for n in range(2 * size)
    ]
    return Auction.from_bids(bids, xor=True).with_rules(supply=20)


def decay(rng: Generator, size: int) -> Auction:
    """Bids for a few units of a few goods, after Leyton-Brown, Shoham and Tennenholtz."""
    supply, bids = rng.integers(1, 12, size // 20 + 4), []
    for _ in range(size):
        goods = rng.permutation(len(supply))[: rng.geometric(0.35)]
        units = np.minimum(rng.geometric(0.5, len(goods)), supply[goods])
        price = np.rint(100 * units.sum() * rng.uniform(0.5, 1.5))
        bids.append(Bid(price, dict(zip(goods.tolist(), units.tolist(), strict=True))))
    auction = Auction.from_bids(bids)
    return auction.with_rules(supply=supply[list(map(int, map(str, auction.good_names)))].tolist())


def routes(rng: Generator, size: int) -> Auction:
    """A tender for neighbouring routes, in which no operator may win more than a sixth."""
    base, skill, bids = rng.uniform(500, 2000, size // 16 + 12), rng.uniform(0.9, 1.1, 12), []
    for number in range(size + len(base)):
        near = (number + rng.permutation(10)[: rng.integers(1, 6)]) % len(base)
        chosen, operator = (
            near if number < size else np.array([number - size]),
            int(rng.integers(12)),
        )
        cost = base[chosen].sum() * skill[operator] * len(chosen) ** -0.05 * rng.uniform(0.95, 1.05)
        bids.append(Bid(np.rint(cost), chosen.tolist(), operator))
    return Auction.from_bids(bids).with_rules(tender=True, max_lots=len(base) // 6 + 1)


KINDS: dict[str, Callable[[Generator, int], Auction]] = {
    make.__name__: make for make in (budgets, lots, spectrum, courses, decay, routes)
}


def rules(
    paths: Paths,
    *,
    peers: Peers = PEERS,
    tender: Annotated[bool | None, "the files are tenders"] = None,
    limit: Limit = 10.0,
    repeats: Repeats = 3,
    scale: Annotated[float, "of the generated auctions"] = 1.0,
    seed: Seed = 1,
) -> None:
    """A peer that runs out of time counts as taking the limit."""
    heading("auction", "bidboard", *peers, "ratio")
    ratios, size = [], int(1000 * scale)
    drawn = ((f"{name}.json", KINDS[name](np.random.default_rng(seed), size)) for name in KINDS)
    for case in cases(paths, tender=tender) if paths else as_cases(drawn):
        runs, rivals = contest(case, limit, repeats, peers)
        runs.sort(key=lambda a: (a.seconds if a.proved else limit, -a.revenue))
        median = runs[len(runs) // 2]
        ratio = min((a.seconds for a in rivals if a.proved), default=limit) / median.seconds
        ratios += [ratio] if any(a.proved for a in (median, *rivals)) else []
        row(case.name, *map(_cell, (median, *rivals)), ratio if median.proved else "")
    print_ratios("Ratio where any proved", ratios)


def _cell(answer: Answer) -> str:
    if answer.proved:
        return f"{answer.seconds:.3g} s"
    if not np.isfinite(answer.revenue):
        return "nothing"
    return f"{abs(answer.revenue):,.0f}, gap {answer.gap:.1%}"
