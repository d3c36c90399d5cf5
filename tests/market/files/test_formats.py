import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bidboard
from bidboard import InputError, InputWarning
from bidboard.market.bids.rule_table import LIMITS
from bidboard.market.files.text.scan import scan
from tests.helpers import auction_of, auctions

CATS = "% a comment\ngoods 3\nbids 3\ndummy 1\n\n"
CATS += "0\t10.5\t0\t3\t#\n1\t20\t1\t2\t3\t#\n2\t1.8e1\t0\t1\t#\n"


@pytest.fixture
def load(tmp_path):
    def read(data):
        path = tmp_path / "in.txt"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return bidboard.read(path)

    return read


@pytest.mark.parametrize(
    "data",
    [
        CATS,
        CATS.rstrip(),
        CATS.replace("\n", "\r\n"),
        CATS.replace("\n", "\r"),
        CATS.replace("\t", "  ").upper(),
        CATS.replace("\t3\t", "\t-1\t"),
        "3 3 #\n" + CATS.partition("\n\n")[2],
        CATS.replace("\t", ";").replace(".", ","),
        "Bids of spring\n\n" + CATS.replace(".", ","),
        CATS.replace("% a comment", "# id\tprice\tgoods"),
        CATS.encode("utf-8-sig"),
        CATS.encode("utf-16"),
        CATS.encode("utf-16-be"),
        CATS.replace("a comment", "café").encode("cp1252"),
        gzip.compress(CATS.encode(), mtime=0),
    ],
)
def test_cats(load, data):
    auction = load(data)
    assert [(bid.price, bid.goods, bid.bidder) for bid in auction] == [
        (10.5, (0,), 0),
        (20, (1, 2), 0),
        (18, (0, 1), 1),
    ]
    assert auction.n_dummies == 1


@pytest.mark.parametrize(
    "text",
    [
        "3 2\n10.5 1\n20 2 3\n",
        "10.5 1\n20 2 3",
        "# price, goods\n3 2\n10.5 1\n20 2,3\n",
        "Spring\n3;2\n10,5;1\n20;2;3\n",
        " 3  2 \r\n10.5 1 \r\n20 2,3\r\n",
    ],
)
def test_lau_goh_numbers_goods_from_one(load, text):
    assert [(bid.price, bid.goods) for bid in load(text)] == [(10.5, (1,)), (20, (2, 3))]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", r"in.txt: the file is empty"),
        ("hello\n", r"in.txt:1: "),
        (CATS.replace("20", "2O"), r"in.txt:7: '2O' is not a number"),
        (CATS.replace("20", "nan"), r"in.txt:7: 'nan' is not a number"),
        (CATS.replace("20", "1e999"), r"in.txt:7: the price '1e999' is too large"),
        (CATS[:-3], r"in.txt:8: the bid does not end in '#'"),
        (CATS.replace("\t2\t3", "\t9\t3"), r"in.txt:7: there is no good 9"),
        (CATS.replace("\t2\t3", "\t1.5\t3"), r"in.txt:7: a good must be a whole number"),
        (CATS.replace("goods 3", "goods many"), r"in.txt:2: 'goods' must be followed by a whole"),
        (CATS.replace("goods 3", "goods 1000000000000"), r"in.txt:2: .* over the limit"),
        (CATS.replace("dummy 1", "dummy 1\nmaximums 2 2 2"), r"in.txt:5: .* several units"),
        ("3 1\n10.5 0\n", r"in.txt:2: there is no good 0"),
        (gzip.compress(CATS.encode(), mtime=0)[:-9], r"in.txt: the gzip data is damaged"),
        (b"\x00\x01\x02\x03\x04", r"in.txt: this is not a text file"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize(
    ("text", "message", "revenue"),
    [
        (CATS.replace("bids 3", "bids 9"), "the header says 9 bids and the file holds 3", 20),
        (CATS.replace("20\t1\t2\t3", "20"), ":7: the bid names no goods", 18),
        (CATS.replace("20", "-20"), ":7: the bid has a negative price", 18),
        ("1 1\n0.0 1\n", "every price is zero", 0),
    ],
)
def test_oddities_are_read_with_a_warning(load, text, message, revenue):
    with pytest.warns(InputWarning, match=message):
        auction = load(text)
    assert bidboard.solve(auction).revenue == revenue


def test_a_good_twice_in_cats_counts_once_only_on_request(tmp_path):
    (path := tmp_path / "in").write_text(CATS.replace("20\t1", "20\t1\t1"))
    with pytest.raises(InputError, match=r":7: .* twice. Add --layout cats if"):
        bidboard.read(path)
    with pytest.warns(InputWarning, match=":7: the bid names a good twice"):
        assert bidboard.solve(bidboard.read(path, layout="cats")).revenue == 20


@pytest.mark.filterwarnings("ignore::bidboard.InputWarning")
@given(auction=auctions(), name=st.sampled_from(["out.txt", "out.txt.gz"]))
def test_what_is_written_reads_back_exactly(tmp_path_factory, auction, name):
    path = tmp_path_factory.getbasetemp() / name
    bidboard.write(auction, path)
    again = bidboard.read(path)
    for part in "prices", "starts", "goods":
        assert getattr(again, part).tolist() == getattr(auction, part).tolist()


@given(
    st.integers(-(10**14), 10**14), st.integers(0, 8), st.sampled_from(["", "e3", "E-07", "e+11"])
)
def test_the_scanner_rounds_as_python_does(digits, places, exponent):
    text = f"{digits / 10**places:.{places}f}{exponent}"
    assert scan(text.encode(), 0).values.tolist() == [float(text)]


def test_a_failed_write_is_a_clear_error(tmp_path, middling):
    with pytest.raises(InputError, match="cannot write it: No such file"):
        bidboard.write(middling, tmp_path / "missing" / "out.txt")


@pytest.mark.parametrize(
    "rules",
    [{"tender": True}, {"must_win": [0]}, {"may_not_win": [0]}, *({rule: 2} for rule in LIMITS)],
)
def test_cats_refuses_a_rule_that_it_cannot_hold(tmp_path, rules):
    with pytest.raises(InputError, match=r"CATS cannot hold .*; write JSON"):
        bidboard.convert(auction_of((5, "a")), tmp_path / "out.txt", **rules)
    assert not list(tmp_path.iterdir())


def test_cats_holds_one_unit_of_each_good_and_one_win_for_each_bidder(tmp_path):
    auction = auction_of((5, "a", "Ann"), (4, "b", "Ann"))
    bidboard.convert(auction, tmp_path / "out.txt", supply=1, max_wins=1)
    assert bidboard.solve(tmp_path / "out.txt").revenue == 5
    with pytest.raises(InputError, match="CATS cannot hold quantities"):
        bidboard.convert(auction_of((5, {"a": 2})), tmp_path / "out.txt", supply=1)
