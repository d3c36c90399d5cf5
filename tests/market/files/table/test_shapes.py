"""Other shapes of the same bids, and signs that a table means more than it seems to."""

import json

import pytest

import bidboard
from bidboard import Auction, InputError


def bids(auction):
    return [(bid.bidder, "".join(sorted(map(str, bid.goods))), bid.price) for bid in auction]


@pytest.mark.parametrize("cell", ["All", "1-2", "1 and 2", "Nos. 1 and 2", "1 w/ 2"])
def test_a_pandas_export_with_our_header_is_read_in_words(load, cell):
    auction = load(f"bidder,price,goods / a,1.0,1 / b,2.0,2 / c,9.0,{cell}")
    assert bids(auction)[2] == ("c", "12", 9)


def test_names_that_differ_in_case_stay_apart_in_a_file_of_our_own_form(load):
    auction = load("bidder,price,goods / x,1.0,aB / X,2.0,Ab / y,3.0,Combination")
    assert bids(auction) == [("x", "aB", 1), ("X", "Ab", 2), ("y", "Combination", 3)]


def test_lists_are_closed_only_where_a_name_would_be_misread(tmp_path):
    for name, line in ("C", "c,9.0,C"), ("All", "c,9.0,All;"):
        auction = Auction.from_lists([1, 2, 9], [["A"], ["B"], [name]], bidders="abc")
        bidboard.write(auction, path := tmp_path / "out.csv")
        assert path.read_text().splitlines()[-1] == line
        assert bids(bidboard.read(path)) == bids(auction)


@pytest.mark.parametrize(
    "cell", ["Package 1+2", "The lot", "Full set", "One and two", "Tr. 1 & 2", "1;2 (withdrawn)"]
)
def test_other_words_for_numbered_lots_are_no_further_lot(load, cell):
    with pytest.raises(InputError, match="in:4") as refusal:
        load(f"Bidder,Lots,Bid / a,1,5 / b,2,5 / c,{cell},9")
    assert "--separator '&'" not in str(refusal.value)


def test_names_that_share_a_measure_or_an_hour(load):
    assert load("bidder,goods,price / a,700 MHz,1 / b,800 MHz,2").n_goods == 2
    assert load("bidder,goods,price / a,9-10;10-11,1 / b,11-12,2").n_goods == 3


def test_a_package_spread_over_columns(load):
    text = "Bidder,Item 1,Item 2,Price / N,A,B,60 / S,B,,30"
    assert bids(load(text)) == [("N", "AB", 60), ("S", "B", 30)]
    text = text.replace(",A", ",7").replace(",B", ",8")
    with pytest.raises(InputError, match="--column 'Item 1=goods' --column 'Item 2=goods'"):
        load(text)
    told = load(text, columns={"Item 1": "goods", "Item 2": "goods"})
    assert bids(told) == [("N", "78", 60), ("S", "8", 30)]


@pytest.mark.parametrize(
    ("title", "cell"),
    [("Bid", "$70/acre"), ("Price", "70 per ac."), ("Per acre bid", "70"), ("USD per acre", "70")],
)
def test_a_price_for_an_acre(load, title, cell):
    assert load(f"Bidder,Tracts,Acres,{title} / a,1,80,{cell}").bid(0).price == 5600


def test_prices_for_an_acre_among_others_are_refused(load):
    with pytest.raises(InputError, match="all of the column's figures per acre"):
        load("Bidder,Tracts,Acres,Bid / a,1,80,$70/acre / b,2,20,$900")


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        *(("Notes", x) for x in ("do not count", "pulled out", "one lot only", "can spend 50")),
        *(("Notes", x) for x in ("if lot A is awarded", "received after the deadline")),
        *(("Review", "fail"), ("Date cancelled", "3 May 2024"), ("Deposit paid", "no")),
    ],
)
def test_what_may_bar_a_bid_is_not_passed_over(follow, title, cell):
    flag = f"--column '{title}=ignore'" if " " in title else f"--column {title}=ignore"
    assert len(follow(f"Bidder,Lots,Bid,{title} / N,A,30, / S,B,25,{cell}", flag)) == 2


@pytest.mark.parametrize("title", ["Reference", "Proposal"])
def test_rows_that_share_a_code_and_a_price_may_be_one_bid(follow, title):
    text = f"{title},Bidder,Item,Price / P1,N,A,50 / P1,N,B,50 / P2,S,A,30"
    assert bids(follow(text, f"--column {title}=id")) == [("N", "AB", 50), ("S", "A", 30)]


