"""Each policy is compared with the first, on the same auctions, seeds, agents, latency and time limit.

- **The unit of evidence is the auction.** Its replicates are averaged first, so more seeds on one
  auction sharpen its figure but add no evidence. In a scenario the unit is the seed, since each
  seed draws other people and so other auctions. Such a result holds for that scenario alone, and
  scenarios are never pooled.
- **Tests** are two-sided Wilcoxon signed-rank tests. Up to 200 units they are exact, ties included.
  Every p-value has Holm's correction for all the tests of its report, so the chance of any false
  finding there is at most 5%. `python -m benchmarks chance` checks that. The report's table of the
  other pairs of teams is corrected on its own.
- **A test needs enough units.** Teams that differ on fewer than six get none. Even if every unit
  agrees, a report with one comparison needs six units to find a difference, one with six
  comparisons needs eight, and one with 25 needs ten.
- **Effects** come with 95% intervals by Student's t, which are not corrected. For times, the
  effects are those of Yang, Segre and Codenotti: φ is the geometric mean of the speed-ups, and ψ is
  the ratio of the mean times. For revenue and welfare, the effect is the mean difference.
- **A run that ends without a proof** counts as taking its time limit. Two such runs tie, so every
  figure rests on all the auctions. Only the speed-up over the smallest team leaves such pairs out,
  as those authors do. A mean or a ratio that rests on such a run is only a limit, so it is marked
  with > or <, and has no interval. If both sides of a ratio have such runs, it is marked with ~.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import attrs

from bidboard.scenarios.studies.plan import Trial
from bidboard.scenarios.studies.report.statistics import (
    LEVEL,
    Estimate,
    difference,
    fewest_needed,
    holm,
    mean_of,
    wilcoxon,
)

Key = TypeVar("Key")


@attrs.frozen(eq=False)
class Finished:
    """A run, as the journal has it. `best` is the highest `worth` of any run on its auction."""

    trial: Trial
    row: Mapping[str, Any]
    trace: Mapping[str, Any]
    best: float = 0.0

    @property
    def unit(self) -> Hashable:
        """Two copies of a file are one auction."""
        subject = self.trial.subject
        return (subject.family, self.trial.replicate) if subject.is_market else subject.digest

    @property
    def place(self) -> Hashable:
        """What it shares with the runs that it is paired with."""
        return self.trial.subject.name, self.trial.replicate

    @property
    def failed(self) -> bool:
        return bool(self.row["status"] == "failed")

    @property
    def proved(self) -> bool:
        return self.row["status"] in ("optimal", "infeasible")

    @property
    def seconds(self) -> float:
        """A run that ends unproved is censored: it counts as its time limit."""
        return max(float(self.row["seconds" if self.proved else "time_limit"]), 1e-6)


def worth(row: Mapping[str, Any]) -> float:
    """Of a run's allocation: its revenue, or minus its cost. If it has none, minus infinity."""
    if row.get("cost") is not None:
        return -float(row["cost"])
    return float(row.get("revenue", -math.inf))


@attrs.frozen
class Measure:
    """A column of the rows, or a figure that is worked out from them. A higher score is better.

    Attributes:
        noun: What a sentence calls it.
        is_time: Whether it is in seconds. Then less is better, and teams are compared by ratios.
        least, most: What it can be, and so where its intervals end.
    """

    name: str
    noun: str = attrs.Factory(lambda measure: measure.name, takes_self=True)
    is_time: bool = False
    least: float = -math.inf
    most: float = math.inf

    @property
    def is_share(self) -> bool:
        return self in (SHARE, THRIFT)

    def score(self, run: Finished) -> float | None:
        if self is TIME:
            return -math.log(run.seconds)
        if self is SHARE and "revenue" in run.row:
            shortfall = difference(run.best, run.row["revenue"])
            return 100 - 100 * shortfall / (abs(run.best) or shortfall or 1)
        if self is THRIFT:
            if (own := worth(run.row)) == -math.inf:
                return 100.0 * run.proved
            excess = difference(run.best, own)
            return max(100 - 100 * excess / (max(abs(own), abs(run.best)) or 1), 0.0)
        value: float | None = run.row.get(self.name)
        return -math.log(max(value, 1e-9)) if self.is_time and value is not None else value

    def censored(self, runs: Iterable[Finished]) -> bool:
        """Whether the runs' mean is only a lower limit."""
        return self is TIME and not all(run.proved for run in runs)

    def scores(self, runs: Iterable[Finished]) -> dict[Hashable, float]:
        by_unit = defaultdict(list)
        for run in runs:
            if (score := self.score(run)) is not None:
                by_unit[run.unit].append(score)
        return {unit: statistics.fmean(scores) for unit, scores in by_unit.items()}

    def mean(self, runs: Sequence[Finished]) -> Estimate | None:
        """Of times, the geometric mean."""
        if not (scores := list(self.scores(runs).values())):
            return None
        return self.shown(mean_of(scores).alone() if self.censored(runs) else mean_of(scores))

    def value(self, runs: Sequence[Finished]) -> float:
        """The mean without its interval, or 0 if no run has a score."""
        return estimate.mean if (estimate := self.mean(runs)) else 0.0

    def shown(self, score: Estimate) -> Estimate:
        if self.is_time:
            return score.negated().exp()
        return score._replace(low=max(score.low, self.least), high=min(score.high, self.most))


