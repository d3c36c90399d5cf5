"""A lab floor whose radios and edge servers are shared.

A radio has 100 Mbit/s, and reaches through walls. A server has 16 CPUs, and serves its own room.
Goals take very different amounts of each, and together want far more than there is, so one
headset must outbid several smaller goals. Displays and cameras still have one holder each.
"""

from bidboard.market.world.settings import Devices, Goal, People, Room
from bidboard.scenarios.scenario import Scenario

LAB = {"display": 4, "camera": 4, "server": 1}
ARENA = {"display": 5, "camera": 5, "server": 1, "radio": 1}

scenario = Scenario(
    name="edge-computing",
    rooms=(
        Room(name="hallway", x=0, y=10, width=30, height=3, corridor=True),
        Room(name="arena", x=0, y=0, width=18, height=10, devices=ARENA),
        Room(name="workshop", x=18, y=0, width=12, height=10, devices=LAB),
        Room(name="studio", x=0, y=13, width=12, height=10, devices=LAB),
        Room(name="test track", x=12, y=13, width=18, height=10, devices=ARENA),
    ),
    goals=(
        Goal(
            name="headset",
            needs=("display", "radio", "server"),
            units={"radio": 40, "server": 6},
            worth=20,
        ),
        Goal(
            name="inspect",
            needs=("camera", "radio", "server"),
            units={"radio": 18, "server": 4},
            worth=12,
        ),
        Goal(name="call", needs=("display", "camera", "radio"), units={"radio": 12}, worth=6),
        Goal(name="translate", needs=("radio", "server"), units={"radio": 3, "server": 2}, worth=4),
        Goal(name="render", needs=("display", "server"), units={"server": 7}, worth=11),
    ),
    people=People(count=36, alternatives=16),
    devices=Devices(reach=12, capacity={"radio": 100, "server": 16}),
    bidders={"truthful": 0.6, "shading": 0.2, "learning": 0.2},
)
