import pytest

import bidboard
from bidboard import solve
from bidboard.agents.policies import POLICIES
from tests.helpers import Always, recorded


@pytest.mark.parametrize(
    ("name", "goods", "bids", "best"), [("uniform", 70, 2500, "clique"), ("L3", 110, 550, "lp")]
)
@pytest.mark.parametrize("policy", ["adaptive", "adaptive-blind"])
def test_the_adaptive_team_settles_on_the_search_that_prunes_best(policy, name, goods, bids, best):
    result = solve(
        bidboard.generate(name, goods=goods, bids=bids), policy=policy, clock="simulated"
    )
    assert max(result.roles, key=lambda role: result.roles[role].closed) == best


@pytest.mark.parametrize("policy", sorted(set(POLICIES) - {"fixed"}))
def test_every_switch_has_its_reason_and_figures(middling, optimum, policy):
    result, events = recorded(middling, policy=policy, clock="simulated", agents=5)
    switches = [event.data for event in events if event.kind == "switch" and event.data["previous"]]
    assert result.revenue == optimum
    assert len(switches) == result.switches > 0
    assert all(switch["reason"] and switch["figures"] for switch in switches)


@pytest.mark.parametrize("answer", ["simplex", None, ["lp"]])
def test_a_policy_that_talks_nonsense_is_replaced(middling, optimum, answer):
    result = solve(middling, policy=Always(answer))
    assert (result.status, result.revenue) == ("optimal", optimum)
    assert "policy raised" in result.faults[0]
