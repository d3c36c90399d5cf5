"""What the title of a column, or a key of a bid in JSON, says that it holds."""

import functools
import re

import attrs

from bidboard.market.bids.rule_table import BIDDER_LIMITS, LIMITS, LOT_NOUNS, RULE_OF_COLUMN, RULES
from bidboard.market.files.words.spelling import by_word, folded, singulars, word_set

# The meanings of columns that hold a price, that say whether a bid stands, and that hold a limit.
PRICES = ("price", "row-price", "unit-price")
FLAGS = ("status", *(meaning for meaning, rule in RULE_OF_COLUMN.items() if rule not in LIMITS))
LIMITING = tuple(meaning for meaning, rule in RULE_OF_COLUMN.items() if rule in LIMITS)


# These go before any other title of the same meaning, and are never the names of goods.
_USUAL = by_word(
    {
        "price": "price prices value amount offer valuation cost bidprice bidamount bidvalue "
        "preis prix precio",
        "goods": "goods good items item bundle bundles package lots lot licenses licences devices",
        "bidder": "bidder bidders biddername bidderid buyer agent",
        "group": "group xor xorgroup",
        "dummies": "dummies",
        "id": "id bidid bidno bidnumber index",
        "quantity": "quantity quantities qty units",
        "notes": "note notes comment comments remark remarks description",
        "bid": "bid bids",  # The price, or the bid's id if another column is the price.
        "name": "name",  # The bidder, unless another column is.
    }
)
# Titles in the singular, without `_FILLERS`, and with their words run together.
_OTHER = by_word(
    {
        "goods": f"{LOT_NOUNS} package bundle combination property course class lane route slot "
        "product asset article room court stall pitch site resource lottract tractcombination "
        "lotcombination los lose lote",
        "bidder": "bidder buyer purchaser company firm organisation organization participant "
        "student team customer client applicant user person member paddle entity business "
        "supplier vendor contractor subcontractor carrier haulier tenderer provider seller "
        "operator offeror licensee bieter firma",
        "group": "xorset exclusivegroup exclusiongroup alternativegroup bidgroup group xorgroup",
        "quantity": "quantity qty anzahl menge",
        "size": "acre acreage ac hectare ha area size sqft sqm m2 squarefeet squarefoot "
        "squaremetre squaremeter tonne ton kg weight volume mhz mwh mile km hour month",
        "status": "statu bidstatu bidstate",
        **{meaning: RULES[rule].columns[meaning] for meaning, rule in RULE_OF_COLUMN.items()},
        "notes": "note comment remark description condition term",
    }
)
_FILLERS = word_set(
    "the name id no nr num number code ref reference list s requested wanted included covered won "
    "offered quoted allowed awarded work total in of usd eur gbp"
)
_PRICES = word_set(
    "price bid offer amount value valuation cost quote quotation fee rate charge rent total point "
    "tender sum willingness wtp token"
)
_WHOLE = word_set("total whole package bundle combined lump")
_OF_PRICES = _WHOLE | word_set(
    "high highest best hammer winning to pay "
    "offered quoted tendered proposed purchase net gross final annual monthly sealed our for "
    "the of in usd eur gbp dollar euro pound unit each line row item lot"
)
_SHORT = {"maximum": "max", "most": "max", "minimum": "min"}
_UNITS = by_word(
    {
        "acre": "acre ac acreage",
        "hectare": "hectare ha",
        "sqft": "sqft sf squarefoot squarefeet ft2",
        "sqm": "sqm m2 squaremetre squaremeter",
        "tonne": "tonne ton t",
        "unit": "unit each ea piece pc item lot good tract parcel licence license",
        "": "bid bidder package bundle student supplier buyer company annum year yr",
    }
)
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_NOISE = re.compile(rf"{_BRACKETS.pattern}|[\W_]")
_PER = re.compile(r"(?:\bper\b|/)\s*([^\W\d][\w .²-]*)|\beach\b")
_CURRENCY = re.compile(r"[$€£]|\b(?:usd|eur|gbp|dollars?|euros?)\b")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID)|_")
_RULE_WORDS = word_set(
    "max min limit cap ceiling reserve budget discount rebate bonu premium penalty surcharge must "
    "only exclusive exclusion exclude alternative either xor conditional contingent require "
    "required requirement mandatory depend dependency eligibility eligible quota constraint "
    "restriction rule supply capacity quantity qty withdrawn statu locked approved accepted "
    "superseded replace option preference choice priority plan set variant conflict with if credit "
    "allowance fund deposit"
)
# Even a date under such a title says that a bid no longer stands.
_OF_BARRING = word_set(
    "withdrawn withdrawal cancelled canceled cancellation retracted rejected disqualified voided"
)
# What a bid says of itself or of its bidder, and the results of an earlier award.
HARMLESS = word_set(
    "date time timestamp submitted received created updated phone telephone tel mobile fax email "
    "mail address zip postcode postal city town county country contact row line no nr num number "
    "ref reference id seq sequence serial rank payment paid winner won result invoice ip"
)


