"""`.twin` files as tests."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from ledtwin.clients.pytest_plugin.settings import corners, settings
from ledtwin.protocol.findings import Option


class ScriptFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        for label, corner in (corners(self) or {"": {}}).items():
            name = f"{self.path.stem}[{label}]" if label else self.path.stem
            yield ScriptItem.from_parent(self, name=name, corner=corner)


class ScriptItem(pytest.Item):
    def __init__(self, *, corner: dict[str, Option], **arguments: Any) -> None:
        super().__init__(**arguments)
        self._corner = corner

    def runtest(self) -> None:
        from ledtwin.clients.checks.bench import Scripts
        from ledtwin.clients.checks.options import is_at
        from ledtwin.clients.checks.results import Keep, Variation
        from ledtwin.clients.pytest_plugin import failure, notes

        policy = settings(self).policy
        check = Scripts((os.path.relpath(self.path),)).check
        variation = Variation(tuple(self._corner.items()))
        trial = check(variation, Keep(light=False))
        if trial.reasons(policy):
            # A script always runs the same way, so only one that fails pays for its waveforms.
            trial = check(variation, Keep(trace=True, light=False))
            pytest.fail(failure.text(self, trial, policy), pytrace=False)
        notes.add(self, (note for run in trial.runs for note in notes.of(run, policy)))
        if not all(is_at(run.verdict, self._corner.items()) for run in trial.runs):
            notes.add(self, [notes.KEPT_ITS_CORNER])

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.nodeid
