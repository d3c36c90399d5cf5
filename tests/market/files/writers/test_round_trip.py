"""What is written as CSV or JSON reads back the same, whatever its rules and names."""

import json
import math
import random

import pytest

import bidboard
from bidboard import Auction, Bid, InputError
from bidboard.market.bids.rule_table import LIMITS

pytestmark = pytest.mark.filterwarnings("ignore::bidboard.InputWarning")

NAMES = [
    *("All", "1", "2", "3", "1-3", "A", "B", "a", "AB", "A & B", "2x", "2x A", "A or B", "Lot 1"),
    *("Total", "Supply", "price", "lots", "cost", "team", "-", "=1", '"', "a,b", "[x]", "#N/A"),
    *("North Co", "north co.", "two\nlines", "日本", "none", "01"),
]


def ruled_auction(chance):
    goods, bidders = chance.sample(NAMES, 6), chance.sample(NAMES, 3)
    most = chance.choice((1, 3))
    bids = [
        Bid(
            chance.choice((0, -2, 1.234, 5, 10, 1e22, chance.random())),
            {good: chance.randint(1, most) for good in chance.sample(goods, chance.randint(0, 3))},
            chance.choice(bidders),
            chance.choice((None, "g", "G")),
        )
        for _ in range(chance.randint(2, 6))
    ]
    auction = Auction.from_bids(bids, xor=chance.random() < 0.2)
    sizes = {"good": auction.n_goods, "bid": len(bids), "bidder": len(auction.bidder_names)}
    rules = {"tender": chance.random() < 0.3}
    for rule, limit in LIMITS.items():
        values = (None, 0, 1, 1000) if limit.kind == "count" else (None, 0, 1.234, 7)
        if chance.random() < 0.3:
            rules[rule] = chance.choices(values, k=sizes[limit.scope])
    if most > 1:
        rules["supply"] = chance.choices((1, 2, 40), k=auction.n_goods)
    for rule, bid in zip(
        ("must_win", "may_not_win"), chance.sample(range(len(bids)), 2), strict=True
    ):
        rules[rule] = [bid] * (chance.random() < 0.3)
    return auction.with_rules(**rules)


def described(auction):
    rules, names = auction.rules, {"good": auction.good_names, "bidder": auction.bidder_names}
    limits = {
        (rule, name): limit
        for rule in LIMITS
        if getattr(rules, rule) is not None
        for name, limit in zip(
            names.get(LIMITS[rule].scope, range(len(auction))), getattr(rules, rule), strict=True
        )
        if not math.isnan(limit)
    }
    bids = [
        (bid.price, bid.bidder, dict(zip(bid.goods, bid.quantities or [1] * 9, strict=False)))
        for bid in auction
    ]
    dummies = [set(auction.bundle(n)[len(bid[2]) :].tolist()) for n, bid in enumerate(bids)]
    exclusions = [[bool(one & other) for other in dummies] for one in dummies]
    return bids, exclusions, limits, rules.tender, [*rules.must_win], [*rules.may_not_win]


@pytest.mark.parametrize("name", ["a.csv", "a.json"])
def test_rules_quantities_and_names_survive(tmp_path, name):
    for seed in range(400):
        auction = ruled_auction(random.Random(seed))
        bidboard.write(auction, tmp_path / name)
        assert described(bidboard.read(tmp_path / name)) == described(auction), seed


@pytest.mark.parametrize("name", ["a.csv", "a.json"])
def test_a_tender_keeps_the_lot_that_nobody_offers(tmp_path, name):
    auction = Auction([5], [0, 1], [0], 2, quantities=[2]).with_rules(tender=True, supply={0: 2})
    bidboard.write(auction, tmp_path / name)
    again = bidboard.read(tmp_path / name)
    assert (sorted(map(str, again.good_names)), again.bid(0).quantities) == (["0", "1"], (2,))


def test_json_is_of_version_2_only_if_it_must_be(tmp_path):
    plain = Auction.from_lists([1], [["a"]])
    for auction, version in (plain, 1), (plain.with_xor(), 1), (plain.with_rules(budgets=4), 2):
        bidboard.write(auction, tmp_path / "a.json")
        assert json.loads((tmp_path / "a.json").read_text())["version"] == version


@pytest.mark.parametrize(
    ("bids", "rules", "message"),
    [
        ([Bid(1, ["a"], " Ann")], {}, "cannot list the bidder ' Ann'"),
        ([Bid(1, [1, "1"])], {}, "cannot list the good '1'"),
        (
            [Bid(1, ["a"]), Bid(1, ["b"], 0)],
            {"max_wins": 1},
            "two bidders would have the same name",
        ),
        ([Bid(1, ["a"])], {"must_win": [0], "may_not_win": [0]}, "must win, and may not"),
    ],
)
def test_what_would_not_read_back_is_refused(tmp_path, bids, rules, message):
    with pytest.raises(InputError, match=message):
        bidboard.write(Auction.from_bids(bids).with_rules(**rules), tmp_path / "a.csv")
