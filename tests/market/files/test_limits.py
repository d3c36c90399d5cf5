"""Past a limit, a refusal is clear and takes little memory."""

import gzip
import io
import tracemalloc
import zipfile

import pytest

import bidboard
from bidboard import InputError, InputWarning
from bidboard.market.files.disk import MAX_BYTES, MIB, read_bytes
from tests.market.files.test_tables import ROWS, workbook

SHEET = "xl/worksheets/sheet2.xml"


def changed_workbook(old, new):
    source, data = zipfile.ZipFile(io.BytesIO(workbook(bids=ROWS))), io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in source.namelist():
            part = source.read(name)
            archive.writestr(name, part.replace(old, new) if name == SHEET else part)
    return data.getvalue()


def refusal_and_peak(read, path):
    tracemalloc.start()
    try:
        with pytest.raises(InputError) as refusal:
            read(path)
        return str(refusal.value), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"goods 1000000000000\nbids 1\n0 1 0 #\n", "in:1: 1,000,000,000,000 goods"),
        (lambda: b"goods 1\nbids 1000000000000\n0 1 0 #\n", "in:2: 1,000,000,000,000 bids"),
        (lambda: b"1000000000000 1\n5 1\n", "in:1: 1,000,000,000,000 goods"),
        (lambda: b"2 1 #\n0 1 999999999999 #\n", "in:2: a good must be a whole number below"),
        (lambda: b"1.5 2000000000\n", "in:1: a good must be a whole number below"),
        (lambda: gzip.compress(b"0 " * (4 * MIB)) * 1024, "100 times its size"),  # 8 GiB.
        (lambda: b"[" * 100_000, "nested too deeply"),
        (lambda: changed_workbook(b"<sheetData>", b"<sheetData>" + b" " * 80 * MIB), "100 times"),
        (lambda: changed_workbook(b'<row r="3"', b'<row r="3000000000"'), "1,048,576 rows"),
        (
            lambda: changed_workbook(b"<worksheet", b'<!DOCTYPE a [<!ENTITY a "b">]><worksheet'),
            "entities",
        ),
    ],
)
def test_auctions_past_a_limit(tmp_path, files, make, message):
    bidboard.read(files["middling"])  # Loading the kernels is not what is measured.
    (tmp_path / "in").write_bytes(make())
    refusal, peak = refusal_and_peak(bidboard.read, tmp_path / "in")
    assert message in refusal
    assert peak < 64 * MIB


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "in", "wb") as file:
        file.truncate(MAX_BYTES + 1)
    refusal, peak = refusal_and_peak(bidboard.read, tmp_path / "in")
    assert "limit of 1,024 MiB" in refusal
    assert peak < MIB


def test_a_large_gzip_is_measured_and_then_read(tmp_path):
    member = gzip.compress(b"x" * MIB, 0)
    (tmp_path / "in").write_bytes(member + gzip.compress(b"y" * MIB) * 79)
    assert read_bytes(tmp_path / "in") == b"x" * MIB + b"y" * (79 * MIB)
    refusal, peak = refusal_and_peak(lambda path: read_bytes(path, 79 * MIB), tmp_path / "in")
    assert "limit of 79 MiB" in refusal
    assert peak < 48 * MIB


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a." * 100_000 + "a = 1", "nested too deeply"),
        ("a = " + "[" * 100_000, "nested too deeply"),
        ("a = " + "[" * 40 + "]" * 40, "nested too deeply"),
        ("#" * 2 * MIB, "limit of 1 MiB"),
        ("period = 2,500", "a.toml:1: 2,500 may be 2.500 or 2500"),
        ("period = 1\nPeriod = 2", "period is set twice"),
    ],
    ids=range(6),
)
def test_refused_scenarios(tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        bidboard.load_scenario(tmp_path / "a.toml")


def test_a_scenario_may_name_its_code_page(tmp_path):
    text = 'extends = "outage"\nname = "Вестибюль"'
    (tmp_path / "a.toml").write_text(text, "cp1251")
    with pytest.raises(InputError, match=r"a.toml:2: .* # coding: cp1251"):
        bidboard.load_scenario(tmp_path / "a.toml")
    (tmp_path / "a.toml").write_text("# coding: cp1251\n" + text, "cp1251")
    assert bidboard.load_scenario(tmp_path / "a.toml").name == "Вестибюль"


def test_too_many_agents(middling):
    with pytest.raises(InputError, match=r"agents must be .* 4,?096"):
        bidboard.solve(middling, agents=10**9)


def test_a_scenario_as_typed_in_europe(tmp_path):
    text = 'My plan\r\n\r\nEXTENDS = "outage"\r\nname = "Café"\r\n'
    text += "period = 2,5 # s\r\n[People]\r\nCount = 5"
    (tmp_path / "a.toml").write_bytes(text.encode("cp1252"))
    with pytest.warns(InputWarning, match="Windows-1252|skipped as a title"):
        scenario = bidboard.load_scenario(tmp_path / "a.toml")
    assert (scenario.name, scenario.period, scenario.people.count) == ("Café", 2.5, 5)
