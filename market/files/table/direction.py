"""Whether a table's prices are paid to the auctioneer, or by it."""

import re

from bidboard.market.errors import InputError
from bidboard.market.files.table.table import Table
from bidboard.market.files.words.spelling import word_set

_COSTS = word_set("cost quote quoted quotation")
_SUPPLIERS = word_set("supplier subcontractor haulier")
_BUYERS = word_set("buyer purchaser student customer")
# A vendor may bid for a stall, a carrier for spectrum, and land is sold by tender.
_EITHER = word_set(
    "vendor contractor carrier tenderer provider seller offeror fee charge tender tendered "
    "ask asking subsidy"
)
_HEADING = re.compile(r"(?i)\b(?:tenders?|procurement|reverse auction|rf[qp]|lowest|quotations)\b")


def is_tender(table: Table) -> bool:
    if (told := table.options.get("tender")) is not None:
        return told
    columns = table.columns
    rivals = [column for column in columns.all(None) if columns.title(column).meaning == "bidder"]
    chosen = [columns.known[meaning] for meaning in ("price", "bidder") if meaning in columns.known]
    words = {word for column in chosen for word in columns.title(column).words}
    if words & (_COSTS | _SUPPLIERS) and not words & _BUYERS:
        return True
    hints = _COSTS if words & _BUYERS else _SUPPLIERS | _EITHER
    signs = [table.named(n) for n in (*chosen, *rivals) if columns.title(n).words & hints]
    headings = " ".join(str(cell) for _, cells in table.above for cell in cells)
    if (found := _HEADING.search(headings)) and not re.search(r"(?i)\bsale\b|highest", headings):
        signs += [] if words & _BUYERS else [f"the word {found[0]!r} above the header"]
    for sign in signs[:1]:
        raise InputError(
            f"{table.name}: {sign} leaves open who pays; give --tender to buy every lot at the least "
            "cost, or --no-tender to sell to the highest bids"
        )
    return False
