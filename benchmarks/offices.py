"""Times rounds of a scenario, such as offices that grow with their crowd. It runs with any release."""

import itertools
import json
import math
import statistics
import subprocess
import sys
import time
from typing import Any

import bidboard

PEOPLE_PER_ROOM = 5
WIDTH, DEPTH, CORRIDOR = 10, 9, 3


def offices(people: int, radios: bool) -> bidboard.Scenario:
    """Wings of offices like those of smart-building. Radios reach through walls, and so join them."""
    base = bidboard.load_scenario("smart-building")
    devices = {"display": 3, "camera": 2, "microphone": 3, "speaker": 3, "sensor": 2}
    devices |= {"radio": 1} if radios else {}
    count = math.ceil(people / PEOPLE_PER_ROOM)
    along, pitch = math.ceil(math.sqrt(count / 2)), 2 * DEPTH + CORRIDOR
    wings = math.ceil(count / (2 * along))
    rooms = [bidboard.Room(name="spine", x=-4, y=0, width=4, height=wings * pitch, corridor=True)]
    for wing in range(wings):
        y, width = wing * pitch + DEPTH, along * WIDTH
        rooms.append(
            bidboard.Room(
                name=f"wing {wing}", x=0, y=y, width=width, height=CORRIDOR, corridor=True
            )
        )
    places = itertools.product(range(wings), range(along), (0, DEPTH + CORRIDOR))
    for number, (wing, place, side) in zip(range(count), places, strict=False):
        x, y = place * WIDTH, wing * pitch + side
        rooms.append(
            bidboard.Room(
                name=f"office {number}", x=x, y=y, width=WIDTH, height=DEPTH, devices=devices
            )
        )
    goals = [
        bidboard.Goal(name=g.name, needs=[n for n in g.needs if n in devices], worth=g.worth)
        for g in base.goals
    ]
    return bidboard.Scenario(rooms=rooms, goals=goals, people=bidboard.People(count=people))


def timed(scenario: bidboard.Scenario | str, rounds: int) -> dict[str, float]:
    """The time of a run, less that of one with a single round, leaves out the setting up."""
    bidboard.run("smart-building", rounds=2)
    seconds = []
    for count in 1, rounds + 1:
        began = time.perf_counter()
        run = bidboard.run(scenario, rounds=count)
        seconds.append(time.perf_counter() - began)
    return {
        "seconds": (seconds[1] - seconds[0]) / rounds,
        "bids": statistics.fmean(one.bids for one in run.rounds),
        "revenue": run.summary["revenue"],
        "gap": run.summary["gap"],
    }


def in_child(python: str, subject: object, rounds: int, radios: bool = True) -> Any:
    """`timed`, in a new process. `subject` is a scenario's name, or how many people the offices have."""
    command = [python, "-I", __file__, *map(str, (subject, rounds, radios))]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


if __name__ == "__main__":
    name, count, joined = sys.argv[1:]
    print(
        json.dumps(
            timed(offices(int(name), joined == "True") if name.isdigit() else name, int(count))
        )
    )
