"""Makes links, bidders and solver agents fail and return."""

import heapq
from collections.abc import Callable
from typing import Literal

import numpy as np

from bidboard.agents.runtime.clocks.clock import Clock
from bidboard.market.world.devices import lapse
from bidboard.scenarios.scenario import Faults

Part = Literal["link", "bidder", "solver"]


async def cause_outages(
    clock: Clock,
    faults: Faults,
    counts: dict[Part, int],
    set_up: Callable[[Part, int, bool], None],
    rng: np.random.Generator,
) -> None:
    uptimes = {
        "link": faults.link_uptime,
        "bidder": faults.bidder_uptime,
        "solver": faults.solver_uptime,
    }
    due = [
        (clock.now() + lapse(rng, uptimes[part]), part, number, False)
        for part, count in counts.items()
        if uptimes[part]
        for number in range(count)
    ]
    heapq.heapify(due)
    while due:
        moment, part, number, up = due[0]
        await clock.sleep_until(moment)
        set_up(part, number, up)
        mean = uptimes[part] if up else faults.downtime
        heapq.heapreplace(due, (moment + lapse(rng, mean), part, number, not up))
