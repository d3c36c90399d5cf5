import pytest

import bidboard
from bidboard.scenarios.studies.account import Account

ROOMY = bidboard.generate("L3", goods=70, bids=350)


def accounted(auction=ROOMY, time_limit=1.0, **team):
    account = Account(bidboard.TeamSettings(**team))
    options = {"clock": "simulated", "ties": "any", "wait_for_observers": True}
    result = bidboard.solve(auction, time_limit=time_limit, observers=[account], **options, **team)
    total = team.get("agents", 2) * result.seconds
    assert sum(s for key, s in account.columns().items() if key[:5] == "time_") == pytest.approx(
        total
    )
    return account, result, {k[5:]: v / total for k, v in account.columns().items()}


def test_an_agent_whose_role_has_no_work_is_waiting():
    account, result, shares = accounted(policy="fixed", roles="lp,greedy")
    assert shares["finding"] == pytest.approx(result.roles["greedy"].seconds / 2 / result.seconds)
    assert shares["waiting"] > 0.4 and shares["trials"] == shares["bounding"] == 0
    assert [role for _, agent, role in account.lanes(result.seconds) if agent == 1][-1] is None


def test_a_job_that_the_deadline_cuts_off_is_not_waiting():
    _, result, shares = accounted(time_limit=0.02, policy="fixed", roles="sa", agents=3)
    assert result.status == "time_limit" and shares["waiting"] == pytest.approx(0, abs=1e-9)


def test_searches_that_lose_the_race_were_on_trial_unless_they_share_a_tree():
    _, result, shares = accounted(policy="ucb", roles="lp,trv", presolve=False)
    assert shares["trials"] == pytest.approx(result.roles["trv"].seconds / 2 / result.seconds)
    assert shares["trials"] > 0
    assert accounted(policy="random", roles="lp,trv", time_limit=0.05)[2]["trials"] == 0


def test_a_jobs_journey_is_waiting():
    _, result, shares = accounted(
        policy="fixed", roles="lp", agents=1, latency=0.01, presolve=False
    )
    assert shares["waiting"] == pytest.approx(0.02 * result.roles["lp"].jobs / result.seconds)


def test_every_switch_and_each_first_role_is_counted_under_its_reason():
    account, result, _ = accounted(policy="random", roles="lp,trv,sa", time_limit=0.05)
    reasons = account.trace()["reasons"]
    assert sum(count for *_, count in reasons) == result.switches + 2 > 2
    assert {reason for _, _, reason, _ in reasons} == {"drawn at random"}


def test_trials_follow_a_policy_that_a_timeline_sets():
    def trials(policy):
        account = Account(bidboard.TeamSettings(policy=policy))
        timeline = {"timeline": [{"at": 0, "action": "policy", "policy": "ucb"}]}
        options = {"observers": [account], "wait_for_observers": True, "overrides": timeline}
        bidboard.run("smart-building", rounds=2, policy=policy, **options)
        return account.columns()["time_trials"]

    assert trials("random") == trials("adaptive") > 0
