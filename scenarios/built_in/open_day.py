"""Workshops in six studios, a show in the hall, and a jam in both. It is the demo's default.

In a workshop about four people share a studio, and each wants a sixth of its devices. Most bids
conflict, so a clique search does best. In the show everybody is in the hall and wants three devices,
which suits the linear relaxation. As the jam begins, some people are in the studios and many still in the
hall. The rooms then want different roles, and the hall is so hard that two searches share its tree.
Most people are served throughout.
"""

from bidboard.agents.team.settings import TeamSettings
from bidboard.market.world.settings import Devices, Goal, People, Phase, Room
from bidboard.scenarios.scenario import Scenario

STUDIO = {"camera": 12, "microphone": 12, "display": 12}
# Its cameras serve those who are still on their way to a studio when a round closes.
HALL = {"display": 22, "speaker": 22, "microphone": 22, "camera": 8}
STUDIOS = tuple(
    Room(name=f"studio {letter}", x=n // 3 * 22, y=n % 3 * 6, width=9, height=6, devices=STUDIO)
    for n, letter in enumerate("ABCDEF")
)
PERIOD = 3.0  # Long enough that most people have changed rooms by a phase's first round.
PHASE = 3 * PERIOD

scenario = Scenario(
    name="open-day",
    rooms=(Room(name="hall", x=9, y=0, width=13, height=18, devices=HALL), *STUDIOS),
    goals=(
        Goal(name="film", needs=("camera", "microphone", "display") * 2, worth=20, flexible=True),
        Goal(name="quiz", needs=("display", "speaker", "microphone"), duration=10),
        Goal(name="duet", needs=("display", "microphone") * 2, flexible=True),
        Goal(name="trio", needs=("display", "microphone") * 3, worth=15, flexible=True),
    ),
    phases=(
        Phase(
            name="workshop",
            duration=PHASE,
            rooms=tuple(room.name for room in STUDIOS),
            goals={"film": 1},
        ),
        Phase(name="show", duration=PHASE, rooms=("hall",), goals={"quiz": 1}),
        Phase(
            name="jam",
            duration=PHASE,
            rooms=("hall", "studio A", "studio D", "studio B", "studio E"),
            goals={"duet": 1, "trio": 1},
        ),
    ),
    people=People(count=24, speed=12, stay=0, meet=0, visit=0, idle=0, alternatives=70),
    devices=Devices(reach=25, uptime=0),
    team=TeamSettings(agents=4),
    rounds=24,
    period=PERIOD,
    solve_share=0.1,
    tick=0.125,
)
