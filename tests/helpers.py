"""Small auctions, a brute-force oracle, and the command line, for all tests."""

import contextlib
import functools
import io
import json
import logging
import subprocess
import sys
import warnings
from pathlib import Path
from unittest import mock

import attrs
import pytest
from hypothesis import strategies as st

from bidboard import Auction, Bid, Job, Role, solve
from bidboard.cli.main import main

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "bidboard"]
# Overrides for a world in which nothing moves.
STILL = {"people.stay": 0, "people.visit": 0, "devices.uptime": 0, "bidders": {"truthful": 1}}
STILL |= {f"goals.{goal}.duration": 0 for goal in range(5)}
# Amounts of money, and how they are shown.
AMOUNTS = {
    299998632.25: "299998632.25",
    790.0999999999999: "790.10",
    0.1 + 0.2: "0.30",
    1020.0: "1020",
    -0.0: "0",
    -12.5: "-12.50",
    23907.277000000002: "23907.277",
    12345678901.125: "12345678901.125",
    0.000125: "0.000125",
    100 / 3: "33.3333",
    1e6 / 3: "333333.33",
    99999.99999999999: "100000",
    12345678901234.56: "12345678901234.56",
    1e15 + 1: "1000000000000001",
    1e300: "1e+300",
}


def auction_of(*bids):
    """From (price, goods) or (price, goods, bidder) tuples. A string is a bundle of letters."""
    return Auction.from_bids(Bid(*bid) for bid in bids)


def brute_force(auction):
    masks = [sum(1 << int(good) for good in auction.bundle(bid)) for bid in range(len(auction))]

    @functools.cache
    def best(bid, sold):
        if bid == len(masks):
            return 0.0
        without = best(bid + 1, sold)
        if not masks[bid] or masks[bid] & sold:
            return without
        return max(without, float(auction.prices[bid]) + best(bid + 1, sold | masks[bid]))

    return best(0, 0)


PRICES = st.sampled_from(
    [
        st.integers(0, 3).map(float),  # Ties and zeros.
        st.floats(-6, 12).map(lambda power: 10.0**power),
        st.integers(1, 1000).map(lambda price: price * 1e-6),
        st.integers(0, 50).map(lambda extra: 1e12 + extra * 1e5),
        st.floats(1, 100),
    ]
)


@st.composite
def auctions(draw, most_bids=22, xor=None):
    prices, goods = draw(PRICES), st.integers(0, draw(st.integers(0, 9)))
    group = st.sampled_from([None, 0]) if xor is None else st.just(0 if xor else None)
    bid = st.builds(Bid, prices, st.sets(goods, min_size=1, max_size=4), st.integers(0, 5), group)
    count = draw(st.integers(0, most_bids))
    bids = draw(st.lists(bid, min_size=count, max_size=count))
    return Auction.from_bids(bids + bids[: draw(st.integers(0, 2))])  # With duplicates.


def claiming(report, kind="search"):
    """A user's role that says the same of every node: `report`, or what that makes of its `Turn`."""

    class Claim(Role):
        def ready(self, turn):
            return turn.board.tree.n_open > 0 and (
                kind == "search" or "said" not in turn.board.notes
            )

        def claim(self, turn):
            turn.board.notes["said"] = True
            node = turn.take() if kind == "search" else turn.board.tree.root
            said = report(turn) if callable(report) else report
            return Job(lambda *_: said, node=node)

    Claim.kind = kind
    return Claim


def slow_but(cases, *quick):
    """The values of one parameter, with all but the quick ones marked as slow."""
    cases = list(cases)
    assert all(case in cases for case in quick)
    return [pytest.param(case, marks=() if case in quick else pytest.mark.slow) for case in cases]


def cli(*arguments, cwd="."):
    """The command in this process, which spares the second that a new one takes to load."""
    words, out, err = list(map(str, arguments)), io.StringIO(), io.StringIO()
    logger = logging.getLogger("bidboard")
    with (
        contextlib.chdir(cwd),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        # The command takes over the log and the warnings for good.
        mock.patch.multiple(logger, handlers=[], propagate=logger.propagate),
        warnings.catch_warnings(),
    ):
        status = main(words)
    return subprocess.CompletedProcess(words, status, out.getvalue(), err.getvalue())


def cli_process(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=240, **options)


def cli_json(*arguments, through=cli, **options):
    done = through(*arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def recorded(auction, **options):
    events = []
    return solve(auction, observers=[events.append], **options), events


@attrs.define
class Always:
    role: object

    def choose(self, view):
        return self.role

    def learn(self, outcome):
        pass


def share(result, role):
    return result.roles[role].seconds / sum(own.seconds for own in result.roles.values())
