import ast
import functools
import graphlib
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement

import bidboard
from bidboard.agents.policies import POLICIES
from bidboard.agents.roles import ROLES
from tests.helpers import ROOT

LAYERS = ["market", "blackboard", "agents", "scenarios", "bidboard"]


def sources(layer):
    return [
        path
        for path in (ROOT / layer).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    ]


@functools.cache
def imports():
    """Each module, and those of ours that it imports: also inside functions, or only for types."""
    paths = {
        ".".join(("bidboard", *path.relative_to(ROOT).with_suffix("").parts))
        .replace("bidboard.bidboard", "bidboard")
        .removesuffix(".__init__"): path
        for layer in LAYERS
        for path in sources(layer)
        if path.suffix == ".py"
    }
    graph = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names} & paths.keys()
            elif isinstance(node, ast.ImportFrom) and node.module in paths:
                names = (f"{node.module}.{alias.name}" for alias in node.names)
                graph[module] |= {name if name in paths else node.module for name in names}
    return graph


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_run_one_way(layer):
    allowed = {f"bidboard.{lower}" for lower in LAYERS[: LAYERS.index(layer) + 1]}
    for module, imported in imports().items():
        if module.startswith(f"bidboard.{layer}"):
            assert {".".join(name.split(".")[:2]) for name in imported} <= allowed, module


def test_no_files_import_each_other_in_a_circle():
    graphlib.TopologicalSorter(imports()).prepare()


@pytest.mark.parametrize("layer", ["market", "agents", "scenarios"])
def test_no_folders_of_a_layer_import_each_other_in_a_circle(layer):
    graph = {}
    for module, imported in imports().items():
        if module.startswith(f"bidboard.{layer}."):
            inside = {n.split(".")[2] for n in imported if n.startswith(f"bidboard.{layer}.")}
            graph.setdefault(module.split(".")[2], set()).update(inside - {module.split(".")[2]})
    graphlib.TopologicalSorter(graph).prepare()


def test_the_runtime_knows_nothing_of_auctions():
    tools = ("jit", "arrays", "cpus", "errors", "exits", "moments", "outputs")
    allowed = ("agents.runtime", *(f"market.{tool}" for tool in tools))
    for module, imported in imports().items():
        if module.startswith("bidboard.agents.runtime"):
            assert all(name.removeprefix("bidboard.").startswith(allowed) for name in imported)


@pytest.mark.parametrize("folder", LAYERS)
def test_every_class_opens_with_what_it_is(folder):
    own_names = tuple(f"`{name}`" for name in (*ROLES, *POLICIES))  # As in "`sa` is a finder".
    undescribed = [
        f"{path.relative_to(ROOT)}: {node.name}"
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ClassDef)
        and (not (text := ast.get_docstring(node)) or text.startswith(("Attributes", "`", "It ")))
        and not (text or "").startswith(own_names)
    ]
    assert undescribed == []


@pytest.mark.slow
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


def test_type_checkers_and_programs_see_the_same_names():
    stub = ast.parse((ROOT / "bidboard/__init__.pyi").read_text())
    names = {node.asname for node in ast.walk(stub) if isinstance(node, ast.alias)}
    assert names | {"__version__"} == set(dir(bidboard))


@pytest.mark.parametrize("python", ["3.11", "3.13", "3.15"])
@pytest.mark.parametrize(
    "machine", ["linux x86_64", "darwin x86_64", "darwin arm64", "win32 AMD64"]
)
def test_each_machine_has_one_pin_that_the_package_allows(python, machine):
    system = dict(zip(("sys_platform", "platform_machine"), machine.split(), strict=True))

    def holding(lines):
        every = (Requirement(line) for line in lines if not line.startswith("#"))
        here = {**system, "python_version": python}
        return [one for one in every if not one.marker or one.marker.evaluate(here)]

    pins = holding((ROOT / "constraints.txt").read_text().splitlines())
    versions = {pin.name.lower(): str(pin.specifier).removeprefix("==") for pin in pins}
    assert len(versions) == len(pins)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert all(versions[need.name] in need.specifier for need in holding(project["dependencies"]))
    assert versions["numba"].startswith("0.62.") == (machine == "darwin x86_64")
