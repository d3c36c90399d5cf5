"""How the built-in policies read the board's measure of success."""

import math
from collections.abc import Mapping

import attrs

from bidboard.agents.policies.contract import Choice, View
from bidboard.blackboard.estimates import FIRST_JOB
from bidboard.market.checks import truth


# With slots, attrs would copy and pickle only these fields, and not the attributes of a subclass.
@attrs.define(kw_only=True, eq=False, slots=False)
class Trying:
    """All built-in policies but `fixed` and `random` take these two parameters.

    Attributes:
        trial: Whether searches work on trial, so that what each closes is its own doing. `adaptive`
            tries a search and then shares the board's tree. The others keep each search in a tree of
            its own.
        hand_over: Whether a search may hand subtrees to the other searches.
    """

    trial: bool = attrs.field(default=True, validator=truth)
    hand_over: bool = attrs.field(default=True, validator=truth)

    @property
    def own_trees(self) -> bool:
        return self.trial

    @own_trees.setter
    def own_trees(self, trial: bool) -> None:
        self.trial = trial

    def _choice(self, view: View, role: str, reason: str, figures: Mapping[str, float]) -> Choice:
        takers = view.of_kind("search") if self.hand_over else ()
        return Choice(role, reason, figures, hand_to=takers)

    def _first_trial(self, view: View) -> Choice | None:
        """Only a search can be counted on for a proof, so each is tried once."""
        for name in view.ready:
            untried = not view.roles[name].jobs and name not in view.working
            if untried and view.kinds[name] == "search":
                return self._choice(view, name, "it has not been tried", {"jobs": 0})
        return None


def options(view: View) -> tuple[str, ...]:
    """The roles with work, and the searches of others that are worth waiting for.

    One that is under way will soon hand over a node. One that has only begun may be done before a
    rival has set up, and both would need the interpreter for that.
    """
    searches = {n: view.roles[n] for n in dict.fromkeys(view.working) if view.kinds[n] == "search"}
    soon = (
        n for n, stats in searches.items() if stats.nodes or stats.jobs < view.tuning.head_start
    )
    return (*view.ready, *(name for name in soon if name not in view.ready))


def crowding(view: View, name: str) -> float:
    """How many times worse an option is for one more agent than its estimate says.

    It grows from 1 with each agent beyond `large_team`. All see the same estimates, and would flock
    to one role. But a search with no node to spare goes only at the pace of the agents that it has,
    and an estimate knows nothing of the running jobs.
    """
    working, room = view.working.count(name), view.tuning.large_team
    if name not in view.ready:
        return 1 + max(view.active - room, 0) / working
    return 1 + max(working - room, 0) / max(view.roles[name].jobs, 1)


def untried_need(view: View) -> float:
    """The seconds to a proof of a role that has had no job: as if it had had one, to no avail."""
    searches = (stats for name, stats in view.roles.items() if view.kinds[name] == "search")
    usual = max([FIRST_JOB, *(s.seconds / s.jobs for s in view.roles.values() if s.jobs)])
    return view.tuning.untried * min(
        (s.seconds / s.jobs for s in searches if s.jobs), default=usual
    )


def needs(view: View) -> dict[str, float]:
    """The logarithm of each option's seconds to a proof."""
    untried, roles = untried_need(view), {name: view.roles[name] for name in options(view)}
    return {
        n: math.log(1e-6 + (s.seconds_to_proof if s.jobs else untried)) for n, s in roles.items()
    }
