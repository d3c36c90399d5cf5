"""Make a seeded random auction."""

import functools
import importlib
from collections.abc import Callable

import numpy as np

from bidboard.market.auction import Auction
from bidboard.market.checks import check_number, seed_sequence
from bidboard.market.dominance import undominated_bids
from bidboard.market.errors import InputError, unknown
from bidboard.market.generators.draft import Draft, Rng
from bidboard.market.generators.legacy import LEGACY, legacy
from bidboard.market.jit.meter import new_meter
from bidboard.market.problem import all_bids, demand_of, problem_of

_MODULES = {
    "regions": "growth",
    "arbitrary": "growth",
    "paths": "paths",
    "matching": "slots",
    "scheduling": "slots",
    "sunflower": "sunflower",
    "building": "building",
}
DISTRIBUTIONS = (*sorted(LEGACY), *_MODULES)
MAX_GOODS, MAX_BIDS, MAX_EDGES = 100_000, 10_000_000, 200_000_000
MOST_DRAWN = 30_000_000  # Goods in the bids drawn while looking for undominated ones.
_SIZE_SHARES = {"L1": 0.5, "L2": 0.5, "L7": 0.2}


def generate(
    distribution: str, *, goods: int, bids: int, seed: int = 0, dominated: bool = False
) -> Auction:
    """Make a random `Auction`. The same arguments always give the same auction.

    On the command line, this is `bidboard generate paths --goods 256 --bids 1000 -o paths.txt`.

    Args:
        distribution: The name of one of the [distributions](#distributions).
        goods: The number of goods, up to 100,000.
        bids: The exact number of bids, up to 10,000,000.
        seed: The seed for the random choices.
        dominated: Keep dominated bids. A bid is dominated if another offers as much or more for a
            subset of its goods. Some distributions have few bids that are not dominated, and asking
            for more gives an error that says how many there are.
    """
    name = next(
        (known for known in DISTRIBUTIONS if known.lower() == str(distribution).lower()), None
    )
    if name is None:
        raise unknown("distribution", str(distribution), DISTRIBUTIONS)
    check_number("goods", goods, 1, MAX_GOODS, whole=True)
    check_number("bids", bids, 0, MAX_BIDS, whole=True)
    if _SIZE_SHARES.get(name, 0) * goods * bids > MAX_EDGES:
        raise InputError(
            f"{name} would put more than {MAX_EDGES:,} goods in its bundles; ask for less"
        )
    draw = _distribution(name)(goods, np.random.default_rng(seed_sequence(seed)))
    draft = draw(bids)
    batch, drawn = bids, len(draft.goods)
    while not dominated and bids:
        problem = problem_of(draft.auction(goods))
        before = len(draft.prices)
        draft = draft.only(
            undominated_bids(problem, demand_of(problem, all_bids(problem)), new_meter())
        )
        if len(draft.prices) >= bids:
            break
        if drawn > min(MOST_DRAWN, 2000 * bids + 1_000_000):
            raise InputError(
                f"{name} gives only about {len(draft.prices):,} undominated bids on {goods} goods; "
                "ask for fewer, or keep dominated bids"
            )
        batch = max(int(2 * (before - len(draft.prices))), batch // 4 + 10)
        batch = min(batch, max(4 * bids, 20_000))
        more = draw(batch)
        draft, drawn = draft.then(more), drawn + len(more.goods)
    return draft.only(np.arange(len(draft.prices)) < bids).auction(goods)


def _distribution(name: str) -> Callable[[int, Rng], Callable[[int], Draft]]:
    if name in LEGACY:
        return functools.partial(legacy, name)
    module = importlib.import_module(f"bidboard.market.generators.{_MODULES[name]}")
    found: Callable[[int, Rng], Callable[[int], Draft]] = getattr(module, name)
    return found
