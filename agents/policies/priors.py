"""A prior is what `adaptive` expects of a role's time to a proof, before the role has had a job.

The prior is what the agent saw of the role on a similar part, in this round or an earlier one, or
else the role's `first_guess`. Parts are similar if they have about as many bids, and as many of them
conflict. A search with no prior is tried at once. With each job, the prior counts for less and the
board's estimate for more.

Roles that have long achieved nothing all look alike, and would share the time evenly. So such a role
stays behind the others of its kind if its guess was worse, by at most `worst` times. For a search
that holds only while no proof is in time, since a good one may start slowly. A finder also stays
behind one that has raised the revenue more often, until that one stops doing so.
"""

import math
from collections.abc import Hashable, Mapping, Sequence

import attrs

from bidboard.agents.policies.contract import View
from bidboard.agents.policies.success import options, untried_need
from bidboard.blackboard.report import Outcome
from bidboard.blackboard.stats import RoleStats
from bidboard.market.checks import within


@attrs.define(kw_only=True, eq=False, slots=False)
class Remembering:
    """A policy with priors. `Adaptive` describes the parameters."""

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
                    needed = min(needed, self._seen.get(sort_of(view), {}).get(role, needed))
                elif outcome.seconds_to_proof and not (before.nodes or outcome.nodes) and searches:
                    needed = max(needed, view.guesses.get(role, 0.0))
                self._here[role] = needed

    def _priors(self, view: View) -> dict[str, float]:
        """What the agent saw on its last part counts from when it comes to another."""
        if (last := self._view) and not _same_board(last, view):
            seen = self._seen.setdefault(sort_of(last), {})
            seen |= {name: math.sqrt(new * seen.get(name, new)) for name, new in self._here.items()}
            self._here = {}
        self._view = attrs.evolve(view, places=None)
        priors = {**view.guesses, **self._seen.get(sort_of(view), {})}
        untried = (name for name, stats in view.roles.items() if not stats.jobs and name in priors)
        return priors | {name: min(priors[name], self._longest_prior) for name in untried}

    def _needs(self, view: View, priors: Mapping[str, float]) -> dict[str, float]:
        """Each option's seconds to a proof. The best prior comes first, and so wins a tie."""
        names = sorted(options(view), key=lambda name: priors.get(name, 0.0))
        untried = untried_need(view)
        return {name: self._need(view, name, priors.get(name), untried) for name in names}

    def _need(self, view: View, name: str, prior: float | None, untried: float) -> float:
        stats, searches = view.roles[name], view.kinds[name] == "search"
        jobs = stats.jobs + view.working.count(name)
        seen = stats.seconds_to_proof if stats.jobs else untried
        if prior is None:
            return seen if jobs or not searches else 0.0
        expected = min(max(prior - stats.seconds, stats.seconds), self.worst * seen)
        at_root = searches and not stats.nodes
        if expected > seen and at_root and not 0 < stats.jobs <= view.tuning.head_start:
            return expected  # A root's bound falls fast at first, which says little of the search.
        return float(expected ** (weight := self.trust**jobs) * seen ** (1 - weight))

    def _handicapped(
        self, view: View, needs: Mapping[str, float], spared: Sequence[str] = ()
    ) -> dict[str, float]:
        """Roles that have long shown nothing all look alike, and would share the time evenly.

        So as a role's prior wears off, a handicap takes its place.
        """
        rivals, handicapped = {*needs, *view.working, *view.of_kind("search")}, dict(needs)
        for name in needs.keys() - spared:
            if (stats := view.roles[name]).seconds:
                handicap = self._by_guess(view, name, rivals) * _by_record(view, name)
                handicapped[name] *= handicap ** (1 - self.trust**stats.jobs)
        return handicapped

    def _by_guess(self, view: View, name: str, rivals: set[str]) -> float:
        """How many times worse its guess is than the best of its kind, if it has worked in vain."""
        guesses, stats = view.guesses, view.roles[name]
        if name not in guesses:
            return 1.0
        best = min(guesses[n] for n in rivals & guesses.keys() if view.kinds[n] == view.kinds[name])
        in_vain = min(stats.seconds_to_proof / stats.seconds / view.tuning.untried, 1)
        return float(min(max(guesses[name] / max(best, 1e-9), 1), self.worst) ** in_vain)


def _by_record(view: View, name: str) -> float:
    """A finder's handicap for raising the revenue less often than the most fruitful one."""
    if view.kinds[name] != "find":
        return 1.0
    best = max(_record(view.roles[finder]) for finder in view.of_kind("find"))
    return (best / _record(view.roles[name])) ** 2


def _record(stats: RoleStats) -> float:
    """How often a finder has raised the revenue. That fades as it goes on in vain."""
    fresh = 1 - stats.seconds_since_gain / stats.seconds if stats.seconds else 0.0
    return 1 + stats.improvements * fresh


def _same_board(last: View, view: View) -> bool:
    return (
        last.part == view.part and last.elapsed <= view.elapsed and sort_of(last) == sort_of(view)
    )


def sort_of(view: View) -> tuple[int, int]:
    """Parts are similar if they have about as many bids, and as many of them conflict."""
    features = view.features
    if not features.bids:
        return -1, -1
    return round(math.log(features.bids, 3)), round(4 * features.conflict)
