import pytest

import bidboard


@pytest.mark.parametrize("threads", [1, 2])
def test_ad3_and_the_simplex_method_agree(threads):
    auction = bidboard.generate("regions", goods=256, bids=4000, dominated=True)
    exact, found = bidboard.bound(auction, method="lp"), bidboard.bound(auction, threads=threads)
    assert max(exact.gap, found.gap) <= 1e-4
    assert found.lower_bound <= exact.upper_bound
    assert exact.lower_bound <= found.upper_bound
