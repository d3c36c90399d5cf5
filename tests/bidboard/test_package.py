import ast
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

import bidboard
from tests.helpers import ROOT

LAYERS = ["market", "blackboard", "agents", "scenarios", "bidboard"]


def sources(layer):
    return [
        path
        for path in (ROOT / layer).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    ]


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_run_one_way(layer):
    allowed = {f"bidboard.{lower}" for lower in LAYERS[: LAYERS.index(layer) + 1]}
    for path in (path for path in sources(layer) if path.suffix == ".py"):
        for node in ast.walk(ast.parse(path.read_text())):
            names = (
                [a.name for a in node.names]
                if isinstance(node, ast.Import)
                else [getattr(node, "module", "")]
            )
            ours = {
                ".".join(name.split(".")[:2]) for name in names if str(name).startswith("bidboard")
            }
            assert ours <= allowed, path


def test_the_wheel_holds_every_source_and_asset(tmp_path):
    for name in LAYERS:
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(ROOT / name, tmp_path)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next((tmp_path / "dist").iterdir())) as wheel:
        held = {name for name in wheel.namelist() if ".dist-info" not in name}
    paths = (path.relative_to(ROOT).as_posix() for layer in LAYERS for path in sources(layer))
    assert held == {"bidboard/" + path.removeprefix("bidboard/") for path in paths}


def test_every_public_name_exists_and_is_in_the_docs():
    listed = set(re.findall(r"`(\w+)[`(]", (ROOT / "docs/api.md").read_text()))
    assert [
        name for name in bidboard.__all__ if name not in listed or not getattr(bidboard, name)
    ] == []
