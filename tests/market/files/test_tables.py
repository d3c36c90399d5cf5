"""CSV, xlsx and JSON, as people save them."""

import datetime
import io
import json
import unicodedata

import openpyxl
import pytest

import bidboard
from bidboard import InputError, InputWarning

CSV = "bidder,price,goods\nCafé,1234.5,lamp;big screen\nBob,20,lamp\n"
BIDS = [("Café", 1234.5, {"lamp", "big screen"}), ("Bob", 20, {"lamp"})]
WIDE = "Bidder,lamp,big screen,Bid\nCafé,1,1,1234.5\nBob,1,0,20\n"
ROWS = [["Bidder", "Price", "Goods"], ["Café", 1234.5, "lamp;big screen"], ["Bob", 20, "lamp"]]
OWN = """{"format": "bidboard-auction", "version": 1, "bids": [
{"bidder": "Café", "price": 1234.5, "goods": ["lamp", "big screen"]},
{"bidder": "Bob", "price": 20, "goods": ["lamp"]}]}"""


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.fixture
def load(tmp_path):
    def read(data, **options):
        (tmp_path / "in").write_bytes(data.encode() if isinstance(data, str) else data)
        auction = bidboard.read(tmp_path / "in", **options)
        return [(bid.bidder, bid.price, set(bid.goods)) for bid in auction]

    return read


def short(value):
    return "xlsx" if value[:2] == b"PK" else ascii(value)[:60]


@pytest.mark.parametrize(
    "data",
    [
        CSV,
        CSV.rstrip(),
        CSV.encode("utf-8-sig"),
        CSV.replace(",", "\t").encode("utf-16"),
        CSV.replace("\n", "\r\n\r\n") + ",,\r\n",
        unicodedata.normalize("NFD", CSV),
        "2024 bids, spring\nValue,EUR\n\n" + CSV,
        CSV.replace("bidder,price,goods", " BIDDER , Price (EUR),Items,"),
        'sep=;\nbidder;price;goods\nCafé;1.234,5;"lamp;big screen"\nBob;20;lamp\n',
        "bidder;price;goods\nCafé;1\u00a0234,50 €;lamp, big screen\nBob;20,00 €;lamp\n",
        CSV.replace("1234.5", '"$1,234.50"'),
        CSV.replace("lamp;big screen", "\"['lamp', 'big screen']\""),
        "goods,bid,price,bidder\nlamp|big screen,1,1234.5,Café\nlamp,2,20,Bob\n",
        WIDE,
        f"```csv\n{CSV}```\n",
        "# " + CSV,
        ",Name,lamp,big screen,Price\n0,Café,x,TRUE,1234.5\n1,Bob,1.0,,20\n",
        workbook(notes=[["Nothing here"]], bids=[["Spring auction"], [], *ROWS]),
        workbook(
            bids=[
                ["Bidder", "Bid", "lamp", "big screen"],
                ["Café", 1234.5, 1, True],
                ["Bob", "20", 1],
            ]
        ),
        OWN,
        OWN.replace("price", "Price").encode("utf-16"),
    ],
    ids=short,
)
def test_every_spelling_gives_the_same_bids(load, data):
    assert load(data) == BIDS


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (CSV.encode("cp1252"), "in:2: .* read as Windows-1252.* --encoding"),
        (OWN.encode("cp1252"), "in:2: .* read as Windows-1252"),
        (CSV + "Total,1254.5,\n", "in:4: the row of totals is skipped"),
        (WIDE + "Total,2,1,1254.5\n", "in:4: the row of totals is skipped"),
        (CSV.replace(",", ";"), "in:2: cells beyond the header's last are read as more goods"),
        (CSV.replace("goods", "goods,via").replace("p\n", "p,fax\n"), "'via' is ignored"),
        ("Bidder,by,Bid,lamp,big screen\nCafé,mail,1234.5,1,1\nBob,fax,20,1,0", "'by' is ignored"),
        (CSV.replace("20,lamp", "20,Lamp"), "in: 'Lamp' is read as the good 'lamp'"),
    ],
)
def test_what_is_assumed_is_said(load, data, message):
    with pytest.warns(InputWarning, match=message):
        assert load(data) == BIDS


