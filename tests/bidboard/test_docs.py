"""Runs each page's code blocks in order, in a folder of its own, and checks the reference."""

import os
import re
import subprocess
import sys
from pathlib import Path

import attrs
import pytest

import bidboard
import bidboard.gym
from docs.make_reference import written
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
REFERENCE = [page for page in PAGES if page.parent.name == "reference"]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def named(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=named)
def test_code_blocks_run(page, tmp_path):
    environment = {
        **os.environ,
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    }
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if name := re.match(r"# (\S+\.\w+)\n", code):
            (tmp_path / name[1]).write_text(code)
        elif code.startswith("make "):  # These are running this test, so only check them.
            subprocess.run([*code.split(), "--dry-run"], cwd=ROOT, check=True, capture_output=True)
        elif language != "text":
            command = {"sh": ["sh", "-e", "-c"], "python": [sys.executable, "-c"]}[language]
            done = subprocess.run(
                [*command, code], cwd=tmp_path, env=environment, capture_output=True, text=True
            )
            assert done.returncode == 0, code + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    for target, heading in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", text)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not heading or heading in anchors(linked), f"{target}#{heading}"
    for path in re.findall(r"`((?:market|blackboard|agents|scenarios|tests)/[\w/.]*)`", text):
        assert (ROOT / path).exists(), path


@pytest.mark.parametrize("page", REFERENCE, ids=named)
def test_the_reference_is_what_the_docstrings_say(page):
    assert written(page.read_text("utf-8")) == page.read_text("utf-8"), "run `make reference`"


@pytest.mark.parametrize("module", [bidboard, bidboard.policies, bidboard.roles, bidboard.gym])
def test_the_reference_has_every_public_name_with_every_field(module):
    text = "".join(page.read_text("utf-8") for page in REFERENCE)
    sections = dict(re.findall(r"^## `(\w+)`\n(.*?)(?=^## |\Z)", text, re.MULTILINE | re.DOTALL))
    assert set(module.__all__) <= set(sections)
    missing = [
        f"{name}.{field.name}"
        for name in module.__all__
        if attrs.has(public := getattr(module, name)) and "__attrs_attrs__" in vars(public)
        for field in attrs.fields(public)
        if field.init and not field.inherited and not field.name.startswith("_")
        if f"`{field.name}`" not in sections[name]
    ]
    assert missing == []
