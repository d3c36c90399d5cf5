"""A team's time is that of its solves, times its agents. A study's rows divide it up, in seconds.

Column:
    time_presolve: All the time before the first job, and time spent looking for parts.
    time_finding: Jobs of roles that find allocations.
    time_bounding: Jobs of roles that tighten bounds.
    time_searching: Jobs of roles that search or nag, other than trials.
    time_trials: The trial jobs of every search but the one that had the most time on that part.
    time_waiting: The rest: agents without a job, and jobs on their way under latency.
"""

import bisect
import math
import numbers
from collections import Counter, defaultdict
from typing import Any

import numpy as np

from bidboard.agents.team.settings import TeamSettings
from bidboard.blackboard.events.stream import Event

ACTIVITIES = ("presolve", "finding", "bounding", "searching", "trials", "waiting")
START = "(start)"  # Stands for the role before an agent's first.
_BY_KIND = {"find": "finding", "tighten": "bounding"}
MOST_POINTS, MOST_LANES, LOOKS = 80, 8, 150
MOST_REASONS, FIRST_SWITCHES, MOST_FIGURES = 20, 6, 4


class Account:
    """An observer that keeps account of a team's time and switches, in one solve or in each round's."""

    def __init__(self, team: TeamSettings) -> None:
        self._kinds = {name: make().kind for name, make in team.role_makers().items()}
        self._latency, self._latencies = team.latency, list[float]()
        # By activity and role.
        self._spent: defaultdict[tuple[str, str], float] = defaultdict(float)
        self._reasons: Counter[tuple[str, str, str]] = Counter()
        self._switches: list[list[Any]] = []
        self._first_job, self._gap_integral = math.inf, 0.0
        self._begin(0.0, 0)

    def __call__(self, event: Event) -> None:
        data = event.data
        if event.kind in ("job", "work"):
            start = event.time - data["seconds"]
            agent, own = data["agent"], self._latencies
            journey = 2 * (own[agent] if agent < len(own) else self._latency)
            self._first_job = min(self._first_job, start - journey)
            self._parts[data["part"]][data["role"]] += data["seconds"]
            if data.get("trial"):
                self._tried[data["part"], data["role"]] += data["seconds"]
            if data["agent"] < MOST_LANES:
                self._lanes[data["agent"]].append((start, event.time, data["role"]))
        elif event.kind == "switch":
            self._switch(event)
        elif event.kind == "progress":
            ends = [data["revenue"], data["upper_bound"]]
            if "cost" in data:  # With nothing bought yet, the gap is 1.
                ends = [0, 1] if data["cost"] is None else [data["lower_bound"], data["cost"]]
            self._progress.append([event.time, *ends])
        elif event.kind == "solve":
            self._begin(event.time, data["agents"])
            self._latencies = data.get("latencies", [])
        elif event.kind == "solved":
            self._end(event.time)
            self._gap_integral += data["gap_integral"]

    def columns(self) -> dict[str, float]:
        """Added up over the solves, and for times over the agents."""
        spent = self._spent.items()
        return {"gap_integral": self._gap_integral} | {
            f"time_{name}": sum((s for k, s in spent if k[0] == name), 0.0) for name in ACTIVITIES
        }

    def trace(self) -> dict[str, Any]:
        return {
            "spent": [[*key, seconds] for key, seconds in self._spent.items() if seconds],
            "reasons": [[*key, count] for key, count in self._reasons.most_common(MOST_REASONS)],
            "first_switches": self._switches,
        }

    def progress(self) -> list[list[float]]:
        """Of the last solve, more closely at first."""
        count = len(self._progress)
        kept = np.unique(np.geomspace(1, count, MOST_POINTS).round()) if count else ()
        return [self._progress[int(place) - 1] for place in kept]

    def lanes(self, until: float) -> list[list[Any]]:
        """Each agent's role in the last solve, or None while it has none, as seen at fixed moments."""
        edges = until * np.union1d(np.linspace(0, 1, LOOKS), np.geomspace(1e-4, 1, LOOKS))
        changes: list[list[Any]] = []
        for agent in range(min(self._agents, MOST_LANES)):
            jobs = self._lanes[agent]
            last: str | None = ""
            for edge, middle in zip(edges, (edges[:-1] + edges[1:]) / 2, strict=False):
                place = bisect.bisect(jobs, middle, key=lambda job: job[0]) - 1
                role = jobs[place][2] if place >= 0 and middle <= jobs[place][1] else None
                if role != last:
                    changes.append([float(f"{edge:.5g}"), agent, last := role])
        return changes

    def _begin(self, time: float, agents: int) -> None:
        self._began, self._agents, self._first_job = time, agents, math.inf
        self._parts: defaultdict[int, defaultdict[Any, float]]
        self._parts = defaultdict(lambda: defaultdict(float))
        self._lanes: defaultdict[int, list[tuple[float, float, Any]]] = defaultdict(list)
        self._progress: list[list[float]] = []
        self._tried: defaultdict[tuple[int, str], float] = defaultdict(float)

    def _end(self, time: float) -> None:
        first_job = max(min(self._first_job, time), self._began)
        self._spent["presolve", ""] += self._agents * (first_job - self._began)
        for part, roles in self._parts.items():
            searches = [role for role in roles if self._kinds.get(role) == "search"]
            leader = max(searches, key=roles.__getitem__, default=None)
            for role, seconds in roles.items():
                activity = _BY_KIND.get(self._kinds.get(role, ""), "searching")
                tried = 0.0 if role == leader else self._tried[part, role]
                self._spent["trials", role] += tried
                self._spent[(activity, role) if role else ("presolve", "")] += seconds - tried
        worked = sum(sum(roles.values()) for roles in self._parts.values())
        self._spent["waiting", ""] += max(self._agents * (time - first_job) - worked, 0.0)

    def _switch(self, event: Event) -> None:
        data = event.data
        key = data["previous"] or START, data["role"], str(data["reason"])[:200]
        self._reasons[key] += 1
        if len(self._switches) < FIRST_SWITCHES:
            figures = sorted(data["figures"].items(), key=lambda figure: figure[0] not in key[:2])
            texts = (
                f"{name}: {float(value):.3g}"
                if isinstance(value, numbers.Real)
                else f"{name}: {value}"
                for name, value in figures[:MOST_FIGURES]
            )
            self._switches.append([event.time, data["agent"], *key, ", ".join(texts)[:200]])
