"""The pytest plugin. Every pytest run imports this file, so the rest loads only for a test that needs it."""

from __future__ import annotations

from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from pathlib import Path

    from ledtwin.clients.api.board import Board
    from ledtwin.clients.pytest_plugin.boards import Boards
    from ledtwin.clients.pytest_plugin.served import ServedBoard

_BOARDS: pytest.StashKey[Boards] = pytest.StashKey()


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("ledtwin").addoption
    add("--twin-strict", action="store_true", help="fail on a board's warnings, as on its errors and doubts")
    add("--twin-visible", action="store_true", help="fail on a flash or a dropout too")
    add("--twin-corners", action="store_true", help="run every board at min, typ and max")
    add("--twin-seeds", type=int, default=0, metavar="N", help="as --twin-corners, and at seeds 1 to N too")
    add("--twin-reports", metavar="DIR", help="leave a VCD and an HTML report of each failure here")
    parser.addini("twin_scripts", "names of the scripts to collect", type="args", default=["*.twin"])


def pytest_configure(config: pytest.Config) -> None:
    for marker in (
        "twin(allow=(), strict=False, allow_recovered=False, trace=True, visible=False): how boards are judged",
        "twin_corners(seeds=0): run this test at min, typ and max, and at that many seeds",
    ):
        config.addinivalue_line("markers", marker)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    name = file_path.name.lower()
    if not name.endswith(".twin") or name.startswith("."):
        return None
    wanted = any(fnmatchcase(name, glob.lower()) for glob in parent.config.getini("twin_scripts"))
    if not wanted and not parent.session.isinitpath(file_path):
        return None
    from ledtwin.clients.pytest_plugin.scripts import ScriptFile

    return ScriptFile.from_parent(parent, path=file_path)


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "twin_corner" in metafunc.fixturenames:
        from ledtwin.clients.pytest_plugin.settings import corners

        if found := corners(metafunc.definition):
            metafunc.parametrize("twin_corner", list(found.values()), ids=list(found), indirect=True)


@pytest.fixture
def twin_corner(request: pytest.FixtureRequest) -> dict[str, str | int]:
    """The options of this run's corner, such as {"corner": "min"} or {"seed": 7}; otherwise empty."""
    if not hasattr(request, "param"):
        from ledtwin.clients.pytest_plugin.settings import corners

        if corners(request.node):  # it would run once, and pass for all the corners
            pytest.fail("to run at each corner, a test must take `twin` as an argument", pytrace=False)
    return dict(getattr(request, "param", {}))


@pytest.fixture
def _twin_boards(request: pytest.FixtureRequest, twin_corner: dict[str, str | int]) -> Iterator[Boards]:
    from ledtwin.clients.pytest_plugin.boards import Boards

    boards = request.node.stash[_BOARDS] = Boards(request.node, dict(twin_corner))
    try:
        yield boards
        # The teardown of other fixtures may have driven the boards since the test ended.
        if not boards.reported:
            boards.judge()
    finally:
        del request.node.stash[_BOARDS]
        boards.close()


@pytest.fixture
def twin(_twin_boards: Boards) -> Callable[..., Board]:
    """Makes boards: `twin("BD1754HFN", riset="120k")`. One left with an error or a doubt fails the test."""
    return _twin_boards.make


@pytest.fixture
def twin_port(_twin_boards: Boards) -> Callable[..., ServedBoard]:
    """As `twin`, but each board is also served on a pty, whose path is its `port`."""
    return _twin_boards.serve


@pytest.fixture
def twin_levels(_twin_boards: Boards) -> Callable[..., dict[int, float]]:
    """Judges a function of the level as `--sweep levels` does: `twin_levels("BD6150MUV", dim, range(256))`."""
    return _twin_boards.sweep_levels


@pytest.hookimpl(trylast=True)
def pytest_runtest_call(item: pytest.Item) -> None:
    """Runs after the test, and only if that raised nothing."""
    if boards := item.stash.get(_BOARDS, None):
        boards.judge()
        boards.add_notes()


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    passed = terminalreporter.stats.get("passed", [])
    if any("ledtwin" in title for report in passed for title, _ in getattr(report, "sections", ())):
        from ledtwin.clients.pytest_plugin import notes

        terminalreporter.section("ledtwin: notes on tests that passed")
        for line in notes.summary(passed):
            terminalreporter.line(line)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_makereport(item: pytest.Item, call: pytest.CallInfo[Any]) -> None:
    """A test that ends badly by itself still shows what its boards saw."""
    boards = item.stash.get(_BOARDS, None)
    if boards and call.excinfo and not boards.reported:
        boards.reported = True
        if not call.excinfo.errisinstance((pytest.skip.Exception, pytest.xfail.Exception)):
            item.add_report_section(call.when, "ledtwin", boards.explain(call.excinfo.exconly()))
