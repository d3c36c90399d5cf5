import itertools

import numpy as np
import pytest
from scipy import stats

from bidboard.scenarios.studies.report import statistics
from bidboard.scenarios.studies.report.statistics import fewest_needed, holm, mean_of, wilcoxon


@pytest.mark.parametrize("seed", range(20))
def test_wilcoxon_with_ties_and_zeros_counts_every_way_to_give_signs(seed):
    differences = np.random.default_rng(seed).integers(-2, 5, 11) / 10
    ranks = stats.rankdata(abs(moved := differences[differences != 0]))
    sums = np.array(list(itertools.product((-1, 1), repeat=len(ranks)))) @ ranks
    assert wilcoxon(differences) == pytest.approx(np.mean(abs(sums) >= abs(np.sign(moved) @ ranks)))


def test_wilcoxon_without_ties_is_the_exact_test():
    differences = np.random.default_rng(0).normal(0.3, 1, 40)
    assert wilcoxon(differences) == pytest.approx(stats.wilcoxon(differences, method="exact")[1])
    assert wilcoxon([0, 0]) == 1


def test_rounding_does_not_break_a_tie():
    assert wilcoxon([0.1 + 0.2, -0.3, 1, 2]) == wilcoxon([0.3, -0.3, 1, 2])


def test_many_differences_get_nearly_the_exact_p(monkeypatch):
    differences = np.random.default_rng(1).integers(-5, 7, 300)
    approximate = wilcoxon(differences)
    monkeypatch.setattr(statistics, "EXACT_UP_TO", 300)
    assert approximate == pytest.approx(wilcoxon(differences), rel=0.1)


def test_holm():
    assert holm([0.03, 0.01, 0.04, 0.005, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.025, 0.9])
    assert holm([]) == []


@pytest.mark.parametrize("tests", [1, 2, 8, 16, 42])
def test_the_fewest_needed_are_just_enough(tests):
    enough = fewest_needed(tests)
    assert tests * wilcoxon([1] * enough) < 0.05 <= tests * wilcoxon([1] * (enough - 1))


def test_the_interval_is_students():
    values = [1, 2, 4, 8]
    assert mean_of(values)[1:] == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())
