"""Finds the rules that a file states in prose. None is applied, since prose may mean anything.

The file is refused until the user states the rule, or says that there is none.
"""

import re
from collections.abc import Collection, Mapping
from typing import Any, Literal

from bidboard.market.bids.rule_table import RULE_OF_COLUMN, RULES
from bidboard.market.files.words.titles import FLAGS

# A remark may bar a bid, or tie it to another, in more ways than there are rules.
_REMARK = re.compile(
    r"\b(?:withdr[ae]w\w*|retract\w*|cancel\w*|disqualif\w*|ineligible|rejected|void|invalid|"
    r"supersede\w*|replaces|non-?compliant|only (?:if|one|with|when)|one only|not both|either|xor|"
    r"unless|conditional|contingent|instead of|alternat(?:iv)?e|mutually|must win|(?:not|cannot) win|"
    r"at most|no more than|(?:max|maximum|budget|reserve|limit|cap)\b\D{0,12}\d+|discount|"
    r"per (?:acre|unit|hectare|seat)|exclude\w*|pulled|(?:backed|dropped) out|non-?responsive|"
    r"(?:not|n't) (?:be )?(?:count|consider|award|accept|valid|eligible|qualif)\w*|ignore|disregard|"
    r"(?:after|past|missed)(?: the)? (?:deadline|clos\w+)|(?:too|received|submitted) late|late bid|"
    r"in error|mistake|duplicate|subject to|provided that|if\b.{0,40}\b(?:wins?|won|loses?|fails?|"
    r"awarded|successful|unsuccessful)|(?:spend\D{0,12}|up to [$€£] ?)\d+|"
    r"(?:one|two|three|\d+) (?:lot|tract|item|course|bid|package|win)s? (?:only|max)|"
    r"up to \w+ (?:lot|tract|item|course|bid|package)s)\b|"
    r"^or\b|^(?:late|sell|ask|fail|failed|dq)$",
    re.IGNORECASE,
)
# A bar in a comment on a cell, and after the goods in their own cell.
BARRING_COMMENT = re.compile(r"(?ia)\b(?:withdr[ae]wn?|retracted|cancell?ed|disqualified)\b")
BARRED_GOODS = re.compile(
    r"(?i)[(\[-] ?(withdrawn|disqualified|cancell?ed|retracted|rejected|void)\b"
)
_COUNTS = [name for name, rule in RULES.items() if rule.counts]
# The rule that is asked for when a label has one of these meanings. A status may bar a bid.
_LABELLED = RULE_OF_COLUMN | dict.fromkeys(FLAGS, "may_not_win")
_LABELLED |= {"bid-reserve": "reserves", "max-wins": "max_lots"}


def is_ruling_remark(text: str) -> bool:
    """Whether a remark in a table's cell may change who wins."""
    return bool(_REMARK.search(text[:500]))


def rule_in(
    text: str,
    where: Literal["above", "notes"],
    options: Mapping[str, Any],
    labels: Collection[str | None] = (),
) -> tuple[str, str] | None:
    """The first rule that a line seems to state and no option settles, and the words that state it.

    `labels` are the meanings of those of its cells that label a figure or a status.
    """
    labelled = {_LABELLED.get(meaning or "") for meaning in labels}
    for name, rule in RULES.items():
        is_settled = any(options.get(other) is not None for other in _alike(name))
        if is_settled or (rule.counts and options.get("xor")):
            continue
        words = getattr(rule, where)
        found = re.search(rf"(?i)\b(?:{words})", text) if words else None
        if found or name in labelled:
            return name, found[0] if found else text
    return None


def remedy_for(name: str, otherwise: str = "") -> str:
    """How to state a rule that `rule_in` has found, or `otherwise` to say that there is none."""
    rule = RULES[name]
    if rule.kind == "switch":
        return "give --tender to buy every lot at the least cost, or --no-tender to sell"
    if rule.kind == "positions":
        return f"give {rule.flag} N for each bid that it bars, or else delete it"
    flags = " or ".join(RULES[other].flag for other in _alike(name))
    return f"state it with {flags} {rule.form}, or {otherwise or f'give {rule.flag} none'}"


def _alike(name: str) -> list[str]:
    """Prose seldom tells a limit on lots from one on wins, so either option settles both."""
    return _COUNTS if name in _COUNTS else [name]
