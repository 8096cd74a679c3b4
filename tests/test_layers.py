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
    ["clients.files", "clients.sdk"],
    ["clients.api"],
    ["clients.checks"],
    ["clients.hosts", "clients.reports", "clients.reference"],
    ["clients.captures", "clients.recorder", "clients.checks.explore"],
    ["clients.project"],
    ["clients.web", "clients.pytest_plugin"],
    ["clients.cli"],
]
HEIGHT = {layer: height for height, row in enumerate(LAYERS) for layer in row}
# The types of a sequence and of what exploring finds are as low as those of any trial.
HEIGHT |= {f"clients.checks.explore.{name}": HEIGHT["clients.checks"] for name in ("calls", "results")}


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


def layer(module):
    """The most particular that holds it; None for the package's front door, `ledtwin` itself."""
    parts = module.split(".")[1:]
    return next((name for n in (4, 3, 2, 1) if (name := ".".join(parts[:n])) in HEIGHT), None)


def height(module):
    return HEIGHT.get(layer(module), len(LAYERS))


def test_the_scan_sees_imports_inside_functions_but_not_those_for_types():
    text = "if TYPE_CHECKING:\n import a\ndef f():\n from ledtwin.runtime import engine\n import b"
    assert list(python_imports(text)) == ["ledtwin.runtime.engine", "b"]
    assert ("ledtwin.runtime.engine", "ledtwin.runtime.circuit") in IMPORTS
    assert ("ledtwin.ext.machine", "ledtwin.ext.model") in IMPORTS


def test_imports_run_one_way():
    assert [(name, other) for name, other in IMPORTS if height(other) > height(name)] == []


def test_every_module_is_in_a_layer():
    assert sorted(name for name in MODULES if not layer(name)) == [
        "ledtwin",
        "ledtwin.__main__",
        "ledtwin.clients",
    ]


def test_no_header_of_the_client_or_the_virtual_host_is_in_a_cycle():
    sdk = ROOT / "clients/sdk"
    files = [*sdk.glob("*.h"), *sdk.glob("client/*"), *sdk.glob("host/*")]
    named = {path: re.findall(r'^#include "(.*)"', path.read_text(), re.M) for path in files}
    includes = {
        path: {
            found
            for name in names
            for base in (path.parent, sdk)
            if (found := (base / name).resolve()).exists()
        }
        for path, names in named.items()
    }
    graphlib.TopologicalSorter(includes).prepare()
    assert any(each.parent.name == "client" for path in sdk.glob("host/*") for each in includes[path])
    upward = [
        path for path in sdk.glob("client/*") if any(each.parent.name == "host" for each in includes[path])
    ]
    assert upward == []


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
