"""A spreadsheet of any region opens our CSV with no formula and no garbled letter."""

import codecs
import csv
import io
import re

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import bidboard
from bidboard import Auction, Bid
from bidboard.market.files.traces.rows import read_rows
from bidboard.market.files.writers.rows import csv_text

pytestmark = pytest.mark.filterwarnings("ignore::bidboard.InputWarning")

LETTERS = "aé1=+-@,;\t\n\u2028 \"'"


def formulas(data):
    """The cells that would run under any separator, whether or not quotes are heeded."""
    text = data.decode("utf-8-sig")
    cells = [cell for line in text.splitlines() for cell in re.split("[,;\t]", line)]
    for separator in ",;\t":
        rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        cells += [cell for row in rows for cell in row]
    return [cell for cell in cells if re.match(r'[\s"\0\ufeff]*[-=+@]', cell)]


def named(auction):
    return [(bid.bidder, set(bid.goods)) for bid in auction]


@given(st.lists(st.text(LETTERS + "\r\0\xa0\ufeff"), min_size=3, max_size=3))
@settings(max_examples=500, deadline=None)
def test_no_title_or_cell_opens_as_a_formula(texts):
    title, first, last = texts
    rows = [{"n": first, title: last}, {"n": -2, title: [1, -2]}]
    assert not formulas(csv_text(["n", title], rows))


def names(letters):
    texts = st.text(letters, min_size=1, max_size=7).map(str.strip)
    return texts.filter(lambda name: name and not re.match("'[-=+@\t]", name))


@given(
    bidders=st.lists(names(LETTERS), min_size=2, max_size=2),
    goods=st.lists(names(LETTERS.replace(";", "")), min_size=3, max_size=3, unique=True),
)
@example(bidders=["a;=1", "a;'=1"], goods=["-1", "a,-1", "a,'-1"])
@example(bidders=["''=1", '"=1'], goods=["a", "''-1", "a\n \t@"])
@settings(max_examples=500, deadline=None)
def test_every_name_reads_back(tmp_path_factory, bidders, goods):
    assume(bidders[0] != bidders[1])
    path = tmp_path_factory.getbasetemp() / "names.csv"
    auction = Auction.from_bids([Bid(2, goods, bidders[0]), Bid(1, goods[-1:], bidders[1])])
    bidboard.write(auction.with_rules(reserves={goods[1]: 1}), path)
    assert not formulas(path.read_bytes())
    assert named(bidboard.read(path)) == named(auction)


def test_a_number_keeps_its_sign():
    assert csv_text(["n", "price"], [{"n": 0, "price": -2.5}]) == b"n,price\n0,-2.5\n"


def test_an_earlier_release_put_no_guard_within_a_name(tmp_path):
    text = "bidder,price,goods\nAnn;'=1,2.0,\"a,'-b;=c\"\n''=1,1.0,'=c;\n"
    (tmp_path / "a.csv").write_text(text)
    expected = [("Ann;'=1", {"a,'-b", "=c"}), ("''=1", {"=c"})]
    assert named(bidboard.read(tmp_path / "a.csv")) == expected


def test_a_good_stays_one_good_when_a_spreadsheet_saves_the_file_again(tmp_path):
    path = tmp_path / "a.csv"
    bidboard.write(Auction.from_lists([2, 3], [["a", "-1"], ["-1"]]), path)
    path.write_text(path.read_text().replace(".0,", ","))
    assert list(bidboard.read(path).good_names) == ["a", "-1"]


@pytest.mark.parametrize("name", ["Zoe", "Zoë"])
def test_only_text_beyond_ascii_has_a_byte_order_mark(tmp_path, name):
    path = tmp_path / "a.csv"
    auction = Auction.from_bids([Bid(2, ["a"], name), Bid(1, ["b"], name.lower())])
    bidboard.write(auction, path)
    assert path.read_bytes().startswith(codecs.BOM_UTF8) == (name != "Zoe")
    assert (
        path.read_text("utf-8-sig") == f"bidder,price,goods\n{name},2.0,a\n{name.lower()},1.0,b\n"
    )
    assert named(bidboard.read(path)) == named(auction)
    assert (
        read_rows(str(path), lambda cells: (1, 0) if "bidder" in cells else None, "a header")[0][1][
            0
        ]
        == "bidder"
    )
