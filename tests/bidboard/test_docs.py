"""Runs each page's code blocks in order, in a folder of its own."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_blocks_run_and_links_lead_somewhere(page, tmp_path):
    text = page.read_text()
    environment = {
        **os.environ,
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    }
    for language, code in BLOCK.findall(text):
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
    for target, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", BLOCK.sub("", text)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not heading or heading in anchors(linked), f"{target}#{heading}"
    for path in re.findall(r"`((?:market|blackboard|agents|scenarios|tests)/[\w/.]*)`", text):
        assert (ROOT / path).exists(), path
