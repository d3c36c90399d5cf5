import json
from pathlib import Path

import pytest

import bidboard
from bidboard.cli.commands import parse
from bidboard.market.bids.options import read_options

RELEASED = json.loads((Path(__file__).parents[1] / "releases/9e95833/names.json").read_text())
FILES = {"solve": ["in"], "bound": ["in"], "convert": ["in", "out"]}


def parsed(command, *flags):
    return parse([command, *FILES.get(command, ()), *flags])


@pytest.mark.parametrize("command", FILES)
def test_flags_become_rules(command, tmp_path):
    (tmp_path / "bids.csv").write_text("bidder,price,goods\nAnn,5,a\nx=y,6,b\nAnn,7,a;b\n")
    flags = "--tender --supply a=3 --supply 2 --reserve b=1.5 --budget x=y=9 --max-lots 4"
    flags += " --max-wins 1 --max-wins Ann=none --must-win 0 --must-win 2 --may-not-win 1"
    options = read_options(parsed(command, *flags.split()))
    rules = bidboard.read(tmp_path / "bids.csv", **options).rules
    limits = rules.supply, rules.reserves, rules.budgets, rules.max_lots, rules.max_wins
    assert str([limit.tolist() for limit in limits]) == (
        "[[3.0, 2.0], [nan, 1.5], [nan, 9.0], [4.0, 4.0], [nan, 1.0]]"
    )
    assert (rules.tender, list(rules.must_win), list(rules.may_not_win)) == (True, [0, 2], [1])
    assert not any(read_options(parsed(command)).values())
    assert parsed(command, "--no-tender")["tender"] is False


@pytest.mark.parametrize("flags", ["a=1,500", "=3", "a", "a=$4", "nan", "a=1 --budget a=2"])
def test_a_doubtful_limit_is_refused(flags):
    with pytest.raises(bidboard.InputError, match="--budget"):
        parsed("solve", "--budget", *flags.split())


@pytest.mark.parametrize("command", [*FILES, "demo"])
def test_released_abbreviations_keep_their_meaning(command):
    def outcome(flag):
        try:
            return parsed(command, flag)
        except bidboard.InputError as error:  # It names the flag that lacks its value.
            return str(error)

    flags = [flag for flag in RELEASED[command] if flag != "--help"]
    for flag in flags:
        for short in (flag[:end] for end in range(3, len(flag))):
            if sum(other.startswith(short) for other in [*flags, "--help"]) == 1:
                assert outcome(short) == outcome(flag), short
