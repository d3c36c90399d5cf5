"""Times rounds in a building that grows with its crowd. It runs alone, and with any release."""

import itertools
import json
import math
import statistics
import sys
import time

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


def timed(scenario: bidboard.Scenario, rounds: int) -> dict[str, float]:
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
        "gap": run.summary["gap"],
    }


if __name__ == "__main__":
    print(json.dumps(timed(offices(int(sys.argv[1]), sys.argv[2] == "True"), int(sys.argv[3]))))
