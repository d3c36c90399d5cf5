"""What sets a team apart from one of equal agents that hear of everything at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bidboard.agents.runtime.hosts import Host
from bidboard.agents.team.member import SolverAgent
from bidboard.blackboard.news import Channel

_CHANCE = 1 << 30  # A key for the seed that no agent has, so that theirs stay the same.


class Network:
    """A team's hosts, and the channel for its news. Call `survey` whenever an agent has changed.

    Attributes:
        rng: It decides which news is lost, and which jobs crash.
        hosts: Each different host that an agent has.
        mean_speed: That of the agents.
    """

    def __init__(self, seed: np.random.SeedSequence, delay: float, loss: float) -> None:
        own = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, _CHANCE))
        self.rng = np.random.default_rng(own)
        self.channel = Channel(delay, loss, self.rng)
        self.survey(())

    def survey(self, agents: Sequence[SolverAgent]) -> None:
        self._agents = agents
        self.hosts = {agent.host for agent in agents}
        self.mean_speed = sum(agent.host.speed for agent in agents) / max(len(agents), 1)

    @property
    def unequal(self) -> bool:
        return len(self.hosts) > 1

    def crashes(self, agent: SolverAgent, seconds: float) -> bool:
        """Whether the agent has crashed in so many seconds."""
        return bool(agent.uptime and self.rng.exponential(agent.uptime) < seconds)

    def described(self, latency: float) -> dict[str, Any]:
        """What a `solve` event says of it, which is nothing for a plain team with that latency."""
        facts: dict[str, Any] = {}
        if self.hosts != {Host(latency=latency)}:
            facts["speeds"] = [agent.host.speed for agent in self._agents]
            facts["latencies"] = [agent.host.latency for agent in self._agents]
        if self.channel.late:
            facts |= {"news_delay": self.channel.delay, "news_loss": self.channel.loss}
        return facts
