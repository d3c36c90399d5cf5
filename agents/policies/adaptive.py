"""The default policy. It knows no role by name: only kinds, and what the board has seen of each.

`choose` takes the role that needs least time for a proof. A role that achieves nothing needs ever
longer, so it loses its agents. If the role is a search, `_placed` then decides where it works.
"""

import math
from collections.abc import Iterable

import attrs

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.priors import Remembering
from bidboard.agents.policies.success import Trying, crowding
from bidboard.agents.roles.contract import Features
from bidboard.market.checks import within

Needs = dict[str, float]  # The seconds to a proof of each role that the agent could take.


@attrs.define(kw_only=True, eq=False, slots=False)
class Adaptive(Remembering, Trying):
    """`adaptive`, the default policy, takes the role that needs least time for a proof.

    It knows the roles' kinds but not their names, so it treats your roles as it does the built-in
    ones. Each choice has two steps.

    **First, the role.** A proof is "in time" if some search may finish before the deadline, and
    within `patience` seconds plus ten times the time so far.

    - If a proof is in time, the searches get the benefit of the doubt, and the finders little time.
    - If none is, good prices come first, since the finders need them, and then better allocations.
      When the finders stop improving the allocation, the time is split evenly between finding and
      searching.
    - In a large team, each agent that a role has already makes it look worse. So the team neither
      flocks to one finder, nor waits for a search that has few nodes.

    **Then, for a search, the place.**

    - The search works on trial on the root if it has closed nothing yet, or if other searches hold
      every node. All searches do so while the tree is young: for half of the tuning's `longest_job`,
      and until a share `young` of the tree is closed.
    - From then on they share the board's tree. The next node goes to the search that has had the most
      time, unless another is expected to close it `margin` times as fast.
    - If the node would not go to the role of the first step, that role may search it on trial, which
      shows what it can do at that depth.

    Attributes:
        optimism: While a proof is in time, the logarithm of a search's estimate is lowered by this
            many times its `proof_doubt`.
        patience: How many seconds ahead a proof may be due, and still count as in time.
        finding: While a proof is in time, the most that finders get for each second of search.
        greed: While none is, how many times more a rise in the revenue counts than a fall in the
            bound.
        pricing: While none is, how many times more a tightener's progress counts until the good
            prices are settled.
        dry: The finders have stopped improving once they have found nothing for this many seconds,
            and for half of their time.
        checking: While a proof is in time, a search that has had less than this share of the team's
            time is judged without its prior, and as if it were `worst` times better than seen. So a
            wrong prior is overruled even if the role that it favours does fairly well. With two
            agents the first check comes after 0.15 s.
        racing: A search may have trials below the root until it has had this share of the team's
            time.
        young: Searches keep to trees of their own until this share of the tree is closed.
        margin: How many times faster than the leading search another must be to take a node.
        trust: The share of its influence that a [prior](#priors) keeps with each job.
        worst: A prior makes a role look at most this many times worse than it has been seen to be.
    """

    optimism: float = attrs.field(default=0.8, validator=within(0, 10))
    patience: float = attrs.field(default=30.0, validator=within(0))
    finding: float = attrs.field(default=0.2, validator=within(0))
    greed: float = attrs.field(default=3.0, validator=within(1e-6))
    pricing: float = attrs.field(default=10.0, validator=within(1e-6))
    dry: float = attrs.field(default=1.0, validator=within(0))
    checking: float = attrs.field(default=0.005, validator=within(0, 1))
    racing: float = attrs.field(default=0.03, validator=within(0, 1))
    young: float = attrs.field(default=0.1, validator=within(0, 1))
    margin: float = attrs.field(default=2.0, validator=within(1))

    @property
    def own_trees(self) -> bool:
        """False, since the policy asks for each trial in its `Choice`. Setting it sets `trial`."""
        return False

    @own_trees.setter
    def own_trees(self, trial: bool) -> None:
        self.trial = trial

    def choose(self, view: View) -> Choice:
        priors = self._priors(view)
        needs = self._needs(view, priors)
        if self._proof_in_time(view, needs, priors):
            reason, needs = "it promises the soonest proof", self._for_a_proof(view, needs)
        else:
            reason = "no proof is in time, and it closes the gap fastest"
            needs = self._for_revenue(view, needs)
        needs = {name: need * crowding(view, name) for name, need in needs.items()}
        role = min(needs, key=needs.__getitem__)
        choice = self._choice(view, role, reason, needs)
        shares_the_tree = view.kinds[role] == "search" and not self.own_trees
        return self._placed(view, choice) if shares_the_tree else choice

    def _placed(self, view: View, choice: Choice) -> Choice:
        """Where the chosen search works, unless another suits the next node better."""
        searches = _searches(view, choice.figures)
        known = {name: view.roles[name] for name in searches if view.roles[name].closed}
        age = view.elapsed * view.team_speed / view.active
        young = view.closed < self.young or age < view.tuning.longest_job / 2
        # A trial on the root cannot spoil the board's tree, and replaces it if it does better.
        if young or choice.role not in known or not (choice.role in view.working or view.nodes):
            return attrs.evolve(choice, trial=self.trial)
        # Time that a search has had is no reason to give it more, once it looks far worse.
        limit = self.margin * choice.figures[choice.role]
        known = {name: stats for name, stats in known.items() if choice.figures[name] <= limit}
        if len(known) == 1 or not view.nodes:
            return choice
        node = view.nodes[0]
        costs = {name: stats.seconds_to_close(node) for name, stats in known.items()}
        leader = max(known, key=lambda name: known[name].seconds)
        cheapest = min(costs, key=costs.__getitem__)
        best = cheapest if self.margin * costs[cheapest] < costs[leader] else leader
        if best != choice.role and self.trial and _has_had_less(view, choice.role, self.racing):
            return attrs.evolve(
                choice, reason="it is tried on this node", node=node.number, trial=True
            )
        reason = "no other search would close this node much sooner"
        figures = {name: cost for name, cost in costs.items() if cost < math.inf}
        return attrs.evolve(choice, role=best, reason=reason, figures=figures, node=node.number)

    def _proof_in_time(self, view: View, needs: Needs, priors: Needs) -> bool:
        """An untried search is judged here by its whole prior, however bad."""
        horizon = view.team_speed * min(view.time_left, self.patience + 10 * view.elapsed)
        for name in _searches(view, needs):
            need = needs[name] if view.roles[name].jobs else priors.get(name, 0.0)
            if need * self._luck(view, name) < horizon:
                return True
        return False

    def _for_a_proof(self, view: View, needs: Needs) -> Needs:
        """Searches get the benefit of the doubt, and finders only a little time."""
        needs = self._handicapped(view, needs, spared=view.of_kind("search"))
        for name in _searches(view, needs):
            if _has_had_less(view, name, self.checking):  # Without its prior, which may be wrong.
                stats = view.roles[name]
                needs[name] = stats.seconds_to_proof / self.worst if stats.jobs else 0.0
            needs[name] *= self._luck(view, name)
        enough = _seconds(view, "find") > self.finding * _seconds(view, "search")
        return _without_finders(view, needs) if enough else needs

    def _for_revenue(self, view: View, needs: Needs) -> Needs:
        """Good prices come first, and then better allocations, until the finders have run dry."""
        worth = {"find": self.greed, "tighten": 1.0 if view.priced else self.pricing}
        needs = self._handicapped(view, needs)
        needs = {name: need / worth.get(view.kinds[name], 1.0) for name, need in needs.items()}
        dry = sum(view.roles[n].seconds_since_gain for n in needs if view.kinds[n] == "find")
        enough = dry > max(self.dry, _seconds(view, "search"), _seconds(view, "find") / 2)
        return _without_finders(view, needs) if enough else needs

    def _luck(self, view: View, name: str) -> float:
        return math.exp(-self.optimism * view.roles[name].proof_doubt)


class BlindAdaptive(Adaptive):
    """`adaptive-blind` is `adaptive` without the auction's features or any role's first guess.

    It shows what observation alone achieves, and takes the same parameters. All parts look similar to
    it, so it expects no untried role to need more than 0.1 s.
    """

    # It cannot tell which parts are similar, so it skips trials only on those that were quick.
    _longest_prior = 0.1

    def choose(self, view: View) -> Choice:
        blind = Features(0, 0, math.nan, math.nan)
        return super().choose(attrs.evolve(view, features=blind, guesses={}))


def _searches(view: View, names: Iterable[str]) -> list[str]:
    return [name for name in names if view.kinds[name] == "search"]


def _has_had_less(view: View, name: str, share: float) -> bool:
    """Whether one more job would leave a role that nobody plays within a share of the team's time."""
    owed = share * view.team_speed * view.elapsed - view.roles[name].seconds
    return owed > view.tuning.shortest_job and name not in view.working


def _without_finders(view: View, needs: Needs) -> Needs:
    others = {name: need for name, need in needs.items() if view.kinds[name] != "find"}
    return others if _searches(view, others) else needs


def _seconds(view: View, kind: str) -> float:
    return sum(stats.seconds for name, stats in view.roles.items() if view.kinds[name] == kind)
