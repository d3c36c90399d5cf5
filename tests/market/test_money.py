import csv
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bidboard
from bidboard.cli.main import main
from bidboard.market.money import money, money_column
from tests.helpers import AMOUNTS, auction_of


@pytest.mark.parametrize(("amount", "text"), AMOUNTS.items())
def test_amounts(amount, text):
    assert money(amount) == text


@given(st.lists(st.integers(0, 10**13), min_size=1, max_size=30))
def test_a_sum_of_cents_is_written_to_the_cent(cents):
    total = math.fsum(amount / 100 for amount in cents)
    assert money(total, cents=True, exact=True) == f"{sum(cents) // 100}.{sum(cents) % 100:02}"


@given(st.floats(allow_nan=False))
def test_an_exact_amount_loses_only_rounding(amount):
    assert float(money(amount, exact=True)) == pytest.approx(amount, rel=1e-15, abs=0)


def test_a_column_shows_cents_only_if_it_has_some():
    assert money_column([100, 20]) == ["100", "20"]
    assert money_column([100, 20.5, 100 / 3]) == ["100.00", "20.50", "33.3333"]


@pytest.mark.parametrize("seed", range(5))
def test_vcg_payments_are_whole_cents_beside_a_large_sale(seed, tmp_path):
    """Each is a difference of two sums near 10⁸, whose last digits are worth 10⁻⁸."""
    rng = np.random.default_rng(seed)
    bids = [(int(rng.integers(1, 10**5)) / 100, rng.choice(8, 2, False), n) for n in range(20)]
    result = bidboard.solve(auction_of(*bids, (1e8 + 0.07, [0, 9], "big")), payments="vcg")
    result.write_csv(path := tmp_path / "winners.csv")
    for row in csv.DictReader(path.read_text().splitlines()):
        assert len(row["payment"].partition(".")[2]) <= 2
        assert float(row["payment"]) == result.payments[int(row["index"])]


def test_the_terminal_shows_every_cent_and_each_bidders_total(tmp_path, capsys):
    rows = "Alder,A,120000000.25", "Birch,B,179997841.90", "Alder,C,790.1", "Cedar,C,700"
    (path := tmp_path / "bids.csv").write_text("\n".join(["bidder,goods,price", *rows]))
    assert main(["solve", str(path), "--payments", "vcg"]) == 0
    shown = capsys.readouterr().out
    assert "revenue 299998632.25, bound 299998632.25" in shown
    lines = [line.split() for line in shown.splitlines()]
    assert ["2", "Alder", "C", "790.10"] in [line[:4] for line in lines]
    assert lines[lines.index(["in", "all", "wins", "price", "pays"]) + 1 :][:2] == [
        ["Alder", "2", "120000790.35", "700"],
        ["Birch", "1", "179997841.90", "0"],
    ]
