"""A station concourse, at the size of Fukuta and Ito: 256 devices, 100 bidders, 100,000 bids."""

from bidboard.agents.team.settings import TeamSettings
from bidboard.market.world.settings import Devices, People, Room
from bidboard.scenarios.built_in.smart_building import GOALS
from bidboard.scenarios.scenario import Scenario

ZONE = {"display": 7, "camera": 5, "microphone": 5, "speaker": 7, "sensor": 4, "radio": 4}

scenario = Scenario(
    name="rush-hour",
    rooms=tuple(
        Room(
            name=f"zone {zone + 1}",
            x=zone % 4 * 14,
            y=zone // 4 * 16,
            width=14,
            height=16,
            devices=ZONE,
        )
        for zone in range(8)
    ),
    goals=GOALS,
    people=People(count=100, visit=0, idle=0, alternatives=1000),
    devices=Devices(reach=12, walls=False),
    team=TeamSettings(pool="wait"),
    rounds=100,
    solve_share=0.75,
    clock="wall",
)
