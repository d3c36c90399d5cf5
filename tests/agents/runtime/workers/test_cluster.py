import threading

import numpy as np
import pytest

import bidboard
from benchmarks.buildings import Room, building, priced
from tests.helpers import recorded


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_a_solve_on_dask_sends_the_auction_once_and_survives_a_worker(cluster, monkeypatch):
    import distributed

    address, workers = cluster
    auction = bidboard.generate("L3", goods=140, bids=650, seed=2)
    optimum = bidboard.solve(auction).revenue
    sent, scatter = [], distributed.Client.scatter
    monkeypatch.setattr(
        distributed.Client,
        "scatter",
        lambda self, data, **k: sent.append(data) or scatter(self, data, **k),
    )
    result = bidboard.solve(auction, scheduler=address, roles="lp")
    assert result.revenue == optimum
    assert set(result.roles["lp"].processes) == {worker.pid for worker in workers}
    assert len(set(sent)) == len(sent) <= 4 < result.roles["lp"].pool_jobs

    def kill(event):
        if event.kind == "job" and event.data["nodes"] > 1:
            workers[0].kill()

    result = bidboard.solve(auction, scheduler=address, observers=[kill])
    assert (result.status, result.revenue, workers[0].wait(5) < 0) == ("optimal", optimum, True)


@pytest.mark.filterwarnings("ignore")
def test_a_solve_on_dask_goes_on_here_while_a_send_hangs(cluster, monkeypatch, middling, caplog):
    import distributed

    release = threading.Event()
    monkeypatch.setattr(distributed.Client, "scatter", lambda *_, **__: release.wait(120))
    monkeypatch.setattr("bidboard.agents.runtime.workers.cluster.SEND_TIMEOUT", 0.1)
    try:
        result = bidboard.solve(middling, scheduler=cluster[0], roles="lp", time_limit=60)
    finally:
        release.set()
    assert (result.status, result.roles["lp"].pool_jobs) == ("optimal", 0)
    assert "a job came back with TimeoutError(), so such jobs run here instead" in caplog.text
    assert "no job ran on the cluster" in caplog.text


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_a_worker_needs_dasks_copy_of_the_auction_only_once(cluster, monkeypatch, endless, caplog):
    import distributed

    needs, submit = [], distributed.Client.submit

    def counting(client, function, *arguments, **options):
        needs.extend(len(given) for given in arguments if isinstance(given, dict))
        return submit(client, function, *arguments, **options)

    monkeypatch.setattr(distributed.Client, "submit", counting)
    options = {"roles": "trv", "agents": 1, "time_limit": 3}
    assert bidboard.solve(endless, scheduler=cluster[0], **options).roles["trv"].pool_jobs > 4
    assert 1 <= sum(needs) <= len(cluster[1])
    assert "cluster" not in caplog.text
    bidboard.solve(endless, scheduler=cluster[0], roles="greedy")
    assert "no job ran on the cluster; only search and AD3 jobs go there" in caplog.text


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_parts_and_cut_work_on_dask(cluster, middling, optimum):
    rng = np.random.default_rng(1)
    rooms = priced(rng, building(rng, [Room(60, 300, 3, 4)] * 3))
    result, events = recorded(rooms, scheduler=cluster[0], roles="lp,ad3", wait_for_observers=True)
    assert (result.status, result.faults) == ("optimal", ())
    assert result.revenue == pytest.approx(bidboard.solve(rooms).revenue, rel=1e-9)
    searched = {e.data["part"] for e in events if e.kind == "job" and e.data["nodes"] > 1}
    assert len(searched - {0}) >= 3 and result.roles["lp"].pool_jobs >= 3
    # `cut` keeps its relaxation between jobs, so it stays here, in one tree with a search that travels.
    agents = [{"roles": "cut"}, {"roles": "lp", "speed": 0.9}]
    result = bidboard.solve(middling, scheduler=cluster[0], agents=agents, news_delay=0.01)
    assert (result.status, result.revenue, result.faults) == ("optimal", optimum, ())
    assert (
        result.roles["cut"].jobs > result.roles["cut"].pool_jobs == 0 < result.roles["lp"].pool_jobs
    )
