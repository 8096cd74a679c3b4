"""The boards of one test, and its verdict."""

from collections.abc import Callable, Iterable
from datetime import timedelta
from functools import wraps
from typing import TYPE_CHECKING

import pytest

from ledtwin.clients import files
from ledtwin.clients.api.board import Board
from ledtwin.clients.checks.options import with_options
from ledtwin.clients.checks.results import Failure, Run, Trial
from ledtwin.clients.pytest_plugin import failure, notes
from ledtwin.clients.pytest_plugin.settings import settings
from ledtwin.clients.pytest_plugin.watched import WatchedEngine, WatchedLink
from ledtwin.protocol.errors import Error
from ledtwin.protocol.findings import Option

if TYPE_CHECKING:
    from ledtwin.clients.pytest_plugin.served import ServedBoard

_SHOWN = 10


class Boards:
    def __init__(self, item: pytest.Item, corner: dict[str, Option]) -> None:
        self._item, self._corner = item, corner
        self._links: list[WatchedLink] = []
        self.reported = False
        try:
            self._settings = settings(item)
        except Error as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None

    def _engine(self, board: files.Path, options: dict[str, Option | timedelta]) -> WatchedEngine:
        command = files.board(board, options, str(self._item.path.parent))
        return WatchedEngine(f"board {len(self._links) + 1}", command, self._corner, self._settings)

    def make(self, board: files.Path, /, **options: Option | timedelta) -> Board:
        self._links.append(WatchedLink(self._engine(board, options)))
        return Board.over(self._links[-1])

    def serve(self, board: files.Path, /, **options: Option | timedelta) -> "ServedBoard":
        from ledtwin.clients.pytest_plugin.served import ServedBoard, ServedLink

        link = ServedLink(self._engine(board, options))
        self._links.append(link)
        served = ServedBoard.over(link)
        served.port = link.pty.path
        return served

    def sweep_levels(
        self,
        board: files.Path,
        function: Callable[[Board, int], object],
        levels: Iterable[int],
        /,
        pairs: bool = False,
        **options: Option | timedelta,
    ) -> dict[int, float]:
        """Returns the light at each level, in amperes."""
        from ledtwin.clients.checks.function import sweep_levels

        command = files.board(board, options, str(self._item.path.parent))
        command = with_options(command, tuple(self._corner.items()), keep_corner=True)
        settings = self._settings

        @wraps(function)
        def allowing(board: Board, level: int) -> object:
            settings.allow_on(board.link.execute)
            return function(board, level)

        done = sweep_levels(command, allowing, levels, pairs=pairs, policy=settings.policy)
        if done.first:
            reasons = (f"{case.label}: {case.reasons[0]}" for case in (done.failed + done.unsure)[:_SHOWN])
            pytest.fail("\n".join([done.finding, *reasons]), pytrace=False)
        return dict(done.curve)

    def _trial(self, only_failed: bool) -> Trial:
        runs: list[Run] = []
        errors: list[str] = []
        for link in self._links:
            try:
                with link.alone():
                    link.conclude()
                    if link.engine.fails() or not only_failed:
                        runs += link.engine.runs()
            except Error as error:
                errors.append(str(error))
            if len(runs) >= _SHOWN:
                break
        return Trial(tuple(runs), tuple(errors))

    def judge(self) -> None:
        """Fail the test if a board does not pass."""
        trial = self._trial(only_failed=True)
        self.reported = bool(trial.runs or trial.errors)
        if self.reported:
            pytest.fail(failure.text(self._item, trial, self._settings.policy), pytrace=False)

    def add_notes(self) -> None:
        for link in self._links:
            with link.alone():
                notes.add(self._item, link.engine.notes())

    def explain(self, exception: str) -> str:
        """What the boards saw, for a test that has raised."""
        trial = self._trial(only_failed=True)
        if not (trial.runs or trial.errors):
            trial = self._trial(only_failed=False)
        if not trial.runs:
            return "\n".join(trial.errors)
        *runs, last = trial.runs
        last = last._replace(failures=(*last.failures, Failure("the test", exception.partition("\n")[0])))
        trial = trial._replace(runs=(*runs, last))
        return failure.text(self._item, trial, self._settings.policy, headline=False)

    def close(self) -> None:
        while self._links:
            self._links.pop().stop()
