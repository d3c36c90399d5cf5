import os
import signal

from bidboard import solve


def test_the_executor_does_not_change_a_simulated_run(middling):
    options = {"clock": "simulated", "policy": "fixed", "roles": "ad3,lp"}
    assert (
        solve(middling, pool="wait", **options).to_dict()
        == solve(middling, pool="off", **options).to_dict()
    )


def test_ad3_runs_in_other_processes_and_its_bounds_are_used(endless):
    """The auction is large, so that the simplex method cannot win the race for the root."""
    result = solve(endless, policy="fixed", roles="ad3,lp", agents=2, gap=0.15)
    ad3 = result.roles["ad3"]
    assert result.status == "gap"
    assert min(ad3.pool_jobs, ad3.tightenings) > 0
    assert os.getpid() not in ad3.processes


def test_a_killed_pool_worker_costs_no_answer(middling, optimum):
    options = {"policy": "fixed", "roles": "ad3,lp", "agents": 2}
    for process in solve(middling, **options).roles["ad3"].processes:
        os.kill(process, signal.SIGKILL)
    result = solve(middling, **options)
    assert (result.status, result.revenue) == ("optimal", optimum)