@pytest.mark.parametrize("cell", ["Combination", "The package", "EastWest"])
def test_other_words_for_named_lots_are_no_further_lot(load, cell):
    with pytest.raises(InputError, match="in:4"):
        load(f"Bidder,Lots,Bid / a,East,5 / b,West,5 / c,{cell},9")


def test_a_number_may_be_a_quantity(load):
    text = "Bidder,Item,Total,Number / N,seat,60,2 / S,seat,30,1 / T,seat,30,1"
    with pytest.raises(InputError, match="'Number' may change who wins"):
        load(text, supply=3)
    assert load(text, supply=3, columns={"Number": "quantity"}).bid(0).quantities == (2,)


def test_a_region_may_tell_goods_apart(load):
    for text in "Block,Bid,Market / N,A,6,x / S,A,3,y", "Lot,Bid,Region / N,A,6,x / N,A,3,y":
        with pytest.raises(InputError, match="if they are different goods"):
            load(f"Bidder,{text.replace(',x', ',East').replace(',y', ',West')}")
    assert load("Bidder,Lot,Bid,State / N,A,6,IL / S,A,3,IA").n_goods == 1


def test_a_budget_with_a_point_may_be_thousands(load):
    text = "Bidder;Lot;Bid;Budget / N;A;$75.50;9.000"
    with pytest.raises(InputError, match="may be thousands"):
        load(text)
    assert load(text, decimal=".").rules.budgets[0] == 9
    assert load(text.replace("$75.50", "75,50")).rules.budgets[0] == 9000


def test_a_round_is_no_good(load):
    assert list(load("Round,Bidder,A,B,Bid / 1,N,1,0,30 / 1,S,0,1,25").good_names) == ["A", "B"]


@pytest.mark.parametrize(("one", "other"), [("Müller", "Muller"), ("North Ltd", "North Limited")])
def test_bidders_that_may_be_one_firm(load, follow, one, other):
    text = f"Bidder,Lots,Bid / {one},A,30 / {other},B,28"
    assert len(load(text).bidder_names) == 2
    assert len(follow(text, "--column Bidder=bidder", xor=True).bidder_names) == 2


A, B = {"items": ["A"], "value": 30}, {"items": ["B"], "value": 28}
FLAT = [{"bidder": "N", **A}, {"bidder": "N", **B}, {"bidder": "S", **B}]
NESTED = [{"name": "N", "budget": 50, "bids": [A, B]}, {"name": "S", "bids": [B]}]


@pytest.mark.parametrize(
    "document",
    [
        NESTED,
        {"bidders": NESTED},
        {"bidders": {"N": {"budget": 50, "bids": [A, B]}, "S": [B]}},
        {"bids": {"N": [A, B], "S": [B]}, "budgets": {"N": 50}},
        {"bidders": [{"id": "N", "name": "North", "budget": 50}, "S"], "offers": FLAT},
    ],
)
def test_bids_under_their_bidders(load, document):
    auction = load(json.dumps(document))
    assert bids(auction) == [("N", "A", 30), ("N", "B", 28), ("S", "B", 28)]
    assert (auction.rules.budgets[0], auction.n_dummies) == (50, 0)


def test_bids_under_suppliers_are_a_tender(load):
    assert load(json.dumps({"suppliers": [{"name": "N", "bids": [A]}]})).rules.tender


def test_goods_as_objects(load):
    goods = [{"name": "A", "reserve": 35, "supply": 1}, {"id": "B", "quantity": 3, "reserve": 1}]
    bid = {"price": 5, "items": [{"item": "B", "qty": 2}, {"name": "A"}]}
    auction = load(json.dumps({"lots": goods, "bids": [bid]}))
    assert (list(auction.rules.supply), list(auction.rules.reserves)) == ([1, 3], [35, 1])
    assert list(auction.bid(0).quantities) == [1, 2]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"goods": [{"name": "A", "discount": 2}], "bids": []}, "unknown key 'discount'"),
        ({"bidders": [{"name": "N", "budget": 5}], "bids": FLAT}, "'S' is not among the 'bidders'"),
        ({"bidders": [{"name": "N", "xor": True, "bids": [A, B]}]}, "xor"),
        ([A, B, {"items": ["A & B"], "value": 9}], "looks like a package"),
    ],
)
def test_nested_json_that_is_in_doubt(load, document, message):
    with pytest.raises(InputError, match=message):
        load(json.dumps(document))


@pytest.mark.parametrize("name", ["**Ann**", "<b>Ann</b>&nbsp;", "\x1b[32mAnn\x1b[0m"])
def test_markup_around_a_name_does_not_escape_its_budget(load, name):
    auction = load(f"Bidder,Lots,Bid,Budget / Ann,A,6,10 / {name},B,5,10")
    assert bidboard.solve(auction).revenue == 6
