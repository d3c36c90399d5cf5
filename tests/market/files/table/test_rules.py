"""Titles, prices and rules in tables and JSON."""

import json
import math
import warnings

import pandas as pd
import pytest

import bidboard
from bidboard import Auction, Bid, InputError


def rules_of(auction):
    def plain(value):
        return value if value is True else [None if math.isnan(x) else x for x in value.tolist()]

    return {rule: plain(getattr(auction.rules, rule)) for rule in auction.rules.stated()}


@pytest.mark.parametrize(
    ("header", "is_tender"),
    [
        ("Company,Tracts,Bid", False),
        ("Bidder No.,Lot #,Bid Amount ($)", False),
        ("Purchaser,Parcel(s),Total offer", False),
        ("student_id,courses,points", False),
        ("companyName,lotIds,bidPrice", False),
        ("Firm,Lots bid on,Package price", False),
        ("Paddle,Tract #,High bid", False),
        ("Team,Rooms,Rent per year", False),
        ("Bidder,Lots,Cost", True),
        ("Supplier,Lots,Price", True),
        ("Vendor,Items,Quote", True),
        ("Carrier,Lanes,Total cost (EUR)", True),
    ],
)
def test_titles(load, header, is_tender):
    auction = load(f"{header} / Ann,1;2,30 / Bob,2,20")
    assert list(auction) == [Bid(30, ["1", "2"], "Ann"), Bid(20, ["2"], "Bob")]
    assert auction.rules.tender == is_tender
    assert not load(f"{header} / Ann,1;2,30", tender=False).rules.tender


@pytest.mark.parametrize(
    "header", ["Vendor,Lots,Price", "Buyer,Lots,Cost", "Cleaning tender / Firm,Lots,Price"]
)
def test_who_pays_may_be_in_doubt(follow, header):
    assert follow(f"{header} / Ann,1,30", "--tender").rules.tender
    assert not follow(f"{header} / Ann,1,30", "--no-tender").rules.tender


def test_in_a_tender_any_price_can_win(tmp_path):
    for text, options in ("cost,lots\n0,a\n", {}), ("price,lots\n-5,a\n", {"tender": True}):
        (tmp_path / "in").write_text(text)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            assert bidboard.read(tmp_path / "in", **options).rules.tender


@pytest.mark.parametrize(
    ("text", "prices"),
    [
        ('lots,bid / 1,"$12,500" / 2,$900', [12500, 900]),
        ("lots;bid / 1;£12,500", [12500]),
        ('lots,Bid (USD) / 1,"12,500"', [12500]),
        ('lots,bid / 1,"₹1,25,000"', [125000]),
        ("Lots,Acres,Bid ($ per acre) / 1,80,7000 / 1;2,120.5,7300", [560000, 879650]),
        ("Lots,Area (ha),€/ha / 1,2,10", [20]),
        ("Lots,Size,Price per sq ft / 1,2,10", [20]),
        ("Lots,Acres,$/Acre,Total / 1,80,7000,560000", [560000]),
        ("Lots,Acres,Bid / 1,80,560000 / 2,40,304000 / 1;2,120,900000", [560000, 304000, 900000]),
        ("Lots,Price per lot / 1;2,10 / 3,12", [20, 12]),
        ("Item,Qty,Unit price,Supply / seat,3,0.1,9", [0.3]),
        ('Item,Qty,Unit price,Supply / bolt,"1,200",2,2E+03', [2400]),
        ("Item,Qty,Price each,Supply / seat,3,5,9", [15]),
        ("Item,Price per seat,Supply / 3 seats,5,9", [15]),
        ("Item,Qty,Price,Supply / seat,3,120,9 / seat,1,50,9", [120, 50]),
        ("Bid no,Firm,Lot,Price / 1,A,x,5 / 1,,y, / 2,B,x,4 / 1,B,y,3", [5, 4, 3]),
        ("Bid,Firm,Lot,Line total / 1,A,x,5 / 2,B,x,4 / 1,A,y,5", [10, 4]),
        ("Bid id,Item,Qty,Unit price,Stock / 1,x,2,5,9 / 1,y,3,1,9", [13]),
        ("Firm,Package,Lot,Price / A,P1,a,5 / A,P1,b,5 / B,P1,a,4", [5, 4]),
        ("Lot no,Lot name,Bid / 1,House,5 / 2,Barn,6", [5, 6]),
        ('[{"price": 1, "goods": ["a"]}, {"Value": 2, "items": ["a"]}]', [1, 2]),
        ("Lots,Bid,Status / 1,,withdrawn / 1,5,", [0, 5]),
    ],
)
def test_prices(load, text, prices):
    assert load(text).prices.tolist() == prices


