"""Late news: what each agent has heard of the others' jobs on one board.

Each job sends one item of news to every other agent: its outcome, with the best allocation and the best
good prices that its agent then knows. So a later item makes up for a lost one, but for its statistics.

The board itself is never late. It checks every report and prunes its own nodes against all that it has,
and what it works out from other parts counts at once. Stale news is safe because of two invariants:

- No agent's `to_beat` is above the board's.
- Every bid that is alive on the board is alive for every agent.
"""

import math
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

import attrs
import numpy as np

from bidboard.blackboard.board import Board
from bidboard.blackboard.credit import Credit
from bidboard.blackboard.knowledge import Knowledge
from bidboard.blackboard.merge import merged
from bidboard.blackboard.report import Outcome, Report
from bidboard.blackboard.tree import Node
from bidboard.market.arrays import Flags, Floats, Ints
from bidboard.market.problem import as_winners

KEPT = 10_000  # An agent that stays away while more items than this arrive misses the older ones.
_FACTS = ("winners", "revenue", "to_beat", "cutoff", "alive", "prices", "price_bound", "reduced")


@attrs.define(eq=False)
class Channel:
    """The way that a team's news takes. `rng` decides which items are lost.

    `on_its_way` has the times at which the latest items were sent, from any board.
    """

    delay: float
    loss: float
    rng: np.random.Generator
    on_its_way: deque[float] = attrs.Factory(deque)

    @property
    def late(self) -> bool:
        return bool(self.delay or self.loss)

    def next_arrival(self, now: float) -> float:
        """Infinity, if nothing is going to arrive."""
        sent = self.on_its_way
        while sent and (sent[0] + self.delay <= now or self.loss == 1):
            sent.popleft()
        return sent[0] + self.delay if sent else math.inf


class Item(NamedTuple):
    """The news of one job."""

    sent: float
    sender: int
    outcome: Outcome
    credit: Credit
    winners: Ints
    revenue: float
    prices: Floats | None
    price_bound: float
    priced: bool


class Heard(Knowledge):
    """The board as one agent knows it. All that is no `Knowledge`, such as the tree, is the board's."""

    late = True

    def __init__(self, board: Board, first: Knowledge) -> None:
        super().__init__(board.problem, board.step, board.tuning)
        vars(self).update({name: getattr(first, name) for name in _FACTS})
        self.priced, self.stats = first.priced, dict(first.stats)
        self._board = board
        self.read = 0  # How many of the board's items have reached it, or are lost.

    def __getattr__(self, name: str) -> Any:
        return getattr(self._board, name)

    @property
    def bound(self) -> float:
        return max(self.to_beat, self._board.tree.bound)

    def take_own(self, report: Report, outcome: Outcome) -> Outcome:
        """Its agent's job has just been posted. Returns the outcome with the agent's own estimate."""
        if report.winners is not None:
            self.offer(report.winners)
        self._take_prices(report.prices, report.priced)
        return self._count(outcome, self._board.credit, self._board.optimal)

    def take(self, item: Item) -> None:
        self.take_best(item.winners, item.revenue, item.revenue)
        self._take_prices(item.prices if item.price_bound < self.price_bound else None, item.priced)
        self._count(item.outcome, item.credit)

    def take_best(self, winners: Ints, revenue: float, to_beat: float) -> None:
        if revenue > self.revenue:
            self.winners, self.revenue = winners, revenue
        if to_beat > self.to_beat:
            self._prune(to_beat)

    def _take_prices(self, prices: Floats | None, priced: bool) -> None:
        self.priced |= priced
        if prices is not None and self._keep_prices(prices):
            self._fix_by_reduced_price()

    def _hopeful(self, reduced: Floats) -> Flags:
        """The board checks certificates against its own alive bids, so no job may leave one out."""
        on_board = np.zeros(len(self.problem.prices), np.bool_)
        on_board[self._board.alive] = True
        return super()._hopeful(reduced) | on_board[self.alive]


class News:
    """One board's items of news, and what each agent has made of them."""

    def __init__(self, board: Board, channel: Channel, now: Callable[[], float]) -> None:
        self._board, self._channel, self._now = board, channel, now
        self._common = Heard(board, board)  # What needs no news to be known.
        self._after_job = board.revenue, board.to_beat
        self._heard: dict[int, Heard] = {}
        self._items: list[Item] = []
        self._dropped = 0

    def heard_by(self, agent: int, tell: Callable[..., None]) -> Heard:
        """With all that has reached the agent by now. `tell` is given the data of a `news` event."""
        heard, channel, now = self._own(agent), self._channel, self._now()
        arrived = lost = 0
        for place in range(max(heard.read - self._dropped, 0), len(self._items)):
            if (item := self._items[place]).sent + channel.delay > now:
                break
            heard.read = self._dropped + place + 1
            if item.sender == agent:
                continue
            if channel.loss and channel.rng.random() < channel.loss:
                lost += 1
            else:
                heard.take(item)
                arrived += 1
        if arrived or lost:
            tell(arrived=arrived, lost=lost, revenue=heard.revenue)
        return heard

    def post(
        self,
        agent: int,
        role: str,
        node: Node | None,
        report: Report,
        seconds: float,
        leased: bool,
        trial: bool,
    ) -> tuple[Outcome, Node | None]:
        """As `Board.post`, and send the news."""
        board, heard = self._board, self._own(agent)
        if report.merge and report.winners is not None:
            # The board must have whatever the agent will know.
            own = merged(board.problem, heard.winners, as_winners(board.problem, report.winners))
            report = attrs.evolve(report, winners=own)
        outcome, lease = board.post(agent, role, node, report, seconds, leased, trial)
        self._after_job = board.revenue, board.to_beat
        outcome = heard.take_own(report, outcome)
        known = heard.winners, heard.revenue, heard.prices, heard.price_bound, heard.priced
        self._items.append(Item(now := self._now(), agent, outcome, board.credit, *known))
        self._channel.on_its_way.append(now)
        if len(self._items) > 2 * KEPT and self._items[2 * KEPT].sent + self._channel.delay <= now:
            del self._items[:KEPT]
            self._dropped += KEPT
        return outcome, lease

    def _own(self, agent: int) -> Heard:
        """What has changed on the board since the last job is the board's own doing."""
        board, common, (revenue, to_beat) = self._board, self._common, self._after_job
        if board.revenue > revenue:
            common.take_best(board.winners, board.revenue, board.revenue)
        if board.to_beat > to_beat:
            common.take_best(common.winners, common.revenue, board.to_beat)
        if agent not in self._heard:
            self._heard[agent] = Heard(board, common)
        self._heard[agent].take_best(common.winners, common.revenue, common.to_beat)
        return self._heard[agent]
