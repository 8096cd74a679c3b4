"""The layers of docs/architecture.md, held against every import in the source, those inside functions too."""

import ast
import graphlib
import re

import pytest
from support import ROOT

FOLDERS = {"twin": "ledtwin"} | {name: f"ledtwin.{name}" for name in ("ext", "protocol", "clients", "seeds")}
# From the bottom up. A layer imports only those on the rows before its own.
LAYERS = [
    ["seeds", "protocol"],
    ["ext"],
    ["catalog"],
    ["boards"],
    ["runtime"],
    ["server"],
    ["clients"],
]
HEIGHT = {layer: height for height, row in enumerate(LAYERS) for layer in row}
# What drives pins or writes files knows nothing of the ways in that use it.
WAYS_IN = ("ledtwin.clients.cli", "ledtwin.clients.pytest_plugin", "ledtwin.clients.web")


def sources(*suffixes):
    for folder, package in FOLDERS.items():
        for path in sorted((ROOT / folder).rglob("*")):
            if path.suffix in suffixes:
                parts = path.relative_to(ROOT / folder).with_suffix("").parts
                yield ".".join([package, *parts]).removesuffix(".__init__"), path


MODULES = {name for name, _ in sources(".py", ".pyx", ".pxd")}


def run_time_nodes(node):
    """All but what only a type checker reads."""
    if isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING"):
        children = node.orelse
    else:
        children = ast.iter_child_nodes(node)
    for child in children:
        yield child
        yield from run_time_nodes(child)


def python_imports(text):
    for node in run_time_nodes(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in MODULES else node.module


def ours(names):
    return {name for name in names if name.startswith("ledtwin.")}


PYTHON = {name: ours(python_imports(path.read_text())) for name, path in sources(".py")}
CYTHON = [
    (name, ours(re.findall(r"^\s*(?:from|c?import) ([\w.]+)", path.read_text(), re.M)))
    for name, path in sources(".pyx", ".pxd")
]
IMPORTS = [(name, other) for name, others in [*PYTHON.items(), *CYTHON] for other in others]


def height(module):
    """The package's front door, `ledtwin` itself, stands on top."""
    return HEIGHT.get([*module.split("."), ""][1], len(LAYERS))


def test_the_scan_sees_imports_inside_functions_but_not_those_for_types():
    text = "if TYPE_CHECKING:\n import a\ndef f():\n from ledtwin.runtime import engine\n import b"
    assert list(python_imports(text)) == ["ledtwin.runtime.engine", "b"]
    assert ("ledtwin.runtime.engine", "ledtwin.runtime.circuit") in IMPORTS
    assert ("ledtwin.ext.machine", "ledtwin.ext.model") in IMPORTS


def test_imports_run_one_way():
    assert [(name, other) for name, other in IMPORTS if height(other) > height(name)] == []


def test_nothing_imports_a_way_in():
    inward = [(name, other) for name, other in IMPORTS if other.startswith(WAYS_IN)]
    allowed = (*WAYS_IN, "ledtwin.__main__")
    assert [(name, other) for name, other in inward if not name.startswith(allowed)] == []


def test_no_python_module_is_in_a_cycle():
    graphlib.TopologicalSorter({name: others - {name} for name, others in PYTHON.items()}).prepare()


def test_every_imported_module_exists():
    assert [(name, other) for name, other in IMPORTS if other not in MODULES] == []


def test_no_client_reaches_through_the_engine():
    clients = [path for name, path in sources(".py") if name.startswith("ledtwin.clients")]
    assert [path.name for path in clients if re.search(r"\.circuit\b", path.read_text())] == []


@pytest.mark.parametrize("folder", ["twin", "clients", "ext"])
def test_only_a_handful_of_modules_are_loose(folder):
    loose = {path.stem for path in (ROOT / folder).iterdir() if path.suffix in (".py", ".pyx", ".pxd")}
    assert len(loose - {"__init__", "__main__"}) <= 6