@attrs.frozen
class Title:
    """What a title says. `per` is the unit that an amount is for, if not for the whole bid."""

    meaning: str | None = None
    is_usual: bool = False
    per: str = ""
    words: frozenset[str] = frozenset()  # In the singular, with those in brackets.

    @property
    def is_whole(self) -> bool:
        """Whether it says that a price is that of a whole bid."""
        return not self.per and bool(self.words & _WHOLE)

    @property
    def looks_like_a_rule(self) -> bool:
        is_limit = self.words & _RULE_WORDS and not self.words & {"date", "time", "note"}
        return bool(is_limit or self.words & _OF_BARRING)

    @property
    def is_harmless(self) -> bool:
        is_count = "of" in self.words or self.meaning not in (None, "bidder")
        return bool(self.words & HARMLESS) and not is_count and not self.looks_like_a_rule


def bare_title(title: object) -> str:
    """Without its case, punctuation, or a unit in brackets."""
    return _NOISE.sub("", folded(title)) if isinstance(title, str) and len(title) <= 80 else ""


def words_of(text: str) -> list[str]:
    words = re.findall(r"[^\W_]+", _CAMEL.sub(" ", text).casefold().replace("²", "2"))
    return [_SHORT.get(word) or (singulars(word) or [word])[0] or word for word in words]


def units_of(title: object) -> set[str]:
    """The units that a title may name, each in one spelling."""
    words = words_of(str(title))
    joined = [*words, *map(str.__add__, words, words[1:]), "".join(words)]
    return {_UNITS.get(word, word) for word in joined}


def read_title(title: object) -> Title:
    return _read_title(title) if isinstance(title, str) and len(title) <= 80 else Title()


@functools.lru_cache(maxsize=4096)
def _read_title(title: str) -> Title:
    if title.startswith("Unnamed: "):
        return Title("ignore", is_usual=True)  # The index that pandas saved and read back.
    text = _CAMEL.sub(" ", title).casefold()
    every, per = frozenset(words_of(text)), ""
    if found := _PER.search(text):
        after, head = words_of(found[1] or "each"), text[: found.start()] + text[found.end() :]
        if len(after) > 1 and after[-1] in _PRICES | {"reserve"}:  # "Per acre bid"
            head += after.pop()
        unit = "".join(after)
        meaning = _meaning(head) or ("price" if _CURRENCY.search(head) else None)
        if unit not in _PRICES - {"bid"} and meaning in ("price", "bid", "reserve"):
            per, text = _UNITS.get(unit, unit), "price" if meaning != "reserve" else head
        elif _UNITS.get(unit) == "" and RULE_OF_COLUMN.get(meaning or "") in BIDDER_LIMITS:
            text = head
    meaning, usual = _meaning(text), _USUAL.get(bare_title(title))
    if meaning in ("price", "bid") and every & {"reserve", "min", "budget"}:
        return Title(words=every)  # "Price (reserve)"
    if meaning in ("price", "bid") and (per or "unit" in every):
        return Title("unit-price", usual is not None, per or "unit", every)
    if meaning == "price" and not found and every & {"line", "row", "item", "lot"}:
        meaning = usual or "row-price"
    if meaning == "reserve" and per:
        meaning = "unit-reserve"
    return Title(meaning, usual is not None, per, every)


def _meaning(text: str) -> str | None:
    if usual := _USUAL.get(bare_title(text)):
        return usual
    outside = _BRACKETS.sub(" ", text)
    words = words_of(outside.replace("#", " no ").removesuffix(" to win"))
    if re.fullmatch("(bid|offer|quote|tender) (id|no|number|ref|reference)", " ".join(words)):
        return "id"
    if _PRICES.intersection(words) and _PRICES.union(_OF_PRICES).issuperset(words):
        return "goods" if re.match(r"(lots|items) (bid|offered|quoted)", outside) else "price"
    if words[:2] in (["no", "of"], ["number", "of"]) or words == ["total", "lot"]:
        return "quantity" if words[2:] == ["unit"] else None
    kept = [word for word in words if word not in _FILLERS]
    if kept[:1] == ["bidder"] and _OTHER.get("".join(kept[1:])) in ("budget", "status", "bidder"):
        kept = kept[1:]
    if words[:1] == ["max"] and words[-1:] == ["bid"] and not outside.rstrip().endswith("s"):
        return None  # "Max bid" is an amount, and "Max bids" a count.
    if len(kept) == 2:
        if "available" in kept and (_PRICES | {"budget", "credit", "fund", "from"}).isdisjoint(
            kept
        ):
            return "supply"
        if kept[1] in ("acre", "acreage", "hectare") and kept[0] not in ("max", "min"):
            return "size"
    if kept[1:2] == ["bid"] and _OTHER.get(kept[0]) == "goods":
        return "goods"
    if "".join(kept) in ("hour", "month") and not outside.rstrip().endswith("s"):
        return None
    return _OTHER.get("".join(kept))
