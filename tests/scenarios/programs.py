"""A timeline, a script, agents and a measure, which draw on chance and depend on each other."""


async def vandal(scene):
    await scene.wait_for_round(1)
    scene.act("devices", devices=scene.awards[0].devices, working=False)
    await scene.sleep(0.3)
    scene.act("add_device", kind="display", room="lab")


async def gossip(me):
    share = 1.0
    while True:
        for letter in me.collect():
            share = letter.body if letter.sender == "tipster" else share
        me.send("tipster", None)
        me.bid({want: share * want.values for want in me.wants()})
        await me.next_look()


async def tipster(me):
    while True:
        for letter in await me.receive():
            if letter.sender != "auctioneer":
                me.send(letter.sender, me.rng.uniform(0.5, 1))


def inside(scene):
    return sum(person.present for person in scene.people)


PROGRAMMED = {
    "timeline": [{"at": 2.5, "action": "crowd", "count": 3, "room": 1}],
    "scripts": [vandal],
    "bidders": {gossip: 1, "learning": 1},
    "own_agents": [tipster],
    "measures": [inside],
}
