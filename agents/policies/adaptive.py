"""The default policy. It knows no role by name: only kinds, and what the board has seen of each.

The board estimates how long each role would need for a proof, and an agent takes the role that needs
least. A role that achieves nothing needs ever longer, so it loses its agents, and is tried again
only when the others look as bad.

- For its first few jobs, a role's estimate leans on a prior: what the agent saw of it on a similar
  part, or else the role's own guess. A search with no prior is tried at once.
- While a proof may come in time, searches get the benefit of the doubt, and finders little time.
- Once none can, good prices come first, and then a better allocation before a lower bound.
"""

import math
from collections.abc import Hashable

import attrs

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.success import Trying, crowding, options, untried_need
from bidboard.agents.roles.contract import Features
from bidboard.blackboard.report import Outcome
from bidboard.market.checks import within


@attrs.define(kw_only=True, eq=False)
class Adaptive(Trying):
    """The policy that takes the role that needs least time for a proof.

    Attributes:
        trust: What is left of a prior's weight after each job.
        optimism: The share of its doubt that a search gets the benefit of.
        patience: With no deadline, a proof is in time if it is due within this many seconds.
        finding: With a proof in time, the most that finders get for each second of search.
        greed: Without, how much more a rise in the revenue counts than a fall in the bound.
        pricing: How much more a fall in the bound counts until the good prices are settled.
        dry: Finders that have found nothing for this many seconds share the time with the searches.
        worst: A prior makes a role look at most this many times worse than it has been seen to be.
    """

    _longest_prior = math.inf

    trust: float = attrs.field(default=0.6, validator=within(0, 1))
    optimism: float = attrs.field(default=0.8, validator=within(0, 10))
    patience: float = attrs.field(default=30.0, validator=within(0))
    finding: float = attrs.field(default=0.2, validator=within(0))
    greed: float = attrs.field(default=3.0, validator=within(1e-6))
    pricing: float = attrs.field(default=10.0, validator=within(1e-6))
    dry: float = attrs.field(default=1.0, validator=within(0))
    worst: float = attrs.field(default=10.0, validator=within(1))
    # Priors for each sort of part.
    _seen: dict[Hashable, dict[str, float]] = attrs.field(factory=dict, init=False, repr=False)
    _view: View | None = attrs.field(default=None, init=False, repr=False)

    def choose(self, view: View) -> Choice:
        self._view, untried = attrs.evolve(view, places=None), untried_need(view)
        priors = {**view.guesses, **self._seen.get(_sort(view), {})}
        priors |= {n: min(p, self._longest_prior) for n, p in priors.items() if _untried(view, n)}
        needs = {name: self._need(view, name, priors.get(name), untried) for name in options(view)}
        searches = [name for name in needs if view.kinds[name] == "search"]
        finders = [name for name in needs if view.kinds[name] == "find"]
        luck = {name: math.exp(-self.optimism * view.roles[name].proof_doubt) for name in searches}
        # An untried search is judged here by its whole prior, however bad.
        due = (needs[n] if view.roles[n].jobs else priors.get(n, 0.0) for n in searches)
        horizon = view.agents * min(view.time_left, self.patience + 10 * view.elapsed)
        if any(need * luck[name] < horizon for name, need in zip(searches, due, strict=True)):
            reason = "it promises the soonest proof"
            needs.update({name: needs[name] * luck[name] for name in searches})
            enough_finding = _seconds(view, "find") > self.finding * _seconds(view, "search")
        else:
            reason = "no proof is in time, and it closes the gap fastest"
            needs = {name: need / self._worth(view, name) for name, need in needs.items()}
            dry = sum(view.roles[name].seconds_since_gain for name in finders)
            enough_finding = dry > max(
                self.dry, _seconds(view, "search"), _seconds(view, "find") / 2
            )
        if enough_finding and searches:
            needs = {name: need for name, need in needs.items() if name not in finders}
        needs = {name: need * crowding(view, name) for name, need in needs.items()}
        role = min(needs, key=lambda name: (needs[name], priors.get(name, 0.0)))
        return self._choice(view, role, reason, needs)

    def learn(self, outcome: Outcome) -> None:
        """Remember a search by all that it needed, and any other role by its first pace.

        A tightener keeps its best, since it can show nothing on a board that began with good prices.
        A search that is still at its root is remembered as no better than it guessed.
        """
        if (view := self._view) is not None and outcome.role in view.roles:
            before, searches = view.roles[outcome.role], view.kinds[outcome.role] == "search"
            if searches or not before.jobs:
                needed = before.seconds + outcome.seconds + outcome.seconds_to_proof
                seen = self._seen.setdefault(_sort(view), {})
                if view.kinds[outcome.role] == "tighten":
                    needed = min(needed, seen.get(outcome.role, needed))
                elif outcome.seconds_to_proof and not (before.nodes or outcome.nodes) and searches:
                    needed = max(needed, view.guesses.get(outcome.role, 0.0))
                seen[outcome.role] = needed

    def _need(self, view: View, name: str, prior: float | None, untried: float) -> float:
        """The seconds to a proof, from what has been seen and from the prior."""
        stats = view.roles[name]
        jobs = stats.jobs + view.working.count(name)
        seen = stats.seconds_to_proof if stats.jobs else untried
        if prior is None:
            return seen if jobs or view.kinds[name] != "search" else 0.0
        expected = min(max(prior - stats.seconds, stats.seconds), self.worst * seen)
        at_root = view.kinds[name] == "search" and not stats.nodes
        if expected > seen and at_root and not 0 < stats.jobs <= view.tuning.head_start:
            return expected  # A root's bound falls fast at first, which says little of the search.
        return float(expected ** (weight := self.trust**jobs) * seen ** (1 - weight))

    def _worth(self, view: View, name: str) -> float:
        pricing = view.kinds[name] == "tighten" and view.roles[name].jobs and not view.priced
        return self.pricing if pricing else self.greed if view.kinds[name] == "find" else 1.0


class BlindAdaptive(Adaptive):
    """The same policy without the auction's features or any guess, to show what observation does."""

    # It cannot tell which parts are similar, so it skips trials only on those that were quick.
    _longest_prior = 0.1

    def choose(self, view: View) -> Choice:
        blind = Features(0, 0, math.nan, math.nan)
        return super().choose(attrs.evolve(view, features=blind, guesses={}))


def _sort(view: View) -> Hashable:
    """Parts are similar if they have about as many bids, and as many of them conflict."""
    features = view.features
    return features.bids and (round(math.log(features.bids, 3)), round(4 * features.conflict))


def _untried(view: View, name: str) -> bool:
    return name in view.roles and not view.roles[name].jobs


def _seconds(view: View, kind: str) -> float:
    return sum(stats.seconds for name, stats in view.roles.items() if view.kinds[name] == kind)
