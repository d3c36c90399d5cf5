"""Works out what a user wants to train on: some auctions, a function that draws them, or a scenario."""

import glob
import inspect
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias, cast

from bidboard.gym.auctions import Draw
from bidboard.market.auction import Auction
from bidboard.market.errors import InputError, unknown
from bidboard.market.files.door import Source, as_auction, read
from bidboard.scenarios.loading import BUILT_IN_SCENARIOS, load_scenario
from bidboard.scenarios.scenario import Scenario

Subject: TypeAlias = Auction | Source | Sequence[Auction | Source] | Draw | Scenario


def load_subject(subject: Subject) -> Sequence[Auction] | Draw | Scenario:
    """Every file is read now, so that a bad one does not end a long training.

    A collection of auctions stays the user's own, who may change it between episodes.
    """
    if callable(subject):
        try:
            inspect.signature(subject).bind(None)
        except TypeError:
            raise InputError("a function as the subject must take a NumPy generator") from None
        return subject
    if _holds_auctions(subject):
        return cast(Sequence[Auction], subject)
    if isinstance(subject, Auction | Scenario | str | bytes | os.PathLike):
        subject = [subject]  # type: ignore[list-item]
    if not isinstance(subject, Sequence):
        raise InputError(
            "the subject must be an Auction, a path or pattern, a list of those, a function that "
            f"draws an auction, or a scenario, not {type(subject).__name__}"
        )
    if not subject:
        raise InputError("the subject is an empty list; give at least one auction")
    for item in subject:
        if isinstance(item, Scenario | str | os.PathLike) and _is_scenario(item):
            if len(subject) > 1:
                name = item.name if isinstance(item, Scenario) else item
                raise InputError(
                    f"{name} is a scenario, which cannot be one of several subjects; "
                    "give it an environment of its own, in a vector environment"
                )
            return load_scenario(item)
    return [auction for item in subject for auction in _auctions(item)]


def _holds_auctions(subject: Any) -> bool:
    """Any but a list or tuple may make them on demand, so only its first is looked at."""
    try:
        items = subject if isinstance(subject, list | tuple) else [subject[0]]
        return len(subject) > 0 and all(isinstance(item, Auction) for item in items)
    except (TypeError, LookupError):
        return False


def _is_scenario(item: Scenario | Source) -> bool:
    return isinstance(item, Scenario) or (
        item in BUILT_IN_SCENARIOS or Path(item).suffix.lower() in (".toml", ".py")
    )


def _auctions(item: Auction | Source) -> list[Auction]:
    if not isinstance(item, str | os.PathLike):
        return [as_auction(item)]
    if not (name := os.fspath(item)):
        raise InputError("the subject is an empty name")
    if os.path.isdir(name):
        return _matching(os.path.join(glob.escape(name), "*"), f"{name}: the folder has no files")
    if not os.path.exists(name):
        if glob.escape(name) != name:
            return _matching(name, f"no file matches {name!r}")
        if not Path(name).suffix and not os.path.dirname(name):
            raise InputError(
                f"{name} is no file or folder, and an {unknown('scenario', name, BUILT_IN_SCENARIOS)}"
            )
    return [read(name)]


def _matching(pattern: str, if_none: str) -> list[Auction]:
    if not (paths := sorted(filter(os.path.isfile, glob.glob(pattern, recursive=True)))):
        raise InputError(if_none)
    return [read(path) for path in paths]
