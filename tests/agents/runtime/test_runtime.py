import math
import time

import numpy as np
import pytest
import trio

from bidboard.agents.runtime.clocks.clock import WallClock
from bidboard.agents.runtime.clocks.simulated import SimulatedClock
from bidboard.agents.runtime.mail import Mailbox, Network


async def test_simulated_order_is_by_time_then_agent_however_long_threads_take():
    clock, log = SimulatedClock(), []

    async def agent(name, moments):
        for moment in moments:
            await clock.sleep_until(moment)
            await trio.to_thread.run_sync(time.sleep, 0.02 if name == "a" else 0)
            log.append((clock.now(), name))

    async with clock.group() as group:
        group.start(lambda: agent("a", [2, 3600]))
        group.start(lambda: agent("b", [1, 2]))
    assert log == [(1, "b"), (2, "a"), (2, "b"), (3600, "a")]


@pytest.mark.parametrize("make_clock", [WallClock, SimulatedClock])
async def test_mail_comes_in_order_of_arrival_and_a_wait_can_time_out(make_clock):
    clock = make_clock()
    mailbox, got = Mailbox(clock), []

    async def read():
        while len(got) < 2:
            await mailbox.wait()
            got.extend(mailbox.collect())

    async with clock.group() as group:
        group.start(read)
        mailbox.put("slow", 0.2)
        mailbox.put("quick", 0.001)
    assert got == ["quick", "slow"]
    await mailbox.wait(until=clock.now() + 0.001)
    assert mailbox.collect() == []


@pytest.mark.parametrize("make_clock", [WallClock, SimulatedClock])
async def test_a_group_cancels_its_agents_and_raises_their_errors_bare(make_clock):
    clock = make_clock()

    async def fail():
        raise KeyError("lost")

    async with clock.group() as group:
        group.start(lambda: clock.signal().wait(math.inf))
        await clock.sleep_until(0.001)
        group.cancel()
    with pytest.raises(KeyError, match="lost"):
        async with clock.group() as group:
            group.start(fail)


async def test_the_network_delays_and_loses_letters():
    clock = SimulatedClock()
    mailbox, network = (
        Mailbox(clock),
        Network(np.random.default_rng(0), latency=1, jitter=0.1, loss=0.25),
    )
    for letter in range(2000):
        network.send(mailbox, letter)
    await clock.sleep_until(0.999)
    assert mailbox.collect() == []
    await clock.sleep_until(9)
    letters = mailbox.collect()
    assert len(letters) == 2000 - network.lost == pytest.approx(1500, abs=60)  # Three deviations.
    assert letters != sorted(letters)
