"""Every mix of rules, against brute force."""

import os

import numpy as np
import pytest
from scipy import optimize

from bidboard import InputError, bound, solve
from tests.helpers import slow_but
from tests.ruled import draw, every_mix

MIXES = every_mix()
SEEDS = range(int(os.environ.get("RULE_SEEDS", "1")))
# The bits of a batch's number say which of the last three rules it has: these have none and all.
batches = pytest.mark.parametrize("batch", slow_but(range(8), 0, 7))


def cases(batch, offset):
    return (draw(10 * seed + offset, mix) for mix in MIXES[batch::8] for seed in SEEDS)


@batches
def test_the_winners_the_tie_and_the_runners_up(batch):
    for case in cases(batch, 0):
        ranked = case.ranked()
        result = solve(case.auction, next_best=3, clock="simulated", witness=_witness(case, ranked))
        assert not result.faults
        assert result.status == ("optimal" if ranked else "infeasible"), case
        if ranked:
            assert [a.winners for a in (result.allocation, *result.next_best)] == ranked[:4], case
            assert result.tied == (
                len(ranked) > 1 and case.value(ranked[1]) == case.value(ranked[0])
            )
            assert result.gap == 0
        else:
            assert result.cause
            assert not result.winners


def _witness(case, ranked):
    return ranked[0] if ranked and (case.sign < 0 or case.value(ranked[0]) > 0) else None


@batches
def test_lp_alone_without_presolve_and_each_bound(batch):
    for case in cases(batch, 1):
        ranked = case.ranked()
        result = solve(case.auction, roles="lp", presolve=False, ties="any", clock="simulated")
        assert result.status == ("optimal" if ranked else "infeasible"), case
        if ranked:
            assert result.allocation.winners in ranked
            assert case.value(result.allocation.winners) == case.value(ranked[0]), case
        for method in ("lp", "ad3", "trv") if ranked and case.sign > 0 else ():
            found = bound(case.auction, method=method)
            assert found.upper_bound >= result.revenue * (1 - 1e-12), case
            assert method == "trv" or found.gap <= 1e-4


def vcg_by_brute_force(case, packings, winners):
    """Each winning bidder's total and payment, as values."""
    owed = {}
    for bidder in sorted({case.bids[bid].bidder for bid in winners}):
        own = [bid for bid in winners if case.bids[bid].bidder == bidder]
        others, without = set(winners) - set(own), case.ranked(packings, bidder)
        harm = case.value(without[0]) - case.value(others) if without else -np.inf
        floor, total = sum(map(case.floor, own)), case.value(own)
        owed[bidder] = float(total), float(min(max(harm, floor), total))
    return owed


def payments_or_refusal(case, rule, packings):
    """By bidder, with brute force's VCG; None, if it was rightly refused."""
    owed = vcg_by_brute_force(case, packings, case.ranked(packings)[0])
    if any(vcg == -np.inf for _, vcg in owed.values()):
        with pytest.raises(InputError, match="cannot be filled without"):
            solve(case.auction, payments=rule, clock="simulated")
        return None
    result, paid = solve(case.auction, payments=rule, clock="simulated"), dict.fromkeys(owed, 0.0)
    assert result.payments_proved, case
    for winner in result.winners:
        paid[winner.bidder] += (value := case.sign * winner.payment)
        assert case.floor(winner.index) - 1e-9 <= value <= case.sign * winner.price
    return np.array(list(paid.values())), owed


@batches
def test_vcg_payments(batch):
    for case in cases(batch, 2):
        packings = case.packings()
        if case.ranked(packings) and (found := payments_or_refusal(case, "vcg", packings)):
            assert found[0] == pytest.approx([vcg for _, vcg in found[1].values()], abs=1e-9), case


@batches
def test_core_payments_are_the_least_that_no_coalition_blocks(batch):
    for case in cases(batch, 3):
        ranked = case.ranked(packings := case.packings())
        if not (ranked and ranked[0] and (found := payments_or_refusal(case, "core", packings))):
            continue
        paid, (totals, vcg) = found[0], np.transpose(list(found[1].values()))
        inside = [{case.bids[bid].bidder for bid in winners} for winners in ranked]
        outside = np.array([[bidder not in named for bidder in found[1]] for named in inside])
        leasts = np.array([float(case.value(winners)) for winners in ranked]) - ~outside @ totals
        limits = list(zip(vcg, totals, strict=True))
        least = optimize.linprog(np.ones(len(paid)), -1.0 * outside, -leasts, bounds=limits).fun
        tolerance = 1e-6 * np.abs(totals).max(initial=1)
        assert (outside @ paid >= leasts - tolerance).all(), case
        assert (paid >= vcg - tolerance).all(), case
        assert paid.sum() == pytest.approx(least, abs=tolerance), case
