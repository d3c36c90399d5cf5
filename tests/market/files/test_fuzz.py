"""Damaged files are read, or refused in one line that names them. Nothing else may happen.

The damage is seeded, so every run tries the same files in order, as far as its time allows.
BIDBOARD_FUZZ_SECONDS gives each kind of file longer.
"""

import gzip
import io
import os
import random
import re
import time
import zipfile

import pytest

import bidboard
from bidboard.scenarios.studies.plan import load_plan
from tests.market.files.test_formats import CATS
from tests.market.files.test_tables import CSV, OWN, ROWS, WIDE, workbook
from tests.market.files.text.test_layouts import ALONE, BIDDERS, MKNAP1, MKNAP2, PACKING, SATS

SECONDS = float(os.environ.get("BIDBOARD_FUZZ_SECONDS", "1"))
AT_LEAST = 60
SCENARIO = """extends = "outage"
period = 2.5
goals = [{name = "talk", needs = ["display"]}]
[people]
count = 5
[mail]
loss = 0.1
"""
STUDY = """version = 1
policies = ["adaptive", {policy = "fixed", roles = "lp,trv"}]
agents = [1, 2]
time_limits = [0.5]
[[auctions]]
generate = "L3"
goods = 8
bids = 20
"""
RECORDING = """{"format":"bidboard-recording","version":1,"command":"solve","seed":0,"settings":{}}
{"time":0.5,"kind":"progress","data":{"revenue":1.0,"upper_bound":2.0}}
{"end":true}
"""
SAMPLES = {
    "cats": (bidboard.read, CATS),
    "lau-goh": (bidboard.read, "4 3\n10.5 1\n20 2,3\n1e1 4 1\n"),
    "set-packing": (bidboard.read, PACKING),
    "bidder-xor": (bidboard.read, BIDDERS),
    "mknap1": (bidboard.read, "1\n" + MKNAP1),
    "mknap2": (bidboard.read, "problem ONE.DAT\n+++\n" + MKNAP2),
    "sats-letters": (bidboard.read, ALONE.format(SATS)),
    "csv": (bidboard.read, CSV),
    "csv-groups": (
        bidboard.read,
        'Bids\nid;bidder;price;goods;group;dummies\n1;A;1,5;"a;b";g;1\n2;A;2;c;g;\n',
    ),
    "wide": (bidboard.read, WIDE),
    "json": (bidboard.read, OWN),
    "sats": (bidboard.read, '[{"bidder":0,"bids":[{"licenses":[0,1],"value":"5.0"}]}]'),
    "xlsx": (bidboard.read, None),
    "scenario": (bidboard.load_scenario, SCENARIO),
    "study": (load_plan, STUDY),
    "recording": (bidboard.read_recording, RECORDING),
}
WORDS = [
    *(bytes([char]) for char in b"\0\t\n\r \"#%',-.;=[]{|}\\\x81\xe9\xff"),
    *b'0 -1 1.5 1,234 1e999 nan inf null true [] {} "" [[1]] "\\ud800" price goods total'.split(),
    *("²".encode(), "٣".encode(), b"\xef\xbb\xbf", b"\xff\xfe", b"9" * 13, b"9" * 400, b"9" * 5000),
]
TOKEN = re.compile(rb'"[^"]*"|\[[^\[\]]*\]|[\w.]+')


def damaged(data, chance):
    for _ in range(chance.choice((1, 1, 2, 4))):
        start = chance.randrange(len(data) + 1)
        end = start + chance.choice((0, 1, 3, 20))
        if chance.random() < 0.5 and (tokens := list(TOKEN.finditer(data))):
            start, end = chance.choice(tokens).span()
        middle = chance.choice(
            [b"", data[start:end] * 2, chance.randbytes(1), *chance.choices(WORDS, k=5)]
        )
        data = data[:start] + middle + (data[end:] if chance.random() < 0.95 else b"")
    return data


def damaged_workbook(sound, chance):
    if chance.random() < 0.2:
        return damaged(sound, chance)
    source, data = zipfile.ZipFile(io.BytesIO(sound)), io.BytesIO()
    victim = chance.choice(source.namelist() + ["xl/worksheets/sheet2.xml"] * 20)
    with zipfile.ZipFile(data, "w") as archive:
        for name in source.namelist():
            part = source.read(name)
            archive.writestr(name, damaged(part, chance) if name == victim else part)
    return data.getvalue()


@pytest.mark.filterwarnings("ignore::bidboard.InputWarning")
@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.parametrize(
    "seconds", [0, pytest.param(SECONDS, marks=pytest.mark.slow)], ids=["first", "more"]
)
def test_damaged_files_get_only_clear_refusals(tmp_path, kind, seconds):
    (read, sample), path = SAMPLES[kind], tmp_path / "fuzzed.in"
    sound = workbook(bids=ROWS) if sample is None else sample.encode()
    path.write_bytes(sound)
    read(path)
    deadline, case, n_refused = time.monotonic() + seconds, 0, 0
    while case < AT_LEAST or time.monotonic() < deadline:
        chance = random.Random(f"{kind} {(case := case + 1)}")
        data = damaged_workbook(sound, chance) if sample is None else damaged(sound, chance)
        path.write_bytes(damaged(gzip.compress(data, mtime=0), chance) if case % 20 == 0 else data)
        try:
            read(path)
        except bidboard.InputError as refusal:
            assert re.fullmatch(r".*fuzzed\.in.*: .+", str(refusal)), (case, data)
            n_refused += 1
        except Exception as error:
            error.add_note(f"case {case}: {data[:500]!r}")
            raise
    assert 0 < n_refused < case
