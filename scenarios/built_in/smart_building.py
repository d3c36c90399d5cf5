"""An office floor. People move between rooms, make calls, give talks and ask the way."""

from bidboard.market.world.settings import Goal, People, Room
from bidboard.scenarios.scenario import Scenario

SMALL = {"display": 2, "camera": 2, "microphone": 2, "speaker": 2, "sensor": 2, "radio": 1}
LARGE = {"display": 4, "camera": 3, "microphone": 4, "speaker": 4, "sensor": 3, "radio": 2}
HALLWAY = {"display": 3, "speaker": 3, "sensor": 4, "radio": 2}

GOALS = (
    Goal(name="call", needs=("display", "camera", "microphone", "speaker", "radio"), worth=14),
    Goal(name="talk", needs=("display", "display", "microphone", "speaker"), worth=12, duration=30),
    Goal(name="guidance", needs=("display", "speaker", "sensor"), worth=7, duration=12),
    Goal(name="music", needs=("speaker", "speaker", "radio"), worth=6),
    Goal(name="watch", needs=("camera", "sensor", "radio"), worth=7),
)

scenario = Scenario(
    name="smart-building",
    rooms=(
        Room(name="hallway", x=0, y=9, width=36, height=4, devices=HALLWAY, corridor=True),
        Room(name="office A", x=0, y=0, width=10, height=9, devices=SMALL),
        Room(name="meeting room", x=10, y=0, width=16, height=9, devices=LARGE),
        Room(name="office B", x=26, y=0, width=10, height=9, devices=SMALL),
        Room(name="lab", x=0, y=13, width=13, height=9, devices=LARGE),
        Room(name="studio", x=13, y=13, width=9, height=9, devices=SMALL),
        Room(name="cafe", x=22, y=13, width=14, height=9, devices=LARGE),
    ),
    goals=GOALS,
    people=People(count=32, alternatives=40),
    bidders={"truthful": 0.4, "shading": 0.2, "budget": 0.2, "learning": 0.2},
)
