import attrs

from bidboard import Bid
from bidboard.market.bids.rule_table import RULES
from bidboard.market.bids.rules import RuleOptions, Rules
from tests.helpers import ROOT


def test_the_keywords_and_the_fields_are_those_of_the_table():
    assert list(RuleOptions.__annotations__) == list(attrs.fields_dict(Rules)) == list(RULES)


def test_the_docs_give_each_rule_with_its_flag():
    rows = (ROOT / "docs/reference/auctions.md").read_text().splitlines()
    for name, rule in RULES.items():
        assert any(f"| `{name}` |" in row and rule.flag in row for row in rows), name


def test_stored_pickles_and_study_keys_find_these_classes():
    """A study's key names the module of each object that a user's bidder holds."""
    assert Bid.__module__ == "bidboard.market.bids.bid"
    assert Rules.__module__ == "bidboard.market.bids.rules"
