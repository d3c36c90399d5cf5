import json

import pytest

from bidboard.cli.commands import run_command
from tests.market.files.text.test_layouts import BIDDERS, MKNAP1


@pytest.fixture
def inspect(tmp_path, capsys):
    def run(text, *flags):
        (tmp_path / "in").write_text(text)
        assert run_command(["inspect", str(tmp_path / "in"), *flags]) == 0
        return capsys.readouterr().out

    return run


def test_it_shows_the_rules_and_the_first_bids(inspect):
    flags = "--reserve 1=5 --budget 2=9.5 --max-lots 3 --must-win 0 --may-not-win 3 --supply 2=4"
    assert inspect(BIDDERS, *flags.split()).splitlines() == [
        "format        bidder-xor",
        "auction       a sale: the highest revenue wins",
        "bids          4",
        "bidders       2: 1, 2",
        "goods         3: 1, 2, 3",
        "XOR groups    2; at most one bid of each wins",
        "supply        2 = 4; 1 of each other good",
        "reserves      1 = 5",
        "budgets       2 = 9.5",
        "most lots     1 = 3, 2 = 3",
        "must win      bid 0",
        "may not win   bid 3",
        "miss reserve  bid 1",
        "",
        "bid  bidder  XOR  price  goods",
        "0    1       0        9  1; 2",
        "1    1       0        4  1",
        "2    2       1        7  2; 3",
        "3    2       1        5  3",
    ]


def test_json_has_quantities_and_supply(inspect):
    found = json.loads(inspect(MKNAP1, "--tender", "--json"))
    assert (found["format"], found["n_bids"], found["goods"]) == ("mknap1", 3, [1, 2])
    assert found["rules"] == {"tender": True, "supply": {"1": 8, "2": 6}}
    bid = {"index": 2, "bidder": 2, "price": 15, "goods": [1, 2], "quantities": [3, 6]}
    assert found["first_bids"][2] == bid | {"xor_groups": []}
    assert "3x 1; 6x 2" in inspect(MKNAP1)


def test_long_names_and_lists_fit_the_screen(inspect):
    bids = [
        {"bidder": f"{n}\x1b" + "b" * 90, "price": 1e15 / 7, "goods": [f"{n}{'g' * 90}", "x"]}
        for n in range(500)
    ]
    text = inspect(json.dumps(bids), "--budget", "5")
    assert max(map(len, text.splitlines())) <= 80
    assert ("\x1b" in text, "... and 492 more" in text) == (False, True)


def test_no_bids(inspect):
    assert "bidders       0\n" in inspect("price,goods\n")
