"""The auctions and scenarios that a study's plan lists."""

import functools
import glob
import hashlib
import itertools
import json
import logging
import os
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from bidboard.agents.solving.answer import why_forced_bids_fail
from bidboard.market.auction import Auction
from bidboard.market.checks import repeated
from bidboard.market.errors import InputError
from bidboard.market.files.disk import path_advice
from bidboard.market.files.door import read
from bidboard.market.files.writers.named import format_json
from bidboard.market.generators.generate import generate
from bidboard.scenarios.live.timeline import sets_policy
from bidboard.scenarios.scenario import Scenario
from bidboard.scenarios.studies.markets import DECIDED, Markets
from bidboard.scenarios.studies.settings import Auctions, Plan
from bidboard.scenarios.studies.sweeps import Point, cell_of, named


@attrs.frozen(kw_only=True, eq=False)
class Subject:
    """An auction or a scenario. `recipe` has the arguments of `generate`; `content` is all else.

    Attributes:
        series: What it has in common with the other points of its sweep.
        team: The team's settings that are swept with the scenario.
        listed: Whether its sweep is a list of points.
    """

    name: str
    family: str
    digest: str
    recipe: Mapping[str, Any] | None = None
    content: Any = None
    series: str = ""
    point: Point = attrs.Factory(dict)
    team: Mapping[str, Any] = attrs.Factory(dict)
    listed: bool = False

    @property
    def is_market(self) -> bool:
        return isinstance(self.content, Scenario)

    @property
    def is_tender(self) -> bool:
        return isinstance(self.content, Auction) and self.content.rules.tender

    def auction(self) -> Auction:
        return self.content if self.recipe is None else _made(json.dumps(self.recipe))


@functools.lru_cache(2)
def _made(recipe: str) -> Auction:
    return generate(**json.loads(recipe))


def subjects_of(plan: Plan, folder: Path) -> list[Subject]:
    subjects = list(_auctions(plan, folder))
    subjects += [one for markets in plan.scenarios for one in _markets(plan, markets, folder)]
    for name in repeated(subject.name for subject in subjects):
        raise InputError(f"two auctions or scenarios are called {name!r}")
    return subjects


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]


def seed_of(plan: Plan, *names: object) -> int:
    entropy = [plan.seed, *(zlib.crc32(str(name).encode()) for name in names)]
    return int(np.random.SeedSequence(entropy).generate_state(1)[0])


def _auctions(plan: Plan, folder: Path) -> Iterator[Subject]:
    given: Counter[str] = Counter()
    for auctions in plan.auctions:
        if auctions.files is not None:
            yield from _files(auctions.files, auctions, folder)
        elif auctions.generate is not None:
            yield from _generated(plan, auctions.generate, auctions)
        else:
            given[family := auctions.name or "auction"] += 1
            name = f"{family} #{given[family]}"
            _check(name, auction := auctions.auction)
            digest = digest_of(format_json(auction))
            yield Subject(name=name, family=family, digest=digest, content=auction)


def _generated(plan: Plan, distribution: str, auctions: Auctions) -> Iterator[Subject]:
    """A training half goes on from the test half's last auction of each family."""
    first = auctions.count * (plan.half == "training")
    numbers = range(first, first + auctions.count)
    for (point, sizes), index in itertools.product(auctions.sizes(), numbers):
        family = f"{distribution}-{sizes['goods']}-{sizes['bids']}"
        family = named(auctions.name, point) if auctions.name else family
        recipe = {"distribution": distribution, "seed": seed_of(plan, family, index), **sizes}
        yield Subject(
            name=f"{family} #{index + 1}",
            family=family,
            digest=str(recipe),
            recipe=recipe,
            series=(auctions.name or distribution) if point else "",
            point=point,
            listed=isinstance(auctions.sweep, list),
        )


def _files(pattern: str, auctions: Auctions, folder: Path) -> Iterator[Subject]:
    whole = os.path.join(glob.escape(str(folder)), pattern)
    matches = sorted(glob.glob(os.path.join(whole, "*") if (folder / pattern).is_dir() else whole))
    if not matches:
        raise InputError(f"no file matches {pattern!r}{path_advice(pattern)}")
    for path in map(Path, matches):
        _check(path, auction := read(path, **auctions.read))
        yield Subject(
            name=Path(path.name.removesuffix(".gz")).stem,
            family=auctions.name or path.absolute().parent.name,
            content=auction,
            digest=digest_of(path.read_bytes() + str(auctions.read).encode()),
        )


def _check(place: object, auction: Auction) -> None:
    if cause := why_forced_bids_fail(auction):
        raise InputError(f"{place}: {cause}")


def _markets(plan: Plan, markets: Markets, folder: Path) -> Iterator[Subject]:
    varied = {
        "team.agents": len(plan.agents) > 1,
        "team.latency": len(plan.latencies) > 1,
        "team.news_delay": bool(plan.news_delays),
        "team.news_loss": bool(plan.news_losses),
        "team.roles": any(entrant.roles is not None for entrant in plan.policies),
        "team.presolve": any(entrant.presolve is not None for entrant in plan.policies),
        "mechanism": any(entrant.mechanism is not None for entrant in plan.policies),
    }
    for point in markets.points():
        keys = [".".join(key.lower().split(".")[:2]) for key in point]
        for key in (key for key in keys if varied.get(key)):
            raise InputError(f"{key} is swept, and also set under {DECIDED.get(key, 'policies')}")
        scenario, facts = markets.load(folder, point)
        if len(plan.policies) > 1 and any(map(sets_policy, scenario.timeline)):
            message = (
                "the timeline of %s sets the policy, so from then on all teams follow that one"
            )
            logging.getLogger("bidboard").warning(message, scenario.name)
        family = markets.name or scenario.name
        fields = (key.removeprefix("team.") for key in keys if key in DECIDED)
        yield Subject(
            name=named(family, point),
            family=family,
            digest=digest_of(facts),
            content=scenario,
            series=family,
            point={key: cell_of(value) for key, value in point.items()},
            team={field: getattr(scenario.team, field) for field in fields},
            listed=isinstance(markets.sweep, list),
        )
