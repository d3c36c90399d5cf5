"""One run of a scenario, scripts and all. `Simulation`, `run` and the demo differ only in its pace."""

import functools
import math
import numbers

import attrs
import numpy as np

from bidboard.agents.auctioneer.payments import rules
from bidboard.agents.runtime.clocks.clock import Clock
from bidboard.agents.runtime.plugins import blaming
from bidboard.agents.team.cast import Cast
from bidboard.blackboard.events.stream import Events
from bidboard.market.files.traces.movement import Trace
from bidboard.scenarios.live import snapshots
from bidboard.scenarios.live.interventions import Interventions
from bidboard.scenarios.live.market import Market, Rank
from bidboard.scenarios.live.scene import Scene
from bidboard.scenarios.live.timeline import play_timeline, rehearse, warn_of_the_rest
from bidboard.scenarios.live.waits import follow
from bidboard.scenarios.plugins import Plugins, Program, load_plugins
from bidboard.scenarios.rounds import BidderTotals, Run, summarise
from bidboard.scenarios.scenario import Scenario
from bidboard.scenarios.sharing import prepare_sharing


def prepare(scenario: Scenario, trace: Trace | None = None) -> Plugins:
    """All that happens before the clock starts."""
    scenario.team.load(scenario.clock)
    plugins = load_plugins(scenario, trace)
    # On the wall clock a later compile would miss deadlines, so load what a change could need.
    on_wall_clock = scenario.clock == "wall"
    if on_wall_clock:
        rules.prepare("critical")
        rules.prepare("vcg")
    cast = Cast(scenario.team)  # It loads the kernels of all that is imported by now.
    if on_wall_clock and plugins.scripts:
        cast.able("multi-unit")
    prepare_sharing(scenario)
    rehearse(scenario, plugins)
    return plugins


class Play:
    """One run of a scenario: its market, with its scripts, timeline and measures."""

    def __init__(self, scenario: Scenario, plugins: Plugins, clock: Clock, events: Events) -> None:
        market = self.market = Market(scenario, plugins, clock, events)
        self.interventions = Interventions(market.team, market, events)
        self._scene, self._measures = Scene(market, self.interventions), plugins.measures
        market.on_round = self._measure
        for script in plugins.scripts:
            market.start(functools.partial(self._follow, script), Rank.SCRIPTS)
        market.start(functools.partial(play_timeline, market, self.interventions), Rank.TIMELINE)

    async def run(self) -> None:
        await self.market.run()
        if not self.market.team.interrupted:
            warn_of_the_rest(self.market)
        self.market.emit("summary", **self._summary())

    def result(self) -> Run:
        """So far."""
        market, scenario = self.market, self.market.scenario
        strategies = market.cast.strategies
        return Run(
            scenario=scenario.name,
            clock=scenario.clock,
            seed=scenario.seed,
            rounds=tuple(market.rounds),
            summary=self._summary(),
            bidders=tuple(
                BidderTotals(
                    bidder=n, strategy=strategies[n], **attrs.asdict(market.measures.total(n))
                )
                for n in sorted(strategies, key=lambda number: number < 0)
            ),
            faults=(*filter(None, [market.failure]), *market.cast.faults, *market.solver_faults),
            interrupted=market.team.interrupted or market.failure is not None,
            unread_events=market.events.unread,
            floor=snapshots.floor(market.world, market.auctioneer.last, market.last_close),
            actions=tuple(self.interventions.history),
        )

    def _summary(self) -> dict[str, object]:
        market = self.market
        summary = summarise(market.rounds, market.duration, self._measures)
        summary.setdefault("pool_jobs", market.pool_jobs)  # A user's measure may have that name.
        return summary | {
            "fairness": market.measures.overall_fairness(),
            "letters": market.network.sent,
            "letters_lost": market.network.lost,
        }

    async def _follow(self, script: Program) -> None:
        with blaming("script", script):
            await follow(script, Scene(self.market, self.interventions), self.market.clock)

    def _measure(self) -> dict[str, float | None]:
        values: dict[str, float | None] = dict.fromkeys(self._measures)
        for name, measure in self._measures.items():
            with self.market.ending_on_failure(), blaming("measure", name):
                value = measure(self._scene)
                if not isinstance(value, numbers.Real | np.bool_ | None):
                    raise TypeError(f"it must give a number or None, not {value!r:.60}")
                if value is not None and math.isfinite(value):
                    values[name] = float(value)
        return values
