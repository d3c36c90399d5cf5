"""Reads a file of bare numbers in the one layout that all of it fits, or asks which is meant."""

import functools
from collections.abc import Callable

from bidboard.market.auction import Auction
from bidboard.market.errors import InputError
from bidboard.market.files.text.bidder_first import read_bidder_first
from bidboard.market.files.text.knapsacks import read_mknap1, read_mknap2
from bidboard.market.files.text.lau_goh import read_lau_goh
from bidboard.market.files.text.numbers import Numbers, Reading
from bidboard.market.files.text.problems import (
    has_headings,
    problem_number,
    under_heading,
    without_remarks,
)
from bidboard.market.files.text.set_lists import read_set_packing, read_set_partitioning
from bidboard.market.read_options import ReadOptions

# Each layout's reader, and how a user would know it.
LAYOUTS: dict[str, tuple[Callable[[Numbers], Reading], str]] = {
    "lau-goh": (read_lau_goh, "each line is a price and its goods"),
    "bidder-xor": (
        functools.partial(read_bidder_first, xor=True),
        "each line is a bidder, a price and goods, and a bidder wins at most one bid",
    ),
    "bidder-or": (
        functools.partial(read_bidder_first, xor=False),
        "each line is a bidder, a price and goods, and a bidder may win several bids",
    ),
    "set-packing": (
        read_set_packing,
        "all the prices come first, then each good's bids, and a good is sold at most once",
    ),
    "set-partitioning": (
        read_set_partitioning,
        "each bid is a cost, a count and its goods, and every good is bought exactly once "
        "(with --no-tender too, if they are sold to the highest bids)",
    ),
    "mknap1": (read_mknap1, "it is a knapsack with prices, then weights, then capacities"),
    "mknap2": (read_mknap2, "it is a knapsack with prices, then capacities, then weights"),
}


def parse_numbers(name: str, text: bytes, options: ReadOptions) -> tuple[str, Auction]:
    """The layout, and the auction."""
    problem = options.get("problem")
    if has_headings(text):
        text, problem = under_heading(name, text, problem), None
    numbers = Numbers(name, without_remarks(text), options)
    if layout := options.get("layout"):
        reading = LAYOUTS[layout][0](numbers)
    else:
        layout, reading = _recognised(numbers)
    make = reading.problems[problem_number(name, len(reading.problems), problem)]
    try:
        return layout, make()
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _recognised(numbers: Numbers) -> tuple[str, Reading]:
    readings, errors = {}, []
    for layout, (read, _) in LAYOUTS.items():
        try:
            readings[layout] = read(numbers)
        except InputError as error:
            errors.append(error)
    if not readings:
        raise InputError(
            f"{errors[0]} (read as lau-goh, and no other layout fits the whole file either; "
            "--layout NAME shows where one fails)"
        )
    readings = {layout: r for layout, r in readings.items() if not r.is_loose} or readings
    (layout, reading), *others = readings.items()
    if not others and not reading.doubt:
        return layout, reading
    doubts = dict.fromkeys(r.doubt for r in readings.values() if r.doubt)
    cause = "; ".join(doubts) or "it fits several"
    advice = "; or ".join(f"--layout {layout} if {LAYOUTS[layout][1]}" for layout in readings)
    if reading.is_loose:
        advice += ". If not, it is cut off, or in a layout that bidboard does not read"
    raise numbers.error(f"the layout is in doubt: {cause}. Add {advice}")
