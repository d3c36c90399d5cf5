"""Plug-ins that keep a state, each in another way."""

import collections
import threading

import numpy as np


async def meddler(scene):
    """It looks in the middle of solves, and acts on the roles that it sees."""
    seen = collections.Counter()
    while True:
        await scene.wait_for_round()
        await scene.sleep(0.0009)
        seen.update(agent.role for agent in scene.team)
        broken = sum(len(role or "") * count for role, count in seen.items()) % len(scene.devices)
        scene.act("devices", devices=broken, working=False)


class Counting:
    def __init__(self):
        self.count = 0

    async def __call__(self, scene):
        while True:
            await scene.wait_for_round()
            self.count += 1
            scene.act("devices", devices=self.count, working=False)


async def hoarder(agent):
    spent = 0.0
    while True:
        await agent.next_look()
        spent += sum(win.paid for letter in agent.collect() for win in letter.body.wins)
        agent.bid({"spare": {(int(agent.rng.integers(20)),): 3 / (1 + spent)}})


class Rebate:
    def __init__(self):
        self.given = 0

    def pay(self, allocation):
        self.given += 1
        return [bid.price / self.given for bid in allocation]


class Moody:
    """A policy with a memory of many types, which keeps its agent's generator."""

    def __init__(self):
        self.jobs, self.rng = collections.defaultdict(int), None
        self.recent, self.weights = collections.deque(maxlen=3), np.ones(3)

    def choose(self, view):
        self.rng = self.rng or view.rng
        turn = sum(self.jobs.values()) + len(self.recent) + int(self.weights.sum())
        return view.ready[(turn + int(self.rng.integers(2))) % len(view.ready)]

    def learn(self, outcome):
        self.jobs[outcome.role] += 1
        self.recent.append(outcome)
        self.weights[outcome.nodes % 3] += self.rng.random()


class Locked(Moody):
    """It can be neither copied nor saved."""

    def __init__(self):
        super().__init__()
        self.lock = threading.Lock()


def busy_agents(scene):
    return sum(len(agent.role or "") for agent in scene.team)