ACRES = "Lots,Acres,Bid / 1,80,7000 / 2,20,7600 / 1;2,100,7300"
SEATS = "Item,Qty,Price,Supply / seat,4,50,9 / seat,1,55,9"
ROWS = "id,bidder,item,price / 1,A,x,5 / 1,A,y,6"


@pytest.mark.parametrize(
    ("text", "flags", "prices"),
    [
        (ACRES, "--column Bid=unit-price", [560000, 152000, 730000]),
        (ACRES, "--column Bid=price", [7000, 7600, 7300]),
        (SEATS, "--column Price=unit-price", [200, 55]),
        (ROWS, "--column price=row-price", [11]),
        (ROWS, "--column id=ignore", [5, 6]),
        ("bidder,lots,Gebot / A,a,3", "--column Gebot=price", [3]),
        ("lots,price,value / a,1,2", "--column value=price", [2]),
        ("lots,Bid per acre / a,7", "--column 'Bid per acre=price'", [7]),
        ("Lots,Acres,$/acre,Total / 1,2,7,99", "--column '$/acre=unit-price'", [14]),
        ("Lots,Acres,$/acre,Total / 1,2,7,99", "--column Total=price", [99]),
        ("Firm,Lot,Package price / A,x,5 / A,y,5", "--column 'Package price=price'", [5, 5]),
    ],
)
def test_the_advice_on_prices_is_right(follow, text, flags, prices):
    assert follow(text, flags).prices.tolist() == prices


BIDS = ("A,x,10", "A,y,20", "B,x;y,25")


def with_column(title, cells):
    rows = zip(BIDS, cells.split("|"), strict=True)
    return f"bidder,goods,price,{title} / " + " / ".join(map(",".join, rows))


@pytest.mark.parametrize(
    ("title", "cells", "rules"),
    [
        ("Status", "Active|WITHDRAWN|must win", {"must_win": [2], "may_not_win": [1]}),
        ("Must win?", "|yes|no", {"must_win": [1]}),
        ("Withdrawn", "x||", {"may_not_win": [0]}),
        ("Compliant", "Y|N|Y", {"may_not_win": [1]}),
        ("Budget ($)", "$25||none", {"budgets": [25, None]}),
        ("Maximum number of lots", "1|1|2", {"max_lots": [1, 2]}),
        ("Max lots per bidder", "|1|", {"max_lots": [1, None]}),
        ("max_wins", "1|1|", {"max_wins": [1, None]}),
        ("Reserve price", "11|5|", {"reserves": [11, 5]}),
        ("Minimum bid", "11|5|15", {"bid_reserves": [11, 5, 15]}),
        ("Reserve per lot", "4|4|4", {"reserves": [4, 4]}),
        ("Supply", "2|3|2;3", {"supply": [2, 3]}),
        ("Capacity", "2|1|", {"supply": [2, 1]}),
        ("Date submitted", "2024-01-02|2024-01-03|", {}),
        ("Phone", "5551234|5551234|5559999", {}),
        ("Round", "3|3|3", {}),
        ("No. of lots", "1|1|2", {}),
        ("Company", "North|North|South", {}),
        ("Region", "north|north|south", {}),
        ("Notes", "by post||paid deposit", {}),
        ("XOR", "no|no|-", {}),
    ],
)
def test_rule_columns_and_keys(load, title, cells, rules):
    auction = load(with_column(title, cells))
    assert (rules_of(auction), auction.n_dummies) == (rules, 0)
    if rules:
        keys = ("Bidder", "GOODS", "price", title)
        rows = [
            f"{bid},{cell}".split(",") for bid, cell in zip(BIDS, cells.split("|"), strict=True)
        ]
        assert rules_of(load(json.dumps([dict(zip(keys, r, strict=True)) for r in rows]))) == rules
        assert rules_of(Auction.from_frame(pd.DataFrame(rows, columns=keys))) == rules


