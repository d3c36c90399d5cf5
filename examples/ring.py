"""Two small bidders form a ring against a large one. VCG lets them win for nothing; core does not."""

import bidboard


async def member(me):
    """Bids far above its value, but only while its partner says that it does so too."""
    partners = [name for name, kind in me.directory.items() if kind == "member" and name != me.name]
    while True:
        for partner in partners:
            me.send(partner, "I am in")
        await me.sleep(0.05)
        agreed = any(letter.body == "I am in" for letter in me.collect())
        me.bid({want: want.values * (100 if agreed else 1) for want in me.wants()})
        await me.next_look()


ROOM = bidboard.Room(name="room", x=0, y=0, width=3, height=3, devices={"display": 1, "speaker": 1})
GOALS = [
    bidboard.Goal(name="slides", needs=["display"]),
    bidboard.Goal(name="film", needs=["display", "speaker"]),
    bidboard.Goal(name="music", needs=["speaker"]),
]
SMALL = (0, 2)  # Shares of 2 to 1 deal the first strategy to these two people.


def play(strategy, payments):
    scenario = bidboard.Scenario(
        rooms=[ROOM],
        goals=GOALS,
        people=bidboard.People(count=3, visit=0),
        devices=bidboard.Devices(uptime=0),
        bidders={strategy: 2, "truthful": 1} if strategy is member else {strategy: 1},
        payments=payments,
    )
    with bidboard.Simulation(scenario, rounds=20) as simulation:
        for person, worth in enumerate((3, 12, 3)):
            simulation.act("goal", person=person, goal=GOALS[person].name, worth=worth)
        for _ in simulation:
            pass
    run = simulation.result
    return sum(run.bidders[n].welfare - run.bidders[n].paid for n in SMALL), run.summary


print("payments  the two     their surplus  seller's income  welfare")
for payments in "vcg", "core":
    for name, strategy in ("are honest", "truthful"), ("collude", member):
        surplus, summary = play(strategy, payments)
        print(
            f"{payments:9} {name:11} {surplus:13.1f} {summary['paid']:16.1f} {summary['welfare']:8.1f}"
        )
