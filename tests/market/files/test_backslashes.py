"""A Windows path in TOML's double quotes gets its cause and its remedy."""

import warnings

import pytest

import bidboard
from bidboard import InputError, InputWarning
from bidboard.market.files.toml_text import load_toml

ADVICE = "a backslash starts an escape; .* single quotes"


@pytest.fixture
def load(tmp_path):
    def load(line):
        (tmp_path / "a.toml").write_text(f"# Ann's\n{line}\n", encoding="utf-8")
        return load_toml(tmp_path / "a.toml")

    return load


@pytest.mark.parametrize(
    "line",
    [
        r'file = "C:\Users\me\bids.csv"',
        r'file = "data\monday"',
        r'file = "\\server\share"',
        r'file = "C:\temp\"',
        r'file = """C:\users"""',
        r"file = “C:\Users”",
        r"file = C:\temp",
        r'files = ["C:\temp\", "b"]',
        r'files = {"D:\a.py:Mine" = 1}',
    ],
)
def test_a_path_that_toml_refuses(load, line):
    with pytest.raises(InputError, match=f"a.toml:2: .*{ADVICE}"):
        load(line)


@pytest.mark.parametrize("line", [r"a = 'C:\x' b", r'a = "C:\\x" b', r'a = "x\n" b # C:\x'])
def test_a_sound_backslash_is_not_blamed(load, line):
    with pytest.raises(InputError, match="toml:2: Expected newline"):
        load(line)


@pytest.mark.parametrize(
    "path", [r"C:\temp\new.csv", r"C:\\a\bids", r"..\runs", r"data\fair.csv", r"a\roles.py:Mine"]
)
def test_a_path_that_toml_garbles_is_read_with_a_warning(load, path):
    with pytest.warns(InputWarning, match=f"a.toml:2: .* control character .*{ADVICE}"):
        assert not load(f'file = "{path}"')["file"].isprintable()


@pytest.mark.parametrize(
    "line",
    [
        r"a = 'C:\temp\new.csv'",
        r"""a = '''"C:\temp"'''""",
        r'a = "C:\\temp\\new.csv" # Not "C:\temp"',
        r'a = "Plan B:\nfewer agents"',
        r'a = "caf\u00e9.csv"',
    ],
)
def test_other_backslashes_pass_in_silence(load, line):
    with warnings.catch_warnings(action="error"):
        load(line)


def test_a_garbled_path_that_is_not_found_says_why():
    with pytest.raises(InputError, match=rf"^data\\new: cannot read it: .*{ADVICE}"):
        bidboard.read("data\new")
