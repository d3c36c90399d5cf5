"""`bidboard rank` runs a policy beside the built-in ones, on one tier of a suite of auctions.

Tier:
    quick: 24 auctions of six kinds, whose proofs take about 10 ms. The limit is 0.5 s.
    hard: 16 auctions of eight kinds, most of which take `adaptive` 0.1 to 5 s. On two of the kinds the
        features mislead, so that the roles' first guesses favour the wrong search. The limit is 5 s.
    buildings: 12 buildings, whose rooms by turns suit `lp` and `clique`. The limit is 1 s.
    deadlines: 18 auctions of six kinds, too hard for a proof within their limit of 0.1 s. Teams are
        ranked by `gap_integral`.
    unequal: 18 auctions of six kinds, for three agents: a usual one, one at a quarter of its speed,
        and one at half of it that is 2 ms from the board. The limit is 1 s.

The other tiers have two equal agents. Those numbers of auctions are for each of a tier's two halves.
Tune or train a policy on the `training` half, and report on the `test` half. A study takes a tier by
the keys `tier` and `half`, and a training environment by its option `tier`.

A ranking is a study with `held = true` and `schedules = 30`, or 20 on the quick tier, to keep
that quick. Its folder lists the policies that were ranked there in `ranked.json`, which has version
1, and later rankings include them. One whose file has changed is run again. To drop one, delete it from
that list.
"""

import json
import logging
import os
from pathlib import Path
from typing import Any

from bidboard.agents.roles import DEFAULT_ROLES
from bidboard.agents.runtime.plugins import file_of, name_of, relocated
from bidboard.agents.solve import solve
from bidboard.agents.team.settings import TeamSettings
from bidboard.market.errors import InputError
from bidboard.market.files.disk import read_bytes, write_text
from bidboard.market.files.toml_text import load_toml
from bidboard.market.generators.generate import generate
from bidboard.scenarios.studies.plan import built_in_study

SCHEDULES, QUICK_SCHEDULES = 30, 20
HEADER = {"format": "bidboard-ranking", "version": 1}


class Ranking:
    """The policies that were ranked in a folder. Their files are kept as paths from that folder."""

    def __init__(self, folder: Path, roles: str | None) -> None:
        self._folder, self._path, self._roles = folder, folder / "ranked.json", roles
        self._kept = self._read() if self._path.is_file() else {}
        suite = load_toml(built_in_study("policies"))["policies"]
        self._built_in = [name for name in suite if name != "fixed-teams"]

    def plan(self, policy: str, tier: str, half: str) -> dict[str, Any]:
        """The policy comes first, so that every other is compared with it."""
        self._try_out(policy)
        earlier = [self._as_typed(kept) for kept in self._kept if kept != self._stored(policy)]
        usable = [one for one in earlier if self._still_works(one)]
        policies = list(dict.fromkeys([policy, *usable, *self._built_in]))
        # The oldest has the short name, since a run is stored under its team's name.
        by_age = [*self._built_in, *map(self._as_typed, self._kept), policy]
        owners = {name_of(one): one for one in reversed(by_age) if one in policies}
        names = [name_of(one) if owners[name_of(one)] == one else one for one in policies]
        teams = [
            {"policy": one, "roles": self._roles, "name": name}
            for one, name in zip(policies, names, strict=True)
        ]
        # A stored ranking is known by its title, so the wording of the releases stays.
        title = f"{name_of(policy)} and the ready policies"
        title += f", on the {tier} tier's {half} half" * ((tier, half) != ("quick", "test"))
        schedules = QUICK_SCHEDULES if tier == "quick" else SCHEDULES
        suite = {"tier": tier, "half": half, "held": True, "schedules": schedules}
        return {**suite, "title": title, "policies": [*teams, "fixed-teams"]}

    def keep(self, policy: str) -> None:
        if policy not in self._built_in:
            kept = (self._read() if self._path.is_file() else {}) | {self._stored(policy): policy}
            listed = [{"policy": stored, "typed": typed} for stored, typed in kept.items()]
            write_text(self._path, json.dumps({**HEADER, "policies": listed}, indent=1).encode())

    def _read(self) -> dict[str, str]:
        """Each policy as it is stored, and as it was typed."""
        try:
            data = json.loads(read_bytes(self._path))
            kept = {one["policy"]: one["typed"] for one in data["policies"]}
            if HEADER.items() <= data.items() and all(
                isinstance(s, str) for s in (*kept, *kept.values())
            ):
                return kept
        except (ValueError, LookupError, TypeError):
            pass
        raise InputError(
            f"{self._path}: this is no list of ranked policies of version {HEADER['version']}; "
            "delete it to forget them"
        )

    def _stored(self, policy: str) -> str:
        def from_folder(file: str) -> str:
            try:
                return os.path.relpath(Path(file).resolve(), self._folder.resolve())
            except ValueError:  # It is on another drive.
                return str(Path(file).resolve())

        return relocated(policy, from_folder) if file_of(policy) else policy

    def _as_typed(self, stored: str) -> str:
        """Its runs are stored under that text. From another working folder it needs its full path."""
        if self._stored(typed := self._kept[stored]) == stored:
            return typed
        return relocated(stored, lambda file: (self._folder.resolve() / file).resolve())

    def _still_works(self, policy: str) -> bool:
        try:
            self._try_out(policy)
        except InputError as error:
            logging.getLogger("bidboard").warning("%s is left out: %s", name_of(policy), error)
            return False
        return True

    def _try_out(self, policy: str) -> None:
        """A policy that raises should say so at once, and not after the whole suite."""
        auction, team = generate("L3", goods=60, bids=300), TeamSettings(policy=policy)
        logger, faults = logging.getLogger("bidboard"), list[str]()
        was_disabled, logger.disabled = logger.disabled, True
        try:
            for roles in (
                [self._roles] if self._roles else [team.usual_roles(None, DEFAULT_ROLES), None]
            ):
                found = solve(
                    auction, policy=policy, roles=roles, clock="simulated", time_limit=0.05
                )
                if not found.faults:
                    return
                faults += found.faults
        finally:
            logger.disabled = was_disabled
        cause = faults[0].removesuffix(", so the agent goes on with adaptive")
        raise InputError(f"{policy} cannot be ranked, since it failed on a small auction: {cause}")