TIME = Measure("seconds to a proof", "time to a proof", is_time=True)
INTEGRAL = Measure("gap_integral", "gap integral", is_time=True)
SHARE = Measure("revenue (% of best found)", "revenue", most=100.0)
THRIFT = Measure("least cost found (% of own cost)", "thrift", least=0.0, most=100.0)
WELFARE, REVENUE = Measure("welfare"), Measure("revenue")


@attrs.define(kw_only=True)
class Comparison:
    """A comparison of one team with another, by one measure.

    Attributes:
        gains: For each unit, by how much the team's score is higher.
        psi: The ratio of the mean times.
        censored: The pairs of runs of which one or both were not proved.
        mark: What is known of its regret: ">" if only the team has unproved runs, "<" if only the
            other has, "~" if both have, and nothing if neither has.
        p: None until it is tested, and if too few units differ for any test.
    """

    measure: Measure
    gains: list[float]
    psi: float | None = None
    censored: int = 0
    mark: str = ""
    p: float | None = None

    @property
    def effect(self) -> Estimate:
        """How many times as fast the team is, or how much more it earns."""
        return self._gain.exp() if self.measure.is_time else self._gain

    @property
    def regret(self) -> Estimate:
        """How many times as long it takes, or how much less it earns."""
        return self._gain.negated().exp() if self.measure.is_time else self._gain.negated()

    @property
    def _gain(self) -> Estimate:
        return mean_of(self.gains).alone() if self.censored else mean_of(self.gains)

    @property
    def worst(self) -> float:
        """The greatest regret on one unit."""
        return math.exp(-min(self.gains)) if self.measure.is_time else -min(self.gains)

    @property
    def wins(self) -> int:
        return sum(gain > 0 for gain in self.gains)

    @property
    def losses(self) -> int:
        return sum(gain < 0 for gain in self.gains)

    @property
    def differences(self) -> int:
        return self.wins + self.losses

    @property
    def verdict(self) -> int:
        """1 if the team is reliably better, -1 if it is reliably worse, and otherwise 0."""
        if self.p is None or self.p >= LEVEL:
            return 0
        by_size = sorted((gain for gain in self.gains if gain), key=abs)
        return 1 if sum(math.copysign(n, gain) for n, gain in enumerate(by_size, 1)) > 0 else -1


def compare(
    measure: Measure, runs: Iterable[Finished], against: Iterable[Finished]
) -> Comparison | None:
    """Runs are paired by subject and seed. Two times that are both censored are a tie."""
    others = {other.place: other for other in against}
    pairs = [(run, others[run.place]) for run in runs if run.place in others]
    ours, theirs = (measure.scores(pair[side] for pair in pairs) for side in (0, 1))
    if not (gains := [difference(ours[unit], theirs[unit]) for unit in ours if unit in theirs]):
        return None
    if measure is not TIME:
        return Comparison(measure=measure, gains=gains)
    unproved = (TIME.censored(pair[side] for pair in pairs) for side in (0, 1))
    return Comparison(
        measure=measure,
        mark=("", "<", ">", "~")[2 * next(unproved) + next(unproved)],
        gains=gains,
        psi=sum(other.seconds for _, other in pairs) / sum(run.seconds for run, _ in pairs),
        censored=sum(not (run.proved and other.proved) for run, other in pairs),
    )


def correct_together(comparisons: Sequence[Comparison]) -> int:
    """Give each its p, corrected for their number, which is returned.

    Teams that tie on every unit need no test, and do not count.
    """
    tests = [one for one in comparisons if one.differences]
    for one, p in zip(tests, holm([wilcoxon(one.gains) for one in tests]), strict=True):
        one.p = p if one.differences >= fewest_needed() else None
    return len(tests)


def best_in_hindsight(measure: Measure, teams: Iterable[Sequence[Finished]]) -> list[Finished]:
    """For each unit, the runs of the team that did best on it."""
    best: dict[Hashable, tuple[float, list[Finished]]] = {}
    for runs in teams:
        for unit, own in grouped(runs, lambda run: run.unit).items():
            score = measure.scores(own).get(unit)
            if score is not None and (unit not in best or score > best[unit][0]):
                best[unit] = score, own
    return [run for _, runs in best.values() for run in runs]


def grouped(runs: Iterable[Finished], key: Callable[[Finished], Key]) -> dict[Key, list[Finished]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return dict(groups)
