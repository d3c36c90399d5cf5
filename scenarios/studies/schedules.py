"""How well could any policy have done on an auction? A search for its best schedule gives a yardstick.

A *schedule* is a list of stints. A *stint* puts one agent or all of them in a role, from one moment
to another, perhaps only on parts of one sort. A search's stint also has a place: the shared tree, a
trial on the root, or a trial on the next node. It may allow hand-overs. Outside its stints, and while
a stint's role has no work, an agent follows `adaptive`.

With `schedules = 40`, the study tries forty schedules for each auction, on the simulated clock. It
begins with no stints, each search alone, and two searches together. After that it adds, drops or alters
one stint at a time, and keeps the change if the team does better. Better means a proof that is 2%
sooner, or else a better allocation. Under `rank_by`, it means a smaller `gap_integral`.

The best of many runs is partly luck. So schedules are selected on two *rehearsals*, which have other
seeds than the study's runs, and jobs a fifth shorter or a quarter longer. Only the winner then runs
as the teams do, and that run is the yardstick. A policy can therefore be ahead of it. And since the
search is short, still better schedules exist.

A schedule has the fourteen usual roles, unless all the switching teams list the same others. It is
in `yardsticks.csv` with its run, and the column `rehearsed` has its mean time or integral in the
rehearsals.
"""

import math
import statistics
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np
import trio

from bidboard.agents.policies.adaptive import Adaptive
from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.places import choice_at
from bidboard.agents.policies.priors import sort_of
from bidboard.agents.policies.success import options
from bidboard.agents.runtime.clocks.simulated import SimulatedClock
from bidboard.agents.runtime.garbage import collect
from bidboard.agents.team.settings import Roles, TeamSettings
from bidboard.agents.team.team import Team
from bidboard.blackboard.events.stream import Events
from bidboard.blackboard.report import Outcome
from bidboard.blackboard.tuning import tuning_of
from bidboard.market.auction import Auction

JOB_SCALES = (0.8, 1.25)  # One for each rehearsal.
SEARCH_PLACES = ("shared", "trial", "node trial")
GAIN = 0.98  # A smaller gain is more likely luck.


class Stint(NamedTuple):
    """Times count from when the team came to the part. None stands for every agent, or every part."""

    role: str
    place: str = "shared"
    hand_over: bool = True
    start: float = 0.0
    end: float = math.inf
    agent: int | None = None
    sort: tuple[int, int] | None = None

    def covers(self, view: View) -> bool:
        here = self.agent in (None, view.agent) and self.sort in (None, sort_of(view))
        return here and self.start <= view.elapsed < self.end

    def __str__(self) -> str:
        words = ["all" if self.agent is None else f"agent {self.agent}", self.role]
        words += [f"({self.place})"] * (self.place != "shared")
        words += ["without hand-overs"] * (not self.hand_over)
        words += [f"from {self.start:.3g} s"] * (self.start > 0)
        words += [f"until {self.end:.3g} s"] * (self.end < math.inf)
        if self.sort is not None:
            words.append(
                f"on parts near {3 ** self.sort[0]} bids and conflict {self.sort[1] / 4:g}"
            )
        return " ".join(words)


Schedule = tuple[Stint, ...]  # Where stints overlap, the earlier in the list holds.


class Scheduled:
    """The policy that follows a schedule. It shows each view to `watch`."""

    def __init__(
        self, schedule: Schedule, roles: Roles | None, watch: Callable[[View], None]
    ) -> None:
        self._schedule, self.required_roles, self._watch = schedule, roles, watch
        self._otherwise = Adaptive()

    def choose(self, view: View) -> Choice:
        self._watch(view)
        usual = self._otherwise.choose(view)  # It is always asked, since it remembers each view.
        for stint in self._schedule:
            if stint.covers(view) and stint.role in (*view.ready, *view.working):
                place = view, stint.role, stint.place, "it is scheduled", stint.hand_over
                return choice_at(*place) or usual
        return usual

    def learn(self, outcome: Outcome) -> None:
        self._otherwise.learn(outcome)


def scheduled(
    team: TeamSettings, schedule: Schedule, watch: Callable[[View], None] = lambda view: None
) -> TeamSettings:
    roles = team.usual_roles() if team.roles is None else None
    return attrs.evolve(team, policy=lambda: Scheduled(schedule, roles, watch))


class _Moment(NamedTuple):
    """A choice in a rehearsal, with the kind of each role on offer. The best first guess comes first."""

    agent: int
    sort: tuple[int, int]
    elapsed: float
    roles: dict[str, str]


class _Rehearsed(NamedTuple):
    """A schedule's rehearsals. Each has a cost, and `shortfall` decides between equal costs."""

    schedule: Schedule
    costs: list[float]
    shortfall: float
    seconds: float
    moments: list[_Moment]


