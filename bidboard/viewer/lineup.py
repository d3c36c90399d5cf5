"""A contest runs two sides on one seed. They differ in one thing, and each round is a point for one.

- **Two policies** sets any two built-in policies against each other, or yours against one. The
  point goes to the only side with a proved answer, or else to one whose search is over 5% sooner.
  If neither has a proof, it goes to the higher revenue.
- **You against adaptive** is scored in the same way. All your agents are pinned, and the run waits
  for your first choice. A button moves them all to a searching role, and a click moves one.
- **Two mechanisms** takes any two built-in ones, or the scenario's own. The point goes to the
  higher welfare. Only the auction has VCG, core or critical payments, so another mechanism sets its
  own.

Your actions reach both sides at the same moment, except for the first side's policy and the pins of
your own agents. A new policy starts the score again. A timeline's pins, and its other actions that
would make the sides alike, are left out. Every chart has the same axes for both sides, and Story shows
the first side.
"""

from typing import Any, Literal

import attrs

from bidboard.agents.auctioneer.mechanisms import AUCTION
from bidboard.agents.team.settings import TeamSettings
from bidboard.market.checks import one_of
from bidboard.market.errors import InputError
from bidboard.scenarios.live.play import prepare
from bidboard.scenarios.live.timeline import sets_mechanism, sets_policy
from bidboard.scenarios.scenario import AUCTION_PAYMENTS, Scenario
from bidboard.viewer.subject import Subject

Contest = Literal["policies", "mechanisms", "hand"]


@attrs.frozen
class Lineup:
    """Who runs on each side, by names from the subject's menus.

    Attributes:
        mechanisms: Without any, the scenario keeps its own.
        by_hand: The role that the first side's agents are pinned to, until the viewer moves them.
    """

    policies: tuple[str, ...]
    mechanisms: tuple[str, ...] = ()
    by_hand: str | None = None

    @property
    def contest(self) -> Contest | None:
        if len(self.policies) < 2:
            return None
        return "hand" if self.by_hand else "mechanisms" if self.mechanisms else "policies"

    def settings(self, subject: Subject, side: int) -> Scenario | TeamSettings:
        team = attrs.evolve(subject.team, policy=subject.policies[self.policies[side]])
        if not isinstance(scenario := subject.content, Scenario):
            return team
        changes: dict[str, Any] = {"team": team, "seed": subject.seed, "clock": "simulated"}
        changes["timeline"] = [entry for entry in scenario.timeline if not self._overrules(entry)]
        if self.mechanisms:
            changes["mechanism"] = mechanism = subject.mechanisms[self.mechanisms[side]]
            if mechanism != AUCTION and scenario.payments in AUCTION_PAYMENTS:
                changes["payments"] = "bid"  # So the mechanism sets its own.
        return attrs.evolve(scenario, **changes)

    def _overrules(self, entry: Any) -> bool:
        """Whether a timeline's action would make the two sides alike."""
        if self.contest == "mechanisms":
            return sets_mechanism(entry)
        return self.contest is not None and (sets_policy(entry) or entry["action"] == "pin")


def checked_lineup(
    subject: Subject, policies: object, mechanisms: object, by_hand: object
) -> Lineup:
    """From what the page has sent."""
    if not isinstance(policies, list) or len(policies) not in (1, 2):
        raise InputError("a restart takes one policy, or two to compare")
    lineup = Lineup(tuple(one_of("policy", policy, subject.policies) for policy in policies))
    if mechanisms is not None:
        if not subject.mechanisms:
            raise InputError("a mechanism needs a scenario, and this is a single auction")
        if not isinstance(mechanisms, list) or len(mechanisms) != len(policies):
            raise InputError("a restart takes a mechanism for each policy, or none")
        names = (one_of("mechanism", mechanism, subject.mechanisms) for mechanism in mechanisms)
        lineup = attrs.evolve(lineup, mechanisms=tuple(names))
    if by_hand is not None:
        if len(policies) != 2 or mechanisms is not None:
            raise InputError("steering by hand takes two policies and no mechanisms")
        team = attrs.evolve(subject.team, policy=subject.policies[lineup.policies[0]])
        lineup = attrs.evolve(lineup, by_hand=one_of("role", by_hand, dict(team.lineup())))
    for side in range(len(lineup.mechanisms)):
        scenario = lineup.settings(subject, side)
        assert isinstance(scenario, Scenario)
        prepare(scenario)
    return lineup
