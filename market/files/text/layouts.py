"""Reads a file of bare numbers in the one layout that all of it fits, or asks which is meant.

One problem is picked from a file of several. Its lines keep their numbers.
"""

import functools
import re
from collections.abc import Callable

from bidboard.market.auction import Auction
from bidboard.market.bids.options import ReadOptions
from bidboard.market.errors import InputError, placed, unknown
from bidboard.market.files.text.bidder_first import read_bidder_first
from bidboard.market.files.text.knapsacks import read_mknap1, read_mknap2
from bidboard.market.files.text.lau_goh import read_lau_goh
from bidboard.market.files.text.numbers import Numbers, Reading
from bidboard.market.files.text.set_lists import read_set_packing, read_set_partitioning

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
_HEADING = re.compile(
    rb"(?mi)^[ \t]*+problem[ \t]++(\S++)[ \t]*+(?://[^\n]*+)?(?=(?:\s|\+)++\d++[ \t;]++\d)"
)
# Comments, rules of pluses, and the name and verdict that follow a problem.
_REMARK = re.compile(rb"(?mi)//[^\n]*+|^[ \t]*+(?:\+\+[^\n]*+|(?:\S+\.dat|\[?ok\]?|eof)[ \t]*+$)")
_PREFACE_BYTES = 20_000


def parse_numbers(name: str, text: bytes, options: ReadOptions) -> tuple[str, Auction]:
    """The layout, and the auction."""
    problem = options.get("problem")
    if has_headings(text):
        text, problem = _under_heading(name, text, problem), None
    numbers = Numbers(name, without_remarks(text), options)
    if layout := options.get("layout"):
        reading = LAYOUTS[layout][0](numbers)
    else:
        layout, reading = _recognised(numbers)
    make = reading.problems[problem_number(name, len(reading.problems), problem)]
    with placed(name):
        return layout, make()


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


def has_headings(text: bytes) -> bool:
    """Whether problems follow lines such as "problem WEING1.DAT", as in mknap2."""
    top = text[:_PREFACE_BYTES]
    return b"problem" in top.lower() and bool(_HEADING.search(top))


def _under_heading(name: str, text: bytes, wanted: int | str | None) -> bytes:
    headings = list(_HEADING.finditer(text))
    titles = [heading[1].decode(errors="replace") for heading in headings]
    chosen = problem_number(name, len(titles), wanted, titles)
    start = headings[chosen].end()
    end = headings[chosen + 1].start() if chosen + 1 < len(headings) else len(text)
    return b"\n" * text.count(b"\n", 0, start) + text[start:end]


def without_remarks(text: bytes) -> bytes:
    # Looking for one byte is many times quicker, and most files have neither.
    has_some = any(mark in text and 2 * mark in text for mark in (b"/", b"+"))
    has_some = has_some or text[-100:].rstrip()[-1:].lower() in b"tkf]"
    return _REMARK.sub(b"", text) if has_some else text


def problem_number(
    name: str, n_problems: int, wanted: int | str | None, titles: list[str] | None = None
) -> int:
    """From 0. The user counts from 1, or gives a title, with or without its ending."""
    if wanted is None and n_problems == 1:
        return 0
    text = str(wanted)
    for forms in ([t.upper() for t in titles or ()], [t.upper()[:-4] for t in titles or ()]):
        if wanted is not None and forms.count(text.upper()) == 1:
            return forms.index(text.upper())
    if re.fullmatch("[0-9]{1,9}", text) and 1 <= int(text) <= n_problems:
        return int(text) - 1
    if n_problems == 1:
        raise InputError(f"{name}: it holds one problem; leave out --problem")
    if titles and wanted is not None and not text.isdigit():
        raise InputError(f"{name}: {unknown('problem', text[:60], titles)}")
    named = f", or a name such as {titles[0]:.40}" if titles else ""
    raise InputError(
        f"{name}: it holds {n_problems} problems; choose one with --problem N, "
        f"where N is 1 to {n_problems}{named}"
    )
