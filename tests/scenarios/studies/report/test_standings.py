import math

import numpy as np
import pytest

from bidboard.scenarios.studies.report.statistics import mean_of
from tests.scenarios.studies.made_up import LIMIT, finding_of, standings_of, summary_of


def test_seeds_on_one_auction_are_no_evidence():
    seconds = {"a": [[2 + n / 9 for n in range(8)]], "b": [[1] * 8]}
    assert (summary_of(seconds)["b"]["p"], summary_of(seconds)["b"]["effect_low"]) == (None, None)
    assert "1 auction is too few for a test, which here needs at least 6" in finding_of(seconds)


def test_p_is_corrected_for_the_comparisons_that_could_have_passed():
    slow = [[2.0 + n] for n in range(8)]
    seconds = {"a": slow, "b": [[1]] * 8, "c": [[20]] * 8, "twin": slow}
    assert [row["p"] for row in summary_of(seconds).values()] == [None, 2**-6, 2**-6, None]
    assert [row["place"] for row in summary_of(seconds).values()] == [2, 1, 4, 2]
    text = finding_of(seconds)
    assert text.startswith("On 8 auctions, b was fastest: 1 s to a proof")
    assert (
        "b is reliably faster than a (4.95 times as fast, 95% interval 3.22 to 7.63, p = 0.016)"
        in text
    )
    assert "c is reliably slower" in text


def equal_policies(rng, policies, coarse):
    """Each suits some auctions and not others, which made replicates look like evidence."""
    hardness = rng.normal(2, 1.5, (1, 14, 1))
    logs = hardness + rng.normal(0, 1, (policies, 14, 1)) + rng.normal(0, 0.2, (policies, 14, 3))
    return dict(zip("abcde", np.exp(logs.round() if coarse else logs).tolist(), strict=False))


@pytest.mark.parametrize(
    ("policies", "coarse"),
    [
        (2, False),
        pytest.param(2, True, marks=pytest.mark.slow),
        pytest.param(5, False, marks=pytest.mark.slow),
    ],
)
def test_equal_policies_differ_in_about_one_study_of_twenty(policies, coarse):
    """Some runs are censored, and coarse times tie. The limits are three standard errors."""
    rng, studies, found, covered = np.random.default_rng(0), 1000, 0, 0
    for _ in range(studies):
        teams = standings_of(equal_policies(rng, policies, coarse)).fields[0].teams
        found += any(one.verdict for team in teams for one in team.against_first.values())
        gain = mean_of(next(iter(teams[1].against_first.values())).gains)
        covered += gain.low <= 0 <= gain.high
    assert 0.025 < found / studies < 0.071
    assert 0.929 < covered / studies < 0.971


def test_a_censored_run_counts_as_its_limit_and_two_of_them_tie():
    seconds = {"a": [[4], [LIMIT], [LIMIT]], "b": [[2], [2], [LIMIT]]}
    found = next(iter(standings_of(seconds).fields[0].teams[1].against_first.values()))
    assert (found.wins, found.losses, found.censored, found.psi) == (2, 0, 2, 204 / 104)
    means = [row["mean"] for row in summary_of(seconds).values()]
    assert found.effect.mean == pytest.approx(100 ** (1 / 3)) == means[0] / means[1]


def test_ties_leave_too_few_auctions_for_a_test():
    seconds = {"a": [[1]] * 4 + [[LIMIT]] * 5, "b": [[9]] * 4 + [[LIMIT]] * 5}
    assert "b is impossible to tell from a, since too few auctions separate them" in finding_of(
        seconds
    )


def test_the_finding_says_when_the_ranks_and_the_mean_disagree():
    seconds = {"a": [[10]] * 24, "b": [[9 - n / 99] for n in range(21)] + [[90]] * 3}
    assert "b is usually faster than a, but slower in the mean" in finding_of(seconds)


def test_regret_is_against_the_best_fixed_team_for_each_auction_and_not_for_each_seed():
    seconds = {"a": [[4, 4], [3, 3]], "fixed 1": [[1, 4], [9, 9]], "fixed 2": [[9, 1], [6, 6]]}
    regrets = [row["regret"] for row in summary_of(seconds).values()]
    assert regrets == pytest.approx([1, math.sqrt(1.5), math.sqrt(1.5)])
    assert "in hindsight, a was level" in finding_of(seconds)


def test_a_policy_cannot_win_by_failing_on_the_hard_auctions():
    seconds = {"a": [[2], [50]], "b": [[3], [None]]}
    assert [row["place"] for row in summary_of(seconds).values()] == [1, None]
    assert finding_of(seconds).startswith("1 of 4 runs failed, under b.")