@attrs.frozen
class Search:
    """The search for one auction's best schedule."""

    auction: Auction
    team: TeamSettings
    time_limit: float
    seed: int
    by_integral: bool

    def best_of(self, count: int) -> tuple[Schedule, float]:
        """Of so many schedules, with its mean cost in the rehearsals."""
        best = trio.run(self._climb, count)
        return best.schedule, statistics.fmean(best.costs)

    async def _climb(self, count: int) -> _Rehearsed:
        best, rng = await self._rehearse((), None), np.random.default_rng(self.seed)
        assert best is not None
        openings = _openings(best, self.team.team_size(simulated=True))
        tried: set[Schedule] = {()}
        for _ in range(20 * count):
            if len(tried) >= count or not best.moments:
                break
            schedule = next(openings, None) or _altered(best.schedule, best.moments, rng)
            if schedule not in tried:
                tried.add(schedule)
                best = await self._rehearse(schedule, best) or best
                collect(len(tried))
        return best

    async def _rehearse(self, schedule: Schedule, rival: _Rehearsed | None) -> _Rehearsed | None:
        """None if it does not beat the rival. A rehearsal is cut short once that is clear."""
        costs, moments, shortfall, seconds = list[float](), list[_Moment](), 0.0, 0.0
        for number in range(len(JOB_SCALES)):
            most = rival.costs[number] if rival else math.inf
            cost, short, took = await self._play(schedule, number, most, moments)
            if cost > most:
                return None
            costs, shortfall, seconds = [*costs, cost], shortfall + short, seconds + took
        if rival and sum(costs) > GAIN * sum(rival.costs) and shortfall >= rival.shortfall:
            return None
        return _Rehearsed(schedule, costs, shortfall, seconds, moments)

    async def _play(
        self, schedule: Schedule, number: int, most: float, moments: list[_Moment]
    ) -> tuple[float, float, float]:
        """One rehearsal's cost, shortfall and seconds."""

        def cost_at(seconds: float) -> float:
            return team.log.standing.integral(seconds) if self.by_integral else seconds

        def watch(view: View) -> None:
            offered = sorted(options(view), key=lambda name: view.guesses.get(name, math.inf))
            roles = {name: view.kinds[name] for name in offered}
            moments.append(_Moment(view.agent, sort_of(view), view.elapsed, roles))
            if cost_at(team.log.seconds) > most:
                team.interrupt()

        usual = tuning_of(self.team.tuning)
        jobs = {k: getattr(usual, k) * JOB_SCALES[number] for k in ("shortest_job", "longest_job")}
        settings = attrs.evolve(self.team, tuning={**self.team.tuning, **jobs})
        seed = np.random.SeedSequence([self.seed, 1 + number])
        team = Team(scheduled(settings, schedule, watch), SimulatedClock(), Events(), seed)
        result = await team.solve(self.auction, time_limit=self.time_limit)
        if result.faults:
            raise RuntimeError(result.faults[0])
        if result.status in ("optimal", "infeasible"):
            return cost_at(result.seconds), 0.0, result.seconds
        cost = math.inf if result.status == "interrupted" else cost_at(self.time_limit)
        shortfall = result.upper_bound if self.auction.rules.tender else -result.revenue
        return cost, shortfall, self.time_limit


def _openings(usual: _Rehearsed, agents: int) -> Iterator[Schedule]:
    """Each search alone, and then those with the best first guesses in pairs: together, and in turn."""
    offers = Counter(n for at in usual.moments for n in at.roles if at.roles[n] == "search")
    yield from ((Stint(name),) for name in offers)
    lasting = [name for name in offers if 2 * offers[name] >= max(offers.values())]
    early = usual.seconds / len(JOB_SCALES) / 10
    pairs = ((lasting[0], other) for other in lasting[1:3])
    for first, then in (order for pair in pairs for order in (pair, pair[::-1])):
        yield Stint(first, agent=agents - 1), Stint(then)
        yield Stint(first, end=early), Stint(then)


def _altered(schedule: Schedule, moments: Sequence[_Moment], rng: np.random.Generator) -> Schedule:
    """With one stint more, or one less, or with one thing changed in one of them."""
    new, move = _any_stint(moments, rng), rng.random()
    if not schedule or move < 0.6:
        return new, *schedule
    place = int(rng.integers(len(schedule)))
    old, factor = schedule[place], math.exp(rng.normal(0, 0.7))
    changes = [
        [],
        [old._replace(start=old.start * factor)],
        [old._replace(end=old.end * factor)],
        [old._replace(place=new.place)],
        [old._replace(hand_over=not old.hand_over)],
        [old._replace(agent=new.agent)],
    ]
    return *schedule[:place], *changes[rng.integers(len(changes))], *schedule[place + 1 :]


def _any_stint(moments: Sequence[_Moment], rng: np.random.Generator) -> Stint:
    """Around a moment of the best rehearsals. Jobs grow, so early moments are the commonest."""
    at = moments[int(rng.integers(len(moments)))]
    chances = np.array([3.0 if kind == "search" else 1.0 for kind in at.roles.values()])
    role = list(at.roles)[rng.choice(len(chances), p=chances / chances.sum())]
    searches, several = at.roles[role] == "search", len({one.sort for one in moments}) > 1
    spans = [(0.0, at.elapsed), (at.elapsed, 2 * at.elapsed)]
    spans += [(0.0, math.inf), (at.elapsed, math.inf)] * searches
    start, end = spans[rng.integers(len(spans))]
    return Stint(
        role=role,
        place=str(rng.choice(SEARCH_PLACES, p=(0.6, 0.3, 0.1))) if searches else "shared",
        start=start,
        end=end or 1e-3,
        agent=None if searches and rng.random() < 0.5 else at.agent,
        sort=at.sort if several and rng.random() < 0.7 else None,
    )
