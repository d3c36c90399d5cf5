import re
import shlex
import warnings

import pytest

import bidboard
from bidboard import InputError, InputWarning


@pytest.fixture
def load(tmp_path):
    """Reads a text, in which " / " may stand for a line break. Warnings are left to other tests."""

    def read(text, **options):
        (tmp_path / "in").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            return bidboard.read(tmp_path / "in", **options)

    return read


@pytest.fixture
def follow(load):
    """Reads a text that is refused, with the flags that the refusal must itself name."""

    def read(text, flags, **options):
        with pytest.raises(InputError) as refusal:
            load(text, **options)
        assert re.sub(r"=\d+$", "=N", flags) in str(refusal.value)
        flag, value = [*shlex.split(flags), ""][:2]
        name, _, given = value.rpartition("=")
        more = {
            "--column": {"columns": {name: given}},
            "--supply": {"supply": {name: given.isdigit() and int(given)}},
            "--separator": {"separator": value},
            "--tender": {"tender": True},
            "--no-tender": {"tender": False},
            "--exact-names": {"exact_names": True},
        }[flag]
        return load(text, **options, **more)

    return read
