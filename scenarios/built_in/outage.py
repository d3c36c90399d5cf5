"""The smart building on a bad day: devices, links, bidders and solver agents all fail and return."""

import attrs

from bidboard.agents.team.settings import TeamSettings
from bidboard.market.world.settings import Devices
from bidboard.scenarios.built_in import smart_building
from bidboard.scenarios.scenario import Faults, Mail

scenario = attrs.evolve(
    smart_building.scenario,
    name="outage",
    devices=Devices(uptime=40, downtime=10),
    mail=Mail(latency=0.05, jitter=0.08, loss=0.1),
    faults=Faults(link_uptime=40, bidder_uptime=120, solver_uptime=8, downtime=5),
    team=TeamSettings(agents=4),
    rounds=60,
)
