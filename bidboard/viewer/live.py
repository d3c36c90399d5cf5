"""A live demo: one run, or two side by side, paced by real time and steered from the page.

Every tab sees the same runs, and none is needed for them to go on.
"""

import contextlib
import math
import re
import secrets
from collections.abc import Awaitable, Callable, Mapping
from pathlib import Path
from typing import Any

import attrs
import trio

from bidboard.agents.runtime.clocks.clock import plain_nursery
from bidboard.blackboard.events.stream import Event
from bidboard.market.checks import check_number, flag
from bidboard.market.errors import InputError
from bidboard.market.jit import load_kernels
from bidboard.market.settings import plain
from bidboard.scenarios.live.interventions import check_call
from bidboard.scenarios.origin import Origin
from bidboard.scenarios.scenario import Scenario
from bidboard.viewer.lineup import Lineup, checked_lineup
from bidboard.viewer.log import Log
from bidboard.viewer.paced_run import PacedRun
from bidboard.viewer.subject import Subject
from bidboard.viewer.what_if import next_round_of, twin_of, without_last_deed

FRAME = 0.04  # Real seconds between moves.
LONGEST_SOLVING_MOVE = 0.05  # Simulated seconds. Controls wait for a move to end.
FIRST_MOVE = 1e-9  # Enough for everybody to appear.

# A solve lasts milliseconds or minutes, so its slow motion starts at `slowest` simulated seconds a
# second and gains `growth` for each that has passed. The page paces recordings by the same figures.
PACE = {"slowest": 0.01, "growth": 0.8}


def later_takes(record: Path) -> list[Path]:
    """The files that exist, and that the recordings of restarts would replace."""
    take = re.compile(rf"{re.escape(record.stem)}-\d+b?{re.escape(record.suffix)}")
    return [path for path in record.parent.glob("*-*") if take.fullmatch(path.name)]


