"""Talks and breaks by turns.

During a talk everybody is in the hall and wants much of its equipment, so most bids conflict and a
clique search does best. In a break they spread out and want a few devices each, which suits the
linear relaxation.
"""

from bidboard.market.world.settings import Devices, Goal, People, Phase, Room
from bidboard.scenarios.scenario import Scenario

STAGE = {"display": 16, "camera": 16, "microphone": 16, "speaker": 16, "sensor": 12}
LOUNGE = {"display": 6, "camera": 5, "microphone": 5, "speaker": 6, "sensor": 5, "radio": 4}
FOYER = {"display": 4, "speaker": 4, "sensor": 4, "radio": 4}

scenario = Scenario(
    name="conference",
    rooms=(
        Room(name="foyer", x=0, y=14, width=40, height=4, devices=FOYER, corridor=True),
        Room(name="hall", x=8, y=0, width=24, height=14, devices=STAGE),
        Room(name="posters", x=0, y=18, width=13, height=9, devices=LOUNGE),
        Room(name="coffee", x=13, y=18, width=14, height=9, devices=LOUNGE),
        Room(name="lounge", x=27, y=18, width=13, height=9, devices=LOUNGE),
    ),
    goals=(
        Goal(
            name="stream",
            needs=("display", "camera", "microphone", "speaker") * 3,
            worth=30,
            flexible=True,
        ),
        Goal(
            name="captions",
            needs=("display", "microphone", "speaker", "sensor") * 3,
            worth=28,
            flexible=True,
        ),
        Goal(name="record", needs=("camera", "microphone", "sensor") * 4, worth=32, flexible=True),
        Goal(name="call", needs=("display", "camera", "microphone", "radio"), worth=12),
        Goal(name="guidance", needs=("display", "speaker", "sensor"), worth=9),
        Goal(name="demo", needs=("camera", "speaker", "sensor"), worth=9),
    ),
    phases=(
        Phase(
            name="talk",
            duration=20,
            rooms=("hall",),
            goals={"stream": 1, "captions": 1, "record": 1},
        ),
        Phase(
            name="break",
            duration=20,
            rooms=("posters", "coffee", "lounge"),
            goals={"call": 1, "guidance": 1, "demo": 1},
        ),
    ),
    people=People(count=60, speed=4.0, stay=40, visit=0, idle=0.5, alternatives=20),
    devices=Devices(reach=25),
    rounds=80,
    solve_share=0.1,
)