@pytest.mark.parametrize(
    ("data", "message", "options", "first"),
    [
        (
            "price;goods\n1.234;a\n",
            "in:2: .* 1.234 or 1234; .* --decimal",
            {"decimal": ","},
            (0, 1234, {"a"}),
        ),
        ('price,goods\n"1,234",a\n', "in:2: .* --decimal", {"decimal": ","}, (0, 1.234, {"a"})),
        ("1 1\n1,234 1\n", "in:2: .* --decimal", {"decimal": "."}, (0, 1234, {1})),
        ("price,goods\n5,a b\n", "in:2: .* --separator", {"separator": " "}, (0, 5, {"a", "b"})),
        ("price,goods\n5,a b\n", "in:2: .* --separator", {"separator": ";"}, (0, 5, {"a b"})),
        (
            "price,goods\n5,лампа\n".encode("cp1251"),
            "in:2: .* --encoding",
            {"encoding": "cp1251"},
            (0, 5, {"лампа"}),
        ),
        (workbook(a=ROWS, b=ROWS[::2]), "'a', 'b' .* --sheet", {"sheet": "b"}, BIDS[1]),
    ],
    ids=lambda value: short(value) if isinstance(value, bytes) else None,
)
def test_a_doubt_names_the_option_that_settles_it(load, data, message, options, first):
    with pytest.raises(InputError, match=message):
        load(data)
    assert load(data, **options)[0] == first


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (CSV.replace("20", "NaN"), "in:3: the price 'NaN' is not a number"),
        (CSV.replace("20", "inf"), "in:3: the price 'inf' is not a number"),
        (CSV.replace("20", "20k"), "in:3: the price '20k' is not a number"),
        (CSV.replace("20", ""), "in:3: the bid has no price"),
        (CSV.replace("20", '"2,5"'), "in:3: the price '2,5' does not have the decimal mark"),
        (CSV.replace("20", "2,5"), "in:3: the row has more cells than the header"),
        (CSV.replace("20", "$20").replace("1234", "€1234"), "in:3: the prices mix"),
        (CSV[:-7], "in:3: .* cut off"),
        (CSV[:-5], "in:3: .* cut off"),
        (CSV + 'Eve,3,"la', "in:4: .* cut off"),
        (WIDE[:-6], "in:3: .* cut off"),
        ("3 5\n10.5 1\n20 2", "in:3: .* cut off"),
        (OWN[:-9], "in:3: .* cut off"),
        (WIDE.replace("1,0", "1,no way"), "in:3: the column 'big screen' must hold 0, 1 or"),
        (WIDE.replace("big screen", "lamp"), "in:1: two columns are called 'lamp'"),
        ("price,value,goods\n1,2,a\n", "in:1: both 'price' and 'value'"),
        ("price,item,qty\n1,a,2\n", "2 units of 'a'.* --supply a=N"),
        (OWN.replace("20", "NaN"), "in:3: the price nan is not a number"),
        (OWN.replace('"price": 20', '"prize": 20'), "in:3: unknown key 'prize'; did you mean"),
        (OWN.replace('"price": 20', '"price": 20, "price": 2'), "in:3: .* a key twice"),
        (OWN.replace('"version": 1', '"version": 3'), "in:1: this is of version 3"),
        ('[{"bidder":0,"bids":[{"quantities":[],"value":"1"}]}]', "in:1: .* several units"),
        (workbook(b=[*ROWS, ["Eve", 1, datetime.date(2024, 1, 2)]]), r"in\[b\]:4: .* date"),
        (workbook(b=[*ROWS, ["Eve", "#DIV/0!", "a"]]), r"in\[b\]:4: cell B4 .* #DIV/0!"),
        (workbook(b=ROWS)[:-40], "in: this is not a sound xlsx workbook"),
    ],
    ids=short,
)
def test_refusals_name_the_line_and_the_cause(load, data, message):
    with pytest.raises(InputError, match=message):
        load(data)


def test_one_clear_price_settles_the_decimal_mark(load):
    assert [bid[1] for bid in load("price;goods\n1.234;a\n2,5;b\n")] == [1234, 2.5]


def test_goods_may_be_called_lots(load):
    assert load("price,Lot (A),Lot (B)\n5,0,1\n") == [(0, 5, {"Lot (B)"})]


def test_a_bidder_may_be_called_total(load):
    assert load(CSV + "Total,7,lamp\n")[-1] == ("Total", 7, {"lamp"})


@pytest.mark.parametrize("data", ["price,goods\n", "goods 2\nbids 0\n", "[]", '{"bids": []}'])
def test_no_bids_earn_nothing(tmp_path, data):
    (tmp_path / "in").write_text(data)
    result = bidboard.solve(tmp_path / "in")
    assert (result.status, result.revenue) == ("optimal", 0)


def test_a_sats_bidder_wins_one_bid(tmp_path):
    bids = [{"licenses": [0], "value": "5.0"}, {"licenses": [1], "value": "6.5"}]
    bidders = [{"bidder": 7, "bids": bids}, {"bidder": 8, "bids": [{"licenses": [0], "value": 1}]}]
    (tmp_path / "in").write_text(json.dumps(bidders))
    winners = bidboard.solve(tmp_path / "in").winners
    assert [(winner.bidder, winner.price) for winner in winners] == [(7, 6.5), (8, 1)]
