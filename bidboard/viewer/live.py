"""A live demo: one run, or two side by side, paced by real time and steered from the page.

Every tab sees the same runs, and none is needed for them to go on.
"""

import contextlib
import math
import re
import secrets
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs
import trio

from bidboard.market.checks import check_number, flag
from bidboard.market.errors import InputError
from bidboard.market.jit import load_kernels
from bidboard.scenarios.live.interventions import check_call
from bidboard.viewer.lineup import Lineup, checked_lineup
from bidboard.viewer.log import Log
from bidboard.viewer.paced_run import PacedRun
from bidboard.viewer.subject import Subject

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
        self._controls: dict[str, Callable[..., None]] = {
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
                self._controls[action](**values)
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
        with self._ending:
            while True:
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
        log, subject, sides = Log(), self._subject, []
        for number in range(len(lineup.policies)):
            settings, record = lineup.settings(subject, number), self._recording_path(number)
            sides.append(side := PacedRun(number, subject, settings, log, record))
            self._ending.callback(side.end)
            await side.wait()
        self.log, self.epoch, self._sides = log, secrets.token_hex(8), sides
        self._lineup, self._due, self._arrived = lineup, None, None
        self._now, self._handed = 0.0, 0
        self._hand_over()
        await self._move_to(FIRST_MOVE)

    def _hand_over(self) -> None:
        """If the viewer steers by hand, no new agent is left to its policy."""
        side, role = self._sides[0], self._lineup.by_hand
        for agent in range(self._handed, side.agents) if role and not side.finished else ():
            side.intervene("pin", {"agent": agent, "role": role})
        self._handed = side.agents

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
        self._hand_over()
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
        self._hand_over()
        if action == "policy":  # A restart keeps the viewer's choice, and not a timeline's.
            sides = zip(self._sides, self._lineup.policies, strict=True)
            policies = tuple(values["policy"] if one in chosen else old for one, old in sides)
            self._lineup = attrs.evolve(self._lineup, policies=policies)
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
