"""A plug-in is your own code in a setting of a scenario. All are loaded before the clock starts.

Each setting below takes a function, or a class or object with the method shown. Each run makes the
class anew or copies the object, so a plug-in may keep a state. If one raises or returns nonsense,
it is reported, and the run ends with the rounds so far. Before the clock has started, that raises
`InputError` instead.

Setting:
    mechanism: `clear(sale)` returns the winning bids of a round, or a dict of what each pays.
    payments: `pay(allocation)` returns a payment for each winner: a list in their order, or a dict
        by their positions in `allocation.auction`. It may charge more than a bid, or less than
        nothing.
    movement: `move(person, time, rng)` is asked for each person at the start and at every tick. It
        returns a room's name, a point `(x, y)` or `(x, y, floor)`, `"outside"`, or None for no change.
        People walk there, unless the plug-in has the attribute `walks = False`. Their goals begin and
        end at the same times wherever it sends them indoors. The action `place` overrules it while
        that lasts.
    valuation: `value(need, bundles, usefulness)` returns each bundle's value per second. `bundles`
        has a row of device numbers for each bundle, and `usefulness` has each of those devices'
        usefulness to this person, from above 0 to 1. It is asked only about bundles that have the
        kinds that the goal needs, all working, in range and with enough units.
    measures: `measure(scene)` is called at the end of every round, and returns a number or None.
        This setting takes several plug-ins.
"""

import os
import re
from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from bidboard.agents.auctioneer.auctioneer import Terms
from bidboard.agents.auctioneer.mechanisms import new_mechanism
from bidboard.agents.auctioneer.payments.rules import prepare
from bidboard.agents.bidders import bidder_named, new_bidder
from bidboard.agents.runtime.plugins import blaming, is_async, method_of, plugin
from bidboard.market.arrays import Floats, Ints
from bidboard.market.bids.bid import MAX_PRICE
from bidboard.market.errors import InputError, unknown
from bidboard.market.files.traces.movement import Trace
from bidboard.market.world.floor import Floor
from bidboard.market.world.valuation import Valuation
from bidboard.market.world.views import NeedView
from bidboard.scenarios.scenario import Scenario

Program = Callable[[Any], Awaitable[object]]


@attrs.frozen(kw_only=True)
class Plugins:
    """A scenario's plug-ins, loaded. They are for one run, since each may keep a state.

    Attributes:
        walks: Whether people walk to where the movement sends them, or are there at once.
        names: Of the people, if the movement brings its own.
        trace: The movement, if it is one.
    """

    terms: Terms
    movement: Callable[..., Any] | None = None
    walks: bool = True
    names: Sequence[str] = ()
    trace: Trace | None = None
    valuation: Valuation | None = None
    measures: Mapping[str, Callable[..., Any]] = attrs.Factory(dict)
    scripts: Sequence[Program] = ()
    own_agents: Mapping[str, Program] = attrs.Factory(dict)


def load_plugins(scenario: Scenario, trace: Trace | None = None) -> Plugins:
    """`trace` is the scenario's, if it has been read already."""
    for strategy in *scenario.bidders, *scenario.strategies.values():
        new_bidder(bidder_named(strategy))
    mover = trace or movement_of(scenario)
    trace = mover if isinstance(mover, Trace) else None
    if trace is not None:
        trace.check_begins_before((scenario.rounds + 1) * scenario.period)
    elif scenario.trace:
        raise InputError("trace has options for a trace, but movement names none")
    _check_named_people(scenario, trace.names if trace else ())
    return Plugins(
        terms=terms_of(scenario),
        movement=None if mover is None else method_of("movement", mover, "move"),
        walks=bool(getattr(mover, "walks", True)),
        names=trace.names if trace else (),
        trace=trace,
        valuation=None if scenario.valuation is None else _valuation(scenario.valuation),
        measures={
            name: method_of("measure", plugin("measure", given), "measure")
            for name, given in scenario.measures.items()
        },
        scripts=[_program("script", given) for given in scenario.scripts],
        own_agents={name: _program("agent", given) for name, given in scenario.own_agents.items()},
    )


def _check_named_people(scenario: Scenario, names: Sequence[str]) -> None:
    """A number past the last person's may be that of a newcomer."""
    for name in map(str, scenario.strategies):
        if name not in names and not (name.isdecimal() and not any(map(str.isdecimal, names))):
            odd = unknown("person", name, names) if names else f"{name!r} is not a person's number"
            raise InputError(
                f"strategies: {odd}{'' if names else ', and no trace names the people'}"
            )


def terms_of(scenario: Scenario) -> Terms:
    return Terms(new_mechanism(scenario.mechanism), prepare(scenario.payments), scenario.warm_start)


def is_trace(movement: object) -> bool:
    path = os.fspath(movement) if isinstance(movement, str | os.PathLike) else None
    return path is not None and not re.search(r"\.py(:\w*)?$", path)


def movement_of(scenario: Scenario) -> Any:
    given: Any = scenario.movement
    if is_trace(given):
        return Trace(
            given, Floor(scenario.rooms), scenario.trace, [goal.name for goal in scenario.goals]
        )
    return plugin("movement", os.fspath(given) if isinstance(given, os.PathLike) else given)


def _program(what: str, given: object) -> Program:
    found: Program = plugin(what, given)
    if not is_async(found):
        name = getattr(found, "__name__", f"{found!r:.60}")
        raise InputError(
            f"the {what} {name} must be a function written with `async def`; "
            "to give it more arguments, use functools.partial"
        )
    return found


def _valuation(given: object) -> Valuation:
    value = method_of("valuation", plugin("valuation", given), "value")

    def checked(need: NeedView, bundles: Ints, usefulness: Floats) -> Floats:
        with blaming("valuation", value):
            answer = value(need, bundles.copy(), usefulness.copy())
            values = np.array(answer, np.float64)
            if (
                values.shape != (len(bundles),)
                or not 0 <= values.min() <= values.max() <= MAX_PRICE
            ):
                wanted = f"{len(bundles)} finite values of 0 or more"
                raise ValueError(f"it must give {wanted}, not {answer!r:.60}")
        return values

    return checked
