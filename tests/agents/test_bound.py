import numpy as np
import pytest
from scipy import optimize, sparse

import bidboard
from benchmarks import exactness
from tests.helpers import auction_of


@pytest.mark.parametrize("threads", [1, 2])
def test_ad3_and_the_simplex_method_agree(threads):
    auction = bidboard.generate("regions", goods=256, bids=4000, dominated=True)
    exact, found = bidboard.bound(auction, method="lp"), bidboard.bound(auction, threads=threads)
    assert max(exact.gap, found.gap) <= 1e-4
    assert found.lower_bound <= exact.upper_bound
    assert exact.lower_bound <= found.upper_bound


@pytest.mark.parametrize("method", ["ad3", "lp"])
@pytest.mark.parametrize("seed", range(12))
def test_presolve_keeps_the_value_of_the_relaxation(method, seed):
    auction = exactness.random_auction(seed)
    matrix = sparse.csc_array((np.ones(len(auction.goods)), auction.goods, auction.starts))
    scale = auction.prices.max()
    solved = optimize.linprog(-auction.prices / scale, matrix.copy(), np.ones(matrix.shape[0]))
    found = bidboard.bound(auction, method=method, threads=1)
    assert found.lower_bound * (1 - 1e-6) <= -solved.fun * scale <= found.upper_bound * (1 + 1e-6)
    assert found.gap <= 1e-4


@pytest.mark.parametrize("repeats", [50, 6000])
def test_only_the_published_methods_see_repeated_bundles(repeats):
    auction = auction_of(
        *((price, goods) for price in np.linspace(1, 49, repeats) for goods in ("ab", "cd"))
    )
    found = bidboard.bound(auction)
    assert (found.upper_bound, found.lower_bound, found.iterations) == (98, 98, 0)
    assert bidboard.bound(auction, plain=True).iterations > 0
    assert bidboard.bound(auction, method="trv").iterations == 1
