"""Puts a conflict into one sentence, under the user's names for lots and bidders."""

from collections.abc import Hashable, Iterator

import numpy as np

from bidboard.agents.auctioneer.conflict import Conflict
from bidboard.agents.solving.answer import MOST_NAMED, listed
from bidboard.market.allocation import supply_of
from bidboard.market.arrays import Ints
from bidboard.market.auction import Auction
from bidboard.market.bids.rule_table import RULES
from bidboard.market.model import Model
from bidboard.market.money import money
from bidboard.market.multiunit import askers


def cause_of(conflict: Conflict, auction: Auction, model: Model) -> str:
    first_limit = auction.n_goods + auction.n_dummies
    lots, groups, limits = np.split(
        conflict.goods, np.searchsorted(conflict.goods, [auction.n_goods, first_limit])
    )
    clauses = [
        *_limits(auction, [model.limits[good - first_limit] for good in limits.tolist()]),
        *_groups(auction, model, groups, conflict.bids),
        *_decided(auction, conflict),
    ]
    cause = f"no choice of bids {_purchase(auction, lots)}"
    cause += f", given that {'; '.join(clauses)}" * bool(clauses)
    return cause + " (the search for a shorter list was not finished)" * (not conflict.irreducible)


def _purchase(auction: Auction, lots: Ints) -> str:
    if not len(lots):
        return "is allowed"
    names, supply = [_name("lot", auction.good_names[g]) for g in lots], supply_of(auction)[lots]
    if (supply == 1).all():
        return f"buys {'each of ' * (len(lots) > 1)}{listed(names, ' and ')} exactly once"
    amounts = [f"{units:,.0f} of {name}" for units, name in zip(supply, names, strict=True)]
    return f"buys exactly {listed(amounts, ' and ')}"


def _limits(auction: Auction, limits: list[tuple[str, int]]) -> Iterator[str]:
    """Bidders with the same limit share a clause."""
    alike: dict[str, dict[float, list[str]]] = {}
    for rule, bidder in limits:
        most = float(getattr(auction.rules, rule)[bidder])
        name = _name("bidder", auction.bidder_names[bidder])
        alike.setdefault(rule, {}).setdefault(most, []).append(name)
    for rule, by_amount in alike.items():
        for most, names in list(by_amount.items())[:MOST_NAMED]:
            yield f"{listed(names, ' and ')} {_allowance(rule, most, len(names) > 1)}"
        if more := sum(map(len, list(by_amount.values())[MOST_NAMED:])):
            yield f"{more:,} more {'bidders have' if more > 1 else 'bidder has'} such a limit"


def _allowance(rule: str, most: float, several: bool) -> str:
    if RULES[rule].kind == "money":
        return f"{'each have' if several else 'has'} a budget of {money(most, exact=True)}"
    what = RULES[rule].counts + "s" * (most != 1)
    return f"may {'each ' * several}win at most {most:,.0f} {what}"


def _groups(auction: Auction, model: Model, groups: Ints, mattering: Ints) -> Iterator[str]:
    for group in groups[:MOST_NAMED]:
        bids = np.intersect1d(askers(model.problem)[model.problem.goods == group], mattering)
        if len(bids) > 1:
            owners = np.unique(auction.bidders[bids])
            whose = f" from {_name('bidder', auction.bidder_names[owners[0]])}"
            yield f"{_bids(bids)}{whose * (len(owners) == 1)} exclude each other"
    if more := len(groups[MOST_NAMED:]):
        yield f"the bids in {more:,} more group{'s' * (more > 1)} exclude each other"


def _decided(auction: Auction, conflict: Conflict) -> Iterator[str]:
    excluded = np.isin(conflict.barred, auction.rules.may_not_win)
    for bids, of_one, of_several in (
        (conflict.accepted, "must win", "must win"),
        (conflict.barred[excluded], "may not win", "may not win"),
        (conflict.barred[~excluded], "misses its reserve", "miss their reserves"),
    ):
        if len(bids):
            yield f"{_bids(bids)} {of_several if len(bids) > 1 else of_one}"


def _bids(bids: Ints) -> str:
    return f"bid{'s' * (len(bids) > 1)} {listed([str(bid) for bid in bids], ' and ')}"


def _name(kind: str, name: Hashable) -> str:
    """A bare number could be taken for a quantity or a bid."""
    text = str(name)[:40]
    return text if any(letter.isalpha() for letter in text) else f"{kind} {text}"
