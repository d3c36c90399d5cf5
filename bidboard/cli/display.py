"""The live display in a terminal. It only reads events."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.text import Text

from bidboard.blackboard.events.stream import Event
from bidboard.market.money import money

MOST_AGENTS = 16


class Display:
    """An observer that draws the progress and each agent's role, until `live` is stopped.

    It starts at the first event, which leaves the terminal to the compiler's progress bar till then.
    """

    def __init__(self) -> None:
        self._heading = "starting"
        self._time, self._figures = 0.0, _figures({"revenue": 0.0, "upper_bound": 0.0})
        self._agents: dict[int, tuple[str, str]] = {}
        self.live = Live(
            console=Console(stderr=True),
            get_renderable=self._draw,
            refresh_per_second=5,
            transient=True,
            redirect_stdout=False,
        )

    def __call__(self, event: Event) -> None:
        data, self._time = event.data, event.time
        if self._heading == "starting":
            self.live.start()
        if event.kind == "solve" and not self._heading.startswith("round"):
            self._heading = f"{data['bids']:,} bids on {data['goods']:,} goods"
        elif event.kind == "round_start":
            self._heading = f"round {data['round'] + 1}, {data['bids']:,} bids"
        elif event.kind == "progress":
            self._figures = _figures(data)
        elif event.kind == "switch":
            self._agents = {**self._agents, data["agent"]: (data["role"], data["reason"])}

    def _draw(self) -> RenderableType:
        lines = [Text(f"{self._heading}   {self._time:.1f} s", "bold"), Text(self._figures)]
        agents = self._agents
        if len(agents) > MOST_AGENTS:
            counts = Counter(role for role, _ in agents.values())
            lines.append(
                Text("   ".join(f"{count} {role}" for role, count in counts.most_common()))
            )
        else:
            for agent, (role, reason) in sorted(agents.items()):
                parts = f"agent {agent:<3}", (f"{role:<9}", "cyan"), (reason, "dim")
                lines.append(Text.assemble(*parts, no_wrap=True, overflow="ellipsis"))
        return Group(*lines)


def _figures(progress: Mapping[str, Any]) -> str:
    if "cost" in progress:
        cost = "none yet" if progress["cost"] is None else money(progress["cost"])
        return f"cost {cost}   bound {money(progress['lower_bound'])}"
    revenue, bound = progress["revenue"], progress["upper_bound"]
    gap = 1 - revenue / bound if bound else 0.0
    return f"revenue {money(revenue)}   bound {money(bound)}   gap {gap:.3%}"
