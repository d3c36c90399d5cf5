"""Every rule that an auction may have, defined once. `RuleOptions` describes them for users.

The checks, readers, writers, flags and messages all follow this table. A new rule also needs its
keyword and its field in `rules.py`, and an effect on the model. The command line imports this file
for `--help`, so it must not import NumPy.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple


class Rule(NamedTuple):
    """One kind of rule.

    Attributes:
        scope: What it is stated for.
        kind: What is stated. A count or money is a limit for each good, bid or bidder.
        noun: What a message calls it.
        flag, help: On the command line.
        columns: Each meaning that a column may have to state it, with the titles that say so, in
            the singular and with their words run together. Files are written with the last meaning.
        above, notes: Patterns for prose that states it, above a table's header and on a sheet of
            notes. The first is the narrower, since a table's title often names the sale.
        counts: For a count that limits a bidder, whether each winning bid adds one, or its units.
    """

    scope: Literal["auction", "good", "bid", "bidder"]
    kind: Literal["switch", "count", "money", "positions"]
    noun: str
    flag: str = ""
    help: str = ""
    columns: Mapping[str, str] = {}
    above: str = ""
    notes: str = ""
    counts: Literal["bid", "unit", ""] = ""

    @property
    def needs_units(self) -> bool:
        """Whether it may take goods of several units: a bidder's limit is one more such good."""
        return self.kind == "count" or self.scope == "bidder"

    @property
    def title(self) -> str:
        """Of its column, in a file that bidboard writes."""
        return [*self.columns][-1].replace("-", " ")

    @property
    def form(self) -> str:
        """Of a limit, after its flag."""
        amount = "N" if self.kind == "count" else "PRICE" if self.scope == "good" else "AMOUNT"
        return f"[{self.scope.upper()}=]{amount}"


LOT_NOUNS = "lot tract parcel plot item good licence license block"
_FIGURE = r"(?!(?:19|20)\d\d\b)(?<!\d)\d"  # But no year.
_NEXT = rf"\b(?: price)?(?: per \w+)?(?: is| of)?[\s:=,;\"$€£]+{_FIGURE}"
_SOON = rf"\D{{0,30}}?{_FIGURE}"
_FEW = r"(?:\d+|one|two|three|four|five|a single)"
_WON = r"(?:winning )?(?:lot|tract|parcel|item|unit|course|bid|package|win|award)"

RULES = {
    "tender": Rule(
        scope="auction",
        kind="switch",
        noun="a tender",
        flag="--tender",
        help="prices are costs: buy every good at the least cost",
        notes=r"lowest (?:\w+ ){0,3}wins|reverse auction|type\W+(?:tender|procurement)",
    ),
    "supply": Rule(
        scope="good",
        kind="count",
        noun="a supply other than 1",
        flag="--supply",
        help="how many units there are",
        columns={
            "supply": "supply capacity stock available availability inventory seatcapacity "
            "coursecapacity"
        },
        above=rf"(?:supply|capacity|available){_NEXT}",
        notes=r"(?:supply|capacity)\W{1,4}(?:of |is )?\d|\d+ \w+ (?:are )?available",
    ),
    "reserves": Rule(
        scope="good",
        kind="money",
        noun="reserve prices",
        flag="--reserve",
        help="the reserve price of one unit",
        columns={
            "reserve": "reserve lotreserve reserveprice reserveamount reservevalue reservationprice "
            "minbid minprice minoffer floorprice pricefloor upsetprice mindestpreis mindestgebot",
            "unit-reserve": "unitreserve",
        },
        above=rf"(?:reserve|minimum (?:bid|price)){_NEXT}",
        notes=rf"(?<!no )(?:reserve|minimum (?:bid|price))s?\b{_SOON}",
    ),
    "bid_reserves": Rule(
        scope="bid",
        kind="money",
        noun="reserve prices",
        columns={"bid-reserve": "bidreserve packagereserve bundlereserve"},
    ),
    "budgets": Rule(
        scope="bidder",
        kind="money",
        noun="budgets",
        flag="--budget",
        help="the most that a bidder's winning bids add up to",
        columns={
            "budget": "budget budgetlimit budgetcap maxbudget maxspend maxspending spendlimit "
            "spendinglimit spendcap spendingcap creditlimit"
        },
        above=rf"budget{_NEXT}",
        notes=rf"(?:budget|spend)s?\b{_SOON}",
    ),
    "max_lots": Rule(
        scope="bidder",
        kind="count",
        noun="a limit on a bidder's lots",
        flag="--max-lots",
        help="the most units that a bidder wins",
        columns={
            "max-lots": " ".join(
                f"max{noun} {noun}limit {noun}cap" for noun in f"{LOT_NOUNS} course unit".split()
            )
        },
        # Prose seldom tells lots from wins, so these stand for both.
        above=r"(?:at most|max|maximum|no more than|only)(?: of)?\W+(?:\d+|one|two|three) "
        "(?:lot|tract|item|bid|package)",
        notes=rf"(?:at most|max|maximum|more than|only|up to|limit(?:ed)?)(?: of| to)?\W+{_FEW} {_WON}"
        rf"|{_FEW} {_WON}s? (?:per|each|only)|max\w* (?:number of )?{_WON}{_SOON}",
        counts="unit",
    ),
    "max_wins": Rule(
        scope="bidder",
        kind="count",
        noun="a limit on a bidder's wins",
        flag="--max-wins",
        help="the most bids that a bidder wins",
        columns={
            "max-wins": "maxwin winlimit maxwinningbid maxbid maxaward awardlimit maxpackage maxbundle"
        },
        counts="bid",
    ),
    "must_win": Rule(
        scope="bid",
        kind="positions",
        noun="bids that must win",
        flag="--must-win",
        help="bid N, counted from 0, wins",
        columns={"must-win": "mustwin mustaccept forced forcewin"},
    ),
    "may_not_win": Rule(
        scope="bid",
        kind="positions",
        noun="bids that may not win",
        flag="--may-not-win",
        help="bid N loses",
        columns={
            "may-not-win": "maynotwin mustnotwin cannotwin withdrawn excluded exclude disqualified "
            "rejected cancelled canceled retracted void invalid ineligible",
            "may-win": "maywin active valid eligible qualified compliant",
        },
        notes=r"(?:has|have|was|were) (?:been )?(?:withdrawn|disqualified)|withdrew",
    ),
}
LIMITS = {name: rule for name, rule in RULES.items() if rule.kind in ("count", "money")}
POSITIONS = [name for name, rule in RULES.items() if rule.kind == "positions"]
GOOD_LIMITS = {name: rule for name, rule in LIMITS.items() if rule.scope == "good"}
BIDDER_LIMITS = {name: rule for name, rule in LIMITS.items() if rule.scope == "bidder"}
# The rule that a column of each meaning states.
RULE_OF_COLUMN = {meaning: name for name, rule in RULES.items() for meaning in rule.columns}
