"""Packages in words, and names that only look like them."""

import pytest

from bidboard import InputError

LOTS, LETTERS, NAMED = "1|2|3|4", "A|B|C|D", "Lot 1|Lot 2|Lot 3|Lot 4"


def table(others, cell):
    cells = [*filter(None, others.split("|")), cell]
    return "Bidder,Lots,Bid\n" + "\n".join(f'b{n},"{x}",{10 + n}' for n, x in enumerate(cells))


def last(auction):
    bid = auction.bid(-1)
    units = zip(bid.goods, bid.quantities or [1] * len(bid.goods), strict=True)
    return ";".join(sorted(f"{good}*{count}" if count > 1 else good for good, count in units))


@pytest.mark.parametrize(
    ("others", "cells", "goods"),
    [
        (LOTS, "1 and 3|1 & 3|1&3|1+3|1 + 3|1/3|1 3|1, 3|Lots 1 and 3|Lot 1 & Lot 3|#1, #3", "1;3"),
        (LOTS + "|2;4", "1 AND 3|1,3|1 3|1+3|both 1 and 3|1 and 3 together|01;03|1 plus 3", "1;3"),
        (LOTS + "|2,4", "1 and 3|1;3|Tracts 1 & 3", "1;3"),
        (LOTS, "1-3|1 - 3|1\u20133|1 to 3|1 thru 3|1..3|Lots 1-3|1-2-3|1, 2, and 3", "1;2;3"),
        (LOTS, "all but 4|All except lot 4|All (except 4)|1-3 inclusive|Lots 1 to 3", "1;2;3"),
        (LOTS, "Lots 1, 2 & 4|1-2, 4|1-2;4|1-2 and 4|all but 3|1,2 and 4", "1;2;4"),
        ("I|II|III|IV", "I-III|I, II and III", "I;II;III"),
        ("T1|T2", "T1&2|T1 and T2", "T1;T2"),
        (LOTS, "All|ALL LOTS|Whole|the whole|Whole farm|Entirety|all 4|All four tracts", "1;2;3;4"),
        (LOTS, "everything|All (1-4)|as a whole|Entire property|Full package", "1;2;3;4"),
        (LOTS, "all but 2 and 3|all except 2, 3|All except lots 2 & 3", "1;4"),
        (LOTS, "4 and 5|4-5", "4;5"),
        (LOTS, "Lot 2|2 only|2.", "2"),
        ("1|2", "Both|both lots", "1;2"),
        ("1 & 2", "2 & 3", "2;3"),
        (NAMED, "Lots 1 & 3|1 and 3|Lot 1 + Lot 3|lot 1;LOT 3|Lots 1, 3", "Lot 1;Lot 3"),
        (NAMED, "Lots 1-3|Lot 1 to Lot 3|1-3|all but Lot 4", "Lot 1;Lot 2;Lot 3"),
        ("Room 1|Room 2|Hall", "Rooms 1 & 2|Rooms 1-2|Room 1 and 2|All rooms", "Room 1;Room 2"),
        (LETTERS, "A & B|A+B|AB|BA|A&B|A and B|A B|A/B|A-B|Lots A and B", "A;B"),
        (LETTERS, "ABC|A-C|A to C|A, B and C|AB+C", "A;B;C"),
        ("L1|L2|L3", "L1-L3|L1-3|L1 L2 L3", "L1;L2;L3"),
        (
            "desk|lamp",
            "desk and lamp|desk + lamp|Desk & Lamp|desk lamp|desk with lamp",
            "desk;lamp",
        ),
        ("R&D lab|office", "R&D lab and office|R&D lab & office|R&D lab;office", "R&D lab;office"),
        ("North field|South field", "North field & South field", "North field;South field"),
    ],
)
def test_packages_in_words(load, others, cells, goods):
    for cell in cells.split("|"):
        assert (cell, last(load(table(others, cell)))) == (cell, goods)


@pytest.mark.parametrize("others", ["office|pool", "office;pool|A|B", "", "A-2|B-1|1-1|1-2|2-1"])
def test_names_stay_names(load, others):
    names = "R&D lab|Bed and breakfast|A-1|R&D|Trick or treat|All Saints|All-weather pitch|700 MHz|"
    names += "12 High Street|2x4 timber|Hall (2)|TV|C++|AT&T|Room 2-101|2023-2024|1-3|Route 66|4x4"
    for name in names.split("|"):
        assert last(load(table(others, name))) == name


@pytest.mark.parametrize(
    "cell",
    [
        "2x court",
        "2 x court",
        "court x2",
        "court \u00d7 2",
        "2 courts",
        "2court",
        "two courts",
        "court (2)",
    ],
)
def test_counts_need_a_supply(follow, cell):
    assert last(follow(table("court", cell), "--supply court=3")) == "court*2"
    assert last(follow(table("court", cell), "--exact-names")) == cell