class LiveDemo:
    """A demo's runs, with their pace, their log and the page's controls."""

    def __init__(self, subject: Subject, facts: dict[str, Any], record: Path | None) -> None:
        self.log, self.version = Log(), 0
        self.epoch = secrets.token_hex(8)  # Names the log, so that a tab can tell a new one.
        self._subject, self._record, self._facts = subject, record, facts
        self._sides: list[PacedRun] = []
        self._ending = contextlib.ExitStack()  # It ends the sides that have been started.
        self._now, self._takes, self._handed = 0.0, 0, 0
        self._playing, self._speed, self._slow_motion = True, 1.0, True
        self._arrived: Callable[[], bool] | None = None  # Set while a step is being taken.
        self._turn = trio.Lock()  # Held while any agent is awake.
        self._changed = trio.Event()
        self._lineup = Lineup((next(iter(subject.policies)),))
        self._due: Lineup | None = self._lineup  # Set while a start is due.
        self._what_if = trio.CancelScope()
        self._controls: dict[str, Callable[..., Awaitable[None] | None]] = {
            "go_back": self._go_back,
            "play": self._play,
            "step": self._step,
            "next_round": self._next_round,
            "speed": self._set_speed,
            "slow_motion": self._set_slow_motion,
            "restart": self._restart,
        }

    def about(self) -> dict[str, Any]:
        """What a page needs besides the events, live or saved."""
        return self._facts | {
            "name": self._subject.name,
            "sides": len(self._sides),
            "contest": self._lineup.contest,
            "lineup": attrs.asdict(self._lineup),
        }

    def state(self) -> dict[str, Any]:
        return self.about() | {
            "seed": str(self._subject.seed),  # It may not fit a number in the page.
            "policies": list(self._subject.policies),
            "mechanisms": list(self._subject.mechanisms),
            "tour": self._subject.tour,
            "coming": self._sides[0].coming() if self._sides else [],
            "way_back": self._way_back(),
            "now": self._now,
            "playing": self._playing,
            "stepping": self._arrived is not None,
            "speed": self._speed,
            "slow_motion": self._slow_motion,
            "finished": bool(self._sides) and self._finished,
        }

    async def wait_for_change(self, version: int) -> None:
        if version == self.version:
            await self._changed.wait()

    async def control(self, action: object, values: Mapping[str, Any], side: object) -> str:
        """Do what the page asks, to one side or with None to all. Returns what to tell the user."""
        async with self._turn:
            if not self._sides:
                raise InputError("the run has not begun yet")
            if isinstance(action, str) and action in self._controls:
                check_call(action, self._controls[action], values)
                if (work := self._controls[action](**values)) is not None:
                    await work
                message = ""
            else:
                message = self._intervene(str(action), values, side)
            self._announce()
            return message

    async def saved(self) -> str:
        """The first side, as a scenario."""
        async with self._turn:
            if not self._sides:
                raise InputError("the run has not begun yet")
            return self._sides[0].saved()

    async def run(self) -> None:
        """Until it is cancelled."""
        await trio.to_thread.run_sync(load_kernels, abandon_on_cancel=True)
        async with plain_nursery() as self._beside:
            with self._ending:
                while True:
                    await self._keep_pace()

    async def _keep_pace(self) -> None:
        began, version = trio.current_time(), self.version
        async with self._turn:
            if self._due is not None:
                await self._begin(self._due)
            elif self._finished or not (self._playing or self._arrived):
                self._arrived = None
            else:
                await self._move_to(self._now + self._stride())
        if self._arrived is None:
            await self.wait_for_change(version)
            await trio.sleep_until(began + FRAME)

    @property
    def _finished(self) -> bool:
        return all(side.finished for side in self._sides)

    def _announce(self) -> None:
        self.version += 1
        self._changed.set()
        self._changed = trio.Event()

    async def _begin(self, lineup: Lineup) -> None:
        self._ending.close()
        self._takes += 1
        sides = []
        for number in range(len(lineup.policies)):
            settings = lineup.settings(self._subject, number)
            start = Origin(settings, None) if isinstance(settings, Scenario) else settings
            sides.append(side := PacedRun(self._subject, start, self._recording_path(number)))
            self._ending.callback(side.end)
            await side.wait()
        self._lineup, self._due, self._handed = lineup, None, 0
        self._turn_to(sides, Log())
        await self._move_to(FIRST_MOVE)

    def _turn_to(self, sides: list[PacedRun], log: Log) -> None:
        self._what_if.cancel()
        self.log, self.epoch, self._sides = log, secrets.token_hex(8), sides
        self._now, self._arrived = max(side.now for side in sides), None
        self._take_in()

    def _way_back(self) -> list[int]:
        """The rounds to just after which the run can return."""
        awards = [side.awards for side in self._sides]
        shared = sorted(set(awards[0]).intersection(*awards)) if awards else []
        return [number for number in shared if awards[0][number] > self.log.detailed_since]

    async def _go_back(self, round: int) -> None:
        check_number("round", round, 0, whole=True)
        if round not in self._way_back():
            raise InputError(
                f"the run can go back only to a recent round, and not to round {round}"
            )
        time = max(side.awards[round] for side in self._sides) + FIRST_MOVE
        self._takes += 1
        with contextlib.ExitStack() as ending:
            sides = []
            for number, old in enumerate(self._sides):
                deeds = sum(deed["at"] < time for deed in old.deeds)
                sides.append(side := old.branch(time, deeds, round, self._recording_path(number)))
                ending.callback(side.end)
                await side.wait()
                side.take_news()
            self._ending.close()
            self._ending.push(ending.pop_all())
        self._lineup = attrs.evolve(self._lineup, policies=tuple(map(self._policy_of, sides)))
        self._playing, self._handed = False, sides[0].agents
        self._turn_to(sides, self.log.before(time))
        self._ask_what_if()

    def _ask_what_if(self) -> None:
        self._what_if.cancel()
        if len(self._sides) == 1 and (twin := twin_of(run := self._sides[0])) is not None:
            self._what_if = trio.CancelScope()
            self._beside.start_soon(self._compare, run, twin, next_round_of(run), self._what_if)

    async def _compare(
        self, run: PacedRun, twin: PacedRun, first: int, scope: trio.CancelScope
    ) -> None:
        deed = plain(run.deeds[len(twin.deeds)])

        def tell(**figures: Any) -> None:
            self.log.add(0, Event(self._now, "what_if", {"deed": deed, **figures}))
            self._announce()

        with scope:
            try:
                rounds = without_last_deed(twin, run, first, lambda: self._changed.wait())
                async with contextlib.aclosing(rounds):
                    async for figures in rounds:
                        if not scope.cancel_called:
                            tell(**figures)
            except InputError as error:
                tell(failed=str(error))
            finally:
                twin.abandon()

    def _take_in(self) -> None:
        """Log the news. If the viewer steers by hand, no new agent is left to its policy."""
        side, role = self._sides[0], self._lineup.by_hand
        for agent in range(self._handed, side.agents) if role and not side.finished else ():
            side.intervene("pin", {"agent": agent, "role": role})
        self._handed = side.agents
        for number, one in enumerate(self._sides):
            for event in one.take_news():
                self.log.add(number, event)

    def _policy_of(self, side: PacedRun) -> str:
        """A restart keeps the viewer's choice, and not a timeline's."""
        chosen = [deed["policy"] for deed in side.deeds if deed["action"] == "policy"]
        policy = [side.first_policy, *chosen][-1]
        return next(
            name for name, one in self._subject.policies.items() if one is policy or one == policy
        )

    def _recording_path(self, side: int) -> Path | None:
        """Restarts are numbered, and a second side has a "b": talk.jsonl, talk-2b.jsonl."""
        if self._record is None or self._takes == 1:
            return self._record
        return self._record.with_stem(f"{self._record.stem}-{self._takes}{'b' * side}")

    def _stride(self) -> float:
        solving = [since for side in self._sides if (since := side.solving_since) is not None]
        if not solving:
            return math.inf if self._arrived else FRAME * self._speed
        elapsed = self._now - min(solving)
        if self._arrived:
            return min(1e-4 + elapsed / 100, LONGEST_SOLVING_MOVE)
        rate = min(PACE["slowest"] + PACE["growth"] * elapsed, 1.0) if self._slow_motion else 1.0
        return min(FRAME * self._speed * rate, LONGEST_SOLVING_MOVE)

    async def _move_to(self, moment: float) -> None:
        """Never past a close, so that no solve goes by unseen."""
        closes = [side.next_close for side in self._sides]
        moment = min([moment, *(close for close in closes if close > self._now)])
        if moment == math.inf:
            moment = self._now + FRAME
        for side in self._sides:
            side.release(moment)
        for side in self._sides:
            await side.wait()
        self._now = max(side.now for side in self._sides)
        self._take_in()
        if self._arrived is not None and (self._arrived() or self._finished):
            self._arrived = None
        self._announce()

    def _intervene(self, action: str, values: Mapping[str, Any], side: Any) -> str:
        if side is not None:
            check_number("side", side, 0, len(self._sides) - 1, whole=True)
            if action not in ("policy", "pin"):
                raise InputError("only the policy and the pins can differ between the sides")
        if action == "pin" and self._lineup.by_hand and side != 1 and values.get("role") is None:
            raise InputError("in this contest you choose the roles, so your agents stay pinned")
        chosen = self._sides if side is None else [self._sides[side]]
        messages = [one.intervene(action, values) for one in chosen if not one.finished]
        if not messages:
            raise InputError("the run is over; restart it first")
        self._take_in()
        self._lineup = attrs.evolve(self._lineup, policies=tuple(map(self._policy_of, self._sides)))
        self._ask_what_if()
        return messages[0]

    def _play(self, playing: bool) -> None:
        self._playing, self._arrived = flag("playing", playing), None

    def _step(self) -> None:
        kinds = "job", "round_start", "solved"
        before, self._playing = self._counts(*kinds), False
        self._arrived = lambda: self._counts(*kinds) != before

    def _next_round(self) -> None:
        def awards() -> int:
            return min((one.count("award") for one in self._sides if not one.finished), default=0)

        before, self._playing = awards(), False
        self._arrived = lambda: awards() > before

    def _counts(self, *kinds: str) -> list[int]:
        return [side.count(*kinds) for side in self._sides]

    def _set_speed(self, speed: float) -> None:
        check_number("the speed", speed, 0.01, 100)
        self._speed = float(speed)

    def _set_slow_motion(self, on: bool) -> None:
        self._slow_motion = flag("on", on)

    def _restart(
        self, seed: object, policies: object, mechanisms: object = None, by_hand: object = None
    ) -> None:
        if not (isinstance(seed, str) and seed.isascii() and seed.isdigit() and len(seed) <= 38):
            raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r:.60}")
        self._due = checked_lineup(self._subject, policies, mechanisms, by_hand)
        self._subject = attrs.evolve(self._subject, seed=int(seed))
