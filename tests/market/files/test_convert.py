"""Auctions out to other formats, and in from Python's objects."""

import csv
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, settings

import bidboard
from bidboard import Auction, Bid, InputError
from tests.helpers import auctions, brute_force, cli

pytestmark = pytest.mark.filterwarnings("ignore::bidboard.InputWarning")

# Bids 0 and 1 are in two XOR groups each, bid 3 has no goods, and bid 4 has only a dummy.
TANGLED = Auction([5, 4, 3, 9, 1, -2], [0, 3, 6, 8, 8, 9, 10], [0, 3, 4, 1, 4, 5, 2, 3, 5, 0], 3)


def conflicts(auction):
    bundles = [set(auction.bundle(bid).tolist()) for bid in range(len(auction))]
    return [[bool(one & other) for other in bundles] for one in bundles]


@pytest.mark.parametrize("name", ["a.txt", "a.csv", "a.JSON.gz"])
@settings(max_examples=30)
@given(auction=auctions())
def test_order_prices_and_xor_survive(tmp_path_factory, name, auction):
    path = tmp_path_factory.getbasetemp() / name
    for original in auction, auction.with_xor(), TANGLED:
        bidboard.convert(original, path)
        again = bidboard.read(path)
        assert again.prices.tolist() == original.prices.tolist()
        assert conflicts(again) == conflicts(original)


@pytest.mark.parametrize("name", ["a.csv", "a.json"])
@pytest.mark.parametrize("good", ["big screen", "a,b", "=1+1", "[x]", 'say "hi"', "a|b", "日本"])
def test_names_survive(tmp_path, name, good):
    bids = [Bid(1.234, [good], "=Zoë"), Bid(2.5, ["big"], "O'Neil, Jr")]
    bidboard.write(Auction.from_bids(bids), tmp_path / name)
    assert list(bidboard.read(tmp_path / name)) == bids


def test_what_cannot_be_written_is_refused(tmp_path):
    auction = Auction.from_lists([1], [["a;b"]])
    for name, message in ("a.csv", "cannot list the good 'a;b'"), ("a.xlsx", "no workbooks"):
        with pytest.raises(InputError, match=message):
            bidboard.write(auction, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_commands_convert_and_export(tmp_path, files):
    (tmp_path / "in.csv").write_text("bidder;price;goods\n=A1;1.500;@x\n=A1;900;y\nBob;800;y\n")
    done = cli("convert", "in.csv", "out.json", "--xor", "--decimal", ",", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    done = cli("solve", "out.json", "--json", "--csv", "won.csv", "--payments", "vcg", cwd=tmp_path)
    assert [winner["bidder"] for winner in json.loads(done.stdout)["winners"]] == ["=A1", "Bob"]
    assert list(csv.reader((tmp_path / "won.csv").read_text().splitlines())) == [
        ["index", "bidder", "price", "goods", "payment"],
        ["0", "'=A1", "1500.0", "'@x", "0.0"],
        ["2", "Bob", "800.0", "y", "0.0"],
    ]
    done = cli("solve", "out.json", "--json", "--csv", "missing/won.csv", cwd=tmp_path)
    assert (done.returncode, json.loads(done.stdout)["revenue"]) == (2, 2300)


def test_reading_cats_imports_no_large_library(files):
    code = "import sys, bidboard; bidboard.read(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, files["middling"]], text=True)
    assert not {"openpyxl", "pandas", "scipy.sparse"} & set(loaded.split())


PRICES, BIDDERS, MARKS = [5, 4, 2], ["Ann", "Ann", "Bob"], [[1, 0], [0, 1], [0, 1]]
BUNDLES = [["a"], ["b"], ["b"]]


def frame(**columns):
    return pd.DataFrame({"Bidder": BIDDERS, "Price": PRICES, **columns})


@pytest.mark.parametrize(
    "build",
    [
        lambda xor: Auction.from_lists(PRICES, BUNDLES, bidders=BIDDERS, xor=xor),
        lambda xor: Auction.from_matrix(PRICES, MARKS, bidders=BIDDERS, good_names="ab", xor=xor),
        lambda xor: Auction.from_matrix(
            PRICES, scipy.sparse.csc_matrix(MARKS), bidders=BIDDERS, good_names="ab", xor=xor
        ),
        lambda xor: Auction.from_frame(frame(goods=BUNDLES), xor=xor),
        lambda xor: Auction.from_frame(frame(goods=["a", "b", "b"]).set_index("Bidder"), xor=xor),
        lambda xor: Auction.from_frame(frame(a=[1, None, 0], b=[False, True, True]), xor=xor),
    ],
)
def test_lists_matrices_and_frames(build):
    assert list(build(False)) == [Bid(*bid) for bid in zip(PRICES, BUNDLES, BIDDERS, strict=True)]
    assert (brute_force(build(False)), brute_force(build(True))) == (9, 7)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Auction.from_lists([1, 2], [["a"]]), "1 bundles were given for 2 prices"),
        (lambda: Auction.from_lists([1], ["lamp"]), "bundle 0 must be a list of goods"),
        (lambda: Auction.from_matrix(PRICES, np.transpose(MARKS)), "transpose it"),
        (lambda: Auction.from_matrix([1], [[0, 2.5]]), "bid 0 asks for 2.5 of good 1"),
        (lambda: Auction.from_matrix([1], scipy.sparse.coo_array((1, 10**12))), "the limit"),
        (lambda: Auction.from_frame(frame(Price=[1, None, 2], a=1)), "row 1: the bid has no price"),
        (lambda: Auction.from_frame(frame()), "no 'goods' column"),
    ],
)
def test_bad_objects(build, message):
    with pytest.raises(InputError, match=message):
        build()