def test_counts_among_other_goods(load):
    for cell in "2 seats + 1 locker", "2x seat;locker", "2 seats and locker", "seat;locker;seat":
        assert last(load(table("seat|locker", cell), supply={"seat": 4})) == "locker;seat*2"
    assert last(load(table("A|B", "2A+B"), supply=4)) == "A*2;B"
    assert last(load(table("3 seats", "2 seats"), supply={"seat": 4})) == "seat*2"
    assert last(load(table("1 seat", "2 seats"), supply=4)) == "seat*2"


def test_a_good_twice_needs_a_supply(follow):
    assert last(follow(table("seat", "seat;seat"), "--supply seat=2")) == "seat*2"
    text = '[{"price": 5, "goods": ["seat", "seat"]}]'
    assert last(follow(text, "--supply seat=2")) == "seat*2"


@pytest.mark.parametrize(
    ("others", "cell", "flags", "goods"),
    [
        ("desk", "desk and lamp", "--separator ';'", "desk and lamp"),
        ("desk", "desk & lamp", "--separator '&'", "desk;lamp"),
        ("screen", "big screen", "--separator ';'", "big screen"),
        ("desk", "desk lamp", "--separator ' '", "desk;lamp"),
        ("desk|All", "desk lamp", "--separator ';'", "desk lamp"),
        ("9-11", "10-12", "--separator ';'", "10-12"),
        ("A|B", "ABC", "--separator ';'", "ABC"),
        ("AB", "BC", "--separator ';'", "BC"),
        ("a", "A", "--exact-names", "A"),
        (LOTS, "None", "--exact-names", "None"),
    ],
)
def test_the_advice_for_a_doubt_is_right(follow, others, cell, flags, goods):
    assert last(follow(table(others, cell), flags)) == goods


def test_a_separator_leaves_clear_words_as_they_are(load):
    for separator in " ", ";", "&":
        assert last(load(table(LETTERS, "A & B"), separator=separator)) == "A;B"
        assert last(load(table(LETTERS, "All"), separator=separator)) == "A;B;C;D"


@pytest.mark.parametrize(
    ("others", "cells", "message"),
    [
        (LETTERS, "A or B|A, B or C|either A or B|A and/or B|any 2|any", "a row for each choice"),
        (LOTS, "1 or 2|Lot 1 or 2|2 of 1, 2, 3|the rest|#N/A|-|1;All", "does not say which goods"),
        (
            LOTS,
            "1 if 2 fails|2 (the barn)|01-Mar|Whole caboodle|3-1|Combined",
            "one good or several",
        ),
        (LOTS, "all 5 lots|both|all but 7|All (1-6)|All parts", "does not fit the 4 goods"),
        (LOTS, "1.2|1_2|**1 and 3**|Farm|Package A|Lots one and two", "one good or several"),
        ("A1|B2|CS 1|MA 2|seat", "A1B2|CS 1 MA 2|seats|pair of seats", "one good or several"),
        ("North field|South field", "North and South fields", "one good or several"),
        ("1|2|3|12", "123", "one good or several"),
    ],
)
def test_what_names_no_one_package_is_refused(load, others, cells, message):
    for cell in cells.split("|"):
        with pytest.raises(InputError, match=message):
            load(table(others, cell))
            pytest.fail(cell)


def test_all_is_in_doubt_with_several_units(load):
    with pytest.raises(InputError, match="in:6: 'all' may mean"):
        load(table(LOTS, "All"), supply=2)


@pytest.mark.parametrize(
    "text",
    [
        "price,1,2,All / 5,1,0,0 / 6,0,1,0 / 9,0,0,1",
        '[{"price": 5, "goods": [1]}, {"price": 6, "goods": [2]}, {"price": 9, "goods": ["All"]}]',
    ],
)
def test_a_package_where_a_name_belongs(follow, text):
    assert last(follow(text, "--exact-names")) == "All"


@pytest.mark.parametrize(
    ("one", "other", "count"),
    [
        ("North Co", "north co.", 1),
        ("North Co", "NorthCo", 1),
        ("A-1", "a1", 1),
        ("AB", "\uff21\uff22", 1),
        ("Smith & Son", "Smith and Son", 1),
        ("1.1", "11", 2),
        ("1-11", "11-1", 2),
        ("C", "C++", 2),
        ("Lot 1", "Block 1", 2),
    ],
)
def test_one_name_typed_in_two_ways(load, one, other, count):
    auction = load(f"bidder,goods,price / {one},{one};x,1 / {other},{other};y,2")
    assert (len(auction.bidder_names), auction.n_goods - 2) == (count, count)
    assert load(f"bidder,goods,price,group / A,x,1,{one} / A,y,2,{other}").n_dummies == count


def test_what_the_first_release_wrote_keeps_its_names(load):
    text = "bidder,price,goods / a,7.0,A / A,5.5,B / c,9.0,AB / d,1.0,All / e,2.0,A & B; / f,3.0,a"
    auction = load(text)
    assert list(auction.good_names) == ["A", "B", "AB", "All", "A & B", "a"]
    assert len(auction.bidder_names) == 6
