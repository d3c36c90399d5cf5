"""An environment remembers where actions led, so an episode that was played before costs no solve.

The repeat gives exactly the same observations and rewards. It needs the same auction and the same
actions. It needs the same seed only if a role has drawn a random number, as `core` does and `lp`,
`clique`, `trv`, `ad3` and `greedy` do not.

The memory holds up to 50,000 steps, of one or two kilobytes each. Nothing is remembered of a
function's auctions, of a scenario, or with a role of your own that is not `trusted`.
"""

import itertools
from collections.abc import Hashable, Sequence

from bidboard.gym.pupil import Episodes, Order, State

MOST_STATES = 50_000  # Then it forgets them all, and what is in use soon comes back.


class Memory:
    """The states met so far, each known by the state before, the answer, and perhaps the seed.

    They form a tree. While an episode stays on it, the solve is not told. When it leaves, the solve
    catches up, which costs what those steps would have cost anyway. A copy of an environment catches
    up in the same way.

    Attributes:
        path: The orders and actions that lead to the present state.
    """

    def __init__(self, episodes: Episodes, path: Sequence[Order | int] = ()) -> None:
        self.episodes, self.path = episodes, list(path)
        self._states: dict[tuple[int, Hashable, int | None], tuple[int, State]] = {}
        self._numbers = itertools.count(1)
        self._at: int | None = None  # The present state's number; 0 before an episode's first.
        self._seed = 0
        self._untold = list(path)

    @property
    def usable(self) -> bool:
        return not (self.episodes.closed or self.episodes.forked)

    def begin(self, order: Order) -> State:
        self._at, self._seed = None if order.key is None else 0, order.seed
        self._untold = [order] if order.anew else [*self._untold, order]
        if (state := self._after(order.key)).first:
            self.path = []
        self.path.append(order)
        return state

    def play(self, action: int) -> State:
        self._untold.append(action)
        self.path.append(action)
        return self._after(action)

    def _after(self, answer: Hashable) -> State:
        if (at := self._at) is None:
            return self._catch_up()
        states = self._states
        known = states.get((at, answer, None)) or states.get((at, answer, self._seed))
        if known is None:
            state = self._catch_up()
            known = next(self._numbers), state
            states[at, answer, self._seed if state.by_chance else None] = known
            if len(states) > MOST_STATES:
                states.clear()
        self._at = known[0]
        return known[1]

    def _catch_up(self) -> State:
        for answer in self._untold:
            state = self._send(answer)
        self._untold.clear()
        return state

    def _send(self, answer: Order | int) -> State:
        """Answer the solve's last question, and wait for its next."""
        try:
            self.episodes.wait()
            self.episodes.resume(answer)
            state = self.episodes.wait()
        except BaseException:  # After Ctrl-C, every answer would go to the wrong question.
            self.episodes.close()
            raise
        assert state is not None
        return state
