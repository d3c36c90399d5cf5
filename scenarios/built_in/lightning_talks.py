"""A conference in a hurry: talks and breaks of four seconds, and 30 ms to clear each round.

The search that suits a phase proves its rounds in that time, and the other does not. Bidders are
truthful, and nothing changes once they have moved, so welfare shows what the solver team is worth.
"""

import attrs

from bidboard.market.world.settings import Devices, People
from bidboard.scenarios.built_in.conference import scenario as conference

scenario = attrs.evolve(
    conference,
    name="lightning-talks",
    goals=tuple(attrs.evolve(goal, duration=0) for goal in conference.goals),
    phases=tuple(attrs.evolve(phase, duration=4) for phase in conference.phases),
    people=People(count=70, speed=1000, stay=0, visit=0, idle=0.01, alternatives=20),
    devices=Devices(reach=25, uptime=0),
    bidders={"truthful": 1},
    rounds=32,
    solve_share=0.03,
)