@pytest.mark.parametrize(
    ("title", "cells", "meaning", "rules"),
    [
        ("Floor", "11|5|", "reserve", {"reserves": [11, 5]}),
        ("Obergrenze", "25|25|", "budget", {"budgets": [25, None]}),
        ("Max bid", "25|25|", "budget", {"budgets": [25, None]}),
        ("Discount", "5%||", "ignore", {}),
        ("Exclusive with", "y|x|", "ignore", {}),
        ("Signed", "yes|no|yes", "may-win", {"may_not_win": [1]}),
        ("Round", "1|2|2", "ignore", {}),
        ("Currency", "USD|USD|EUR", "ignore", {}),
        ("Status", "active|pending|", "ignore", {}),
        ("Valid", "yes||yes", "ignore", {}),
        ("Notes", "|withdrawn by phone|", "ignore", {}),
        ("Capacity", "200|80|", "supply", {"supply": [200, 80]}),
    ],
)
def test_a_column_that_may_be_a_rule_is_refused_until_explained(
    load, follow, title, cells, meaning, rules
):
    text = with_column(title, cells)
    flag = f"'{title}=ignore'" if " " in title else f"{title}=ignore"
    assert rules_of(follow(text, f"--column {flag}")) == {}
    assert rules_of(load(text, columns={title: meaning})) == rules


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_column("Budget", "25|30|"), "in:3: the budget of 'A' is 30 here, but 25 at .*in:2"),
        (with_column("Max lots", "1.5||"), "in:2: the max lots '1.5' must be a whole number"),
        (with_column("Budget", "-1||"), "must not be below 0"),
        (with_column("Budget", "lots||"), "in:2: the budget 'lots' is not a number"),
        (with_column("Budget ($000)", "1||"), "different units"),
        (with_column("Supply", "2|3|2;4"), "in:4: the supply of 'y' is 4 here"),
        (with_column("Supply", "2||7"), "in:4: the supply does not say"),
        (with_column("Qty", "1|1|2"), "in:4: the quantity '2' is for 2 goods"),
        (with_column("Status,Must win", "withdrawn,yes|,|,"), "in:2: the bid is 'must win' here"),
        ("lots,bid,reserve / 1,5,4 / 1,6,3", "in:3: the reserve of these goods is 3 here"),
        ("lots,bid,budget / 1,5,4", "in:2: the row has a budget, but names no bidder"),
        ("bidder,lots,bid,group / A,1,5,g / ,2,5,g", "in:3: the bid names no bidder"),
        ("bidder,court,day,bid / A,c,Mon,5 / B,c,Tue,5", "in:3: for the same goods, .* 'day'"),
        ("lot,tonnes,bid / wheat,5,50 / wheat,9,80", "--column tonnes=quantity"),
        ("bidder,band,blocks,bid / A,800,2,5", "--column band=goods --column blocks=quantity"),
        ("bidder,lot 1,lot 2,total / A,5,,5 / B,3,4,7", "hold prices and not units"),
        ("bidder,A (6 lots),bid / A,1,5", r"--supply 'A \(6 lots\)=N'"),
        ("bidder,lot,bid / Reserve,1,5", "in:2: the bidder 'Reserve' looks like a rule"),
        ("supplier,lot,price,budget / A,1,5,4", "--column budget=reserve"),
        ("Reserve: 500 / lots,bid / 1,5", "in:1: .* --reserve"),
        ('lots;bid / 1;"12,500 €"', "--decimal"),
        (
            '{"budgets": {"A": 2}, "bids": [{"name": "A", "bid": 1, "lot": 1, "budget": 3}]}',
            "contra",
        ),
        ('{"supply": {"seats": 2}, "bids": [{"price": 1, "goods": ["seat"]}]}', "write them alike"),
        ('{"must_win": [0], "may_not_win": [0], "bids": [{"price": 1, "goods": [1]}]}', "may not"),
        ('{"bids": [{"price": 1, "goods": {"seat": 2}}]}', "--supply seat=N"),
        ('{"bids": [{"price": 1, "goods": {"seat": 1.5}}]}', "in:1: .* whole number"),
    ],
)
def test_refusals(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_a_package_takes_the_reserves_of_its_lots(load):
    auction = load("lots,bid,reserve / 1,5,4 / 2,5,3 / 3,1,1 / 1;2,9,6 / 1;3,9, / 2;1,8,")
    assert rules_of(auction) == {"bid_reserves": [4, 3, 1, 6, 5, 6]}


def test_a_reserve_for_units(load, follow):
    text = "item,qty,total,reserve,supply / seat,2,90,40,5"
    assert rules_of(follow(text, "--column reserve=unit-reserve"))["reserves"] == [40]
    assert rules_of(follow(text, "--column reserve=bid-reserve"))["bid_reserves"] == [40]
    assert rules_of(load(text + " / seat,1,50,40,5"))["reserves"] == [40]
    text = "lot,acres,bid per acre,reserve / 1,80,7000,6000"
    assert rules_of(follow(text, "--column reserve=unit-reserve")) == {"bid_reserves": [480000]}


def test_it_may_matter_which_column_is_the_bidder(follow):
    for text in "Wer,lots,bid / P,1,5 / P,2,6", "Name,Firm,Team,lots,bid / a,P,x,1,5 / b,P,y,2,6":
        flags = f"--column {'Wer' if 'Wer' in text else 'Firm'}=bidder"
        assert list(follow(text, flags, xor=True).bidder_names) == ["P"]


def test_a_column_for_each_good(load, follow):
    text = "Bidder,Room,Phone,seat,Bid,Budget / A,1,0,2,50,60 / B,0,1,,20,"
    bids = [Bid(50, {"Room": 1, "seat": 2}, "A"), Bid(20, ["Phone"], "B")]
    assert list(follow(text, "--supply seat=3")) == bids
    auction = load(text + " / Supply,1,1,3,, / Reserve,,5,7.5,,")
    assert list(auction) == bids
    assert rules_of(auction) == {
        "supply": [1, 1, 3],
        "reserves": [None, 5, 7.5],
        "budgets": [60, None],
    }
    text = "Bidder,Booths,Bid / A,1,5 / B,2,6"
    assert list(follow(text, "--column Booths=goods").good_names) == ["1", "2"]


def test_rules_at_the_top_of_json(load):
    bids = [
        {"bidder": "Ann", "price": 9, "goods": {"Seat": 2, "7": 1}},
        {"bidder": "Bob", "price": 5, "goods": ["Seat"], "mustWin": True},
    ]
    top = {"Tender": True, "supply": {"Seat": 40, "desk": 1}, "maxLots": "3", "budgets": {"Ann": 8}}
    auction = load(json.dumps({**top, "may_not_win": [0], "bids": bids}))
    assert list(auction) == [Bid(9, {"Seat": 2, "7": 1}, "Ann"), Bid(5, ["Seat"], "Bob")]
    assert list(auction.good_names) == ["desk", "Seat", "7"]
    assert rules_of(auction) == {
        "tender": True,
        "supply": [1, 40, None],
        "budgets": [8, None],
        "max_lots": [3, 3],
        "must_win": [1],
        "may_not_win": [0],
    }


def test_a_frame_takes_the_options_of_a_file():
    frame = pd.DataFrame({"Wer": ["A", "B"], "cost": [5, 6], "goods": [{"seat": 2}, "3 seats"]})
    auction = Auction.from_frame(frame, columns={"Wer": "bidder"}, supply=5, tender=False)
    assert list(auction) == [Bid(5, {"seat": 2}, "A"), Bid(6, {"seat": 3}, "B")]
    assert rules_of(auction) == {"supply": [5]}


def test_each_rule_above_the_header_needs_its_own_option(load):
    text = "Reserve: 0 and budget: 9 / bidder,lots,bid / A,1,5"
    with pytest.raises(
        InputError, match=r"in:1: 'budget: 9', above .* --budget .* delete the line"
    ):
        load(text, reserves=1)
    assert rules_of(load(text, reserves=0, budgets={None: None})) == {"reserves": [0]}
