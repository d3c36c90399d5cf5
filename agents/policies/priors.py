"""What an agent expects of each role, and how it weighs that against what the board has seen."""

import math
from collections.abc import Hashable, Mapping

import attrs

from bidboard.agents.policies.contract import View
from bidboard.agents.policies.success import options, untried_need
from bidboard.blackboard.report import Outcome
from bidboard.blackboard.stats import RoleStats
from bidboard.market.checks import within


@attrs.define(kw_only=True, eq=False, slots=False)
class Remembering:
    """A policy with priors: what its agent saw of each role on similar parts, or else a guess.

    Attributes:
        trust: What is left of a prior's weight after each job.
        worst: A prior makes a role look at most this many times worse than it has been seen to be.
    """

    _longest_prior = math.inf

    trust: float = attrs.field(default=0.6, validator=within(0, 1))
    worst: float = attrs.field(default=10.0, validator=within(1))
    # Each role's seconds to a proof: on the present part, and on each sort of part before it.
    _here: dict[str, float] = attrs.field(factory=dict, init=False, repr=False)
    _seen: dict[Hashable, dict[str, float]] = attrs.field(factory=dict, init=False, repr=False)
    _view: View | None = attrs.field(default=None, init=False, repr=False)

    def learn(self, outcome: Outcome) -> None:
        """Remember a search by all that it needed, and any other role by its first pace.

        A tightener keeps its best, since it can show nothing on a board that began with good prices.
        A search that is still at its root is remembered as no better than it guessed.
        """
        if (view := self._view) is not None and (role := outcome.role) in view.roles:
            before, searches = view.roles[role], view.kinds[role] == "search"
            if searches or not before.jobs:
                needed = before.seconds + outcome.seconds + outcome.seconds_to_proof
                if view.kinds[role] == "tighten":
                    needed = min(needed, self._seen.get(_sort(view), {}).get(role, needed))
                elif outcome.seconds_to_proof and not (before.nodes or outcome.nodes) and searches:
                    needed = max(needed, view.guesses.get(role, 0.0))
                self._here[role] = needed

    def _priors(self, view: View) -> dict[str, float]:
        """What the agent saw on its last part counts from when it comes to another."""
        if (last := self._view) and (last.part != view.part or last.elapsed > view.elapsed):
            seen = self._seen.setdefault(_sort(last), {})
            seen |= {name: math.sqrt(new * seen.get(name, new)) for name, new in self._here.items()}
            self._here = {}
        self._view = attrs.evolve(view, places=None)
        priors = {**view.guesses, **self._seen.get(_sort(view), {})}
        untried = (name for name, stats in view.roles.items() if not stats.jobs and name in priors)
        return priors | {name: min(priors[name], self._longest_prior) for name in untried}

    def _needs(self, view: View, priors: Mapping[str, float]) -> dict[str, float]:
        """Each option's seconds to a proof. The best prior comes first, and so wins a tie."""
        names = sorted(options(view), key=lambda name: priors.get(name, 0.0))
        untried, handicaps = untried_need(view), self._handicaps(view, names)
        return {n: self._need(view, n, priors.get(n), untried, handicaps.get(n, 1)) for n in names}

    def _need(
        self, view: View, name: str, prior: float | None, untried: float, handicap: float
    ) -> float:
        stats, searches = view.roles[name], view.kinds[name] == "search"
        jobs = stats.jobs + view.working.count(name)
        seen = stats.seconds_to_proof if stats.jobs else untried
        if prior is None:
            return seen * handicap if jobs or not searches else 0.0
        expected = min(max(prior - stats.seconds, stats.seconds), self.worst * seen)
        at_root = searches and not stats.nodes
        if expected > seen and at_root and not 0 < stats.jobs <= view.tuning.head_start:
            return expected  # A root's bound falls fast at first, which says little of the search.
        return float(expected ** (weight := self.trust**jobs) * seen ** (1 - weight)) * handicap

    def _handicaps(self, view: View, names: list[str]) -> dict[str, float]:
        """Roles that have long shown nothing all look alike, and would share the time evenly.

        So as its prior wears off, such a role is held to how its guess compares with the best of its
        kind, and a finder to how seldom it has raised the revenue beside the most fruitful one.
        """
        guesses, best = view.guesses, {}
        rivals = {*names, *view.working, *view.of_kind("search")} & guesses.keys()
        for name in sorted(rivals, key=guesses.__getitem__, reverse=True):
            best[view.kinds[name]] = max(guesses[name], 1e-9)
        records = {name: _record(view.roles[name]) for name in view.of_kind("find")}
        handicaps = {}
        for name in names:
            if (stats := view.roles[name]).seconds:
                kind, handicap = view.kinds[name], 1.0
                if name in guesses:
                    in_vain = min(stats.seconds_to_proof / stats.seconds / view.tuning.untried, 1)
                    handicap = min(max(guesses[name] / best[kind], 1), self.worst) ** in_vain
                if kind == "find":
                    handicap *= (max(records.values()) / records[name]) ** 2
                handicaps[name] = handicap ** (1 - self.trust**stats.jobs)
        return handicaps


def _record(stats: RoleStats) -> float:
    """How often a finder has raised the revenue. That fades as it goes on in vain."""
    fresh = 1 - stats.seconds_since_gain / stats.seconds if stats.seconds else 0.0
    return 1 + stats.improvements * fresh


def _sort(view: View) -> Hashable:
    """Parts are similar if they have about as many bids, and as many of them conflict."""
    features = view.features
    return features.bids and (round(math.log(features.bids, 3)), round(4 * features.conflict))
