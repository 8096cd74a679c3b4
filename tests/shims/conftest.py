import sys
import textwrap
from itertools import pairwise

import pytest
from support import split

from ledtwin.clients import files
from ledtwin.clients.checks.results import Policy
from ledtwin.clients.hosts.native.program import Program
from ledtwin.protocol.units import duration


class Result:
    def __init__(self, trial, output):
        self.trial, self.out, self.err = trial, output.out, output.err
        self.run = trial.runs[0]
        self.reasons = trial.reasons(Policy())

    def changes(self, name="EN"):
        """The times at which a logic level changed."""
        wave = self.run.waveforms[name]
        return [t for t, a, b in zip(wave.times[1:], wave.values, wave.values[1:], strict=False) if a != b]

    def widths(self, name="EN"):
        times = self.changes(name)
        return [b - a for a, b in pairwise(times)]

    def ok(self):
        assert self.reasons == [], self.err
        return self


@pytest.fixture
def drive(tmp_path, capfd):
    """Runs a driver's text as `ledtwin exec` does."""

    def run(source, board="BD1754HFN", pins="EN=5", span=0, before=(), after=(), python=(), **variation):
        """The pins are held at its exit, unless `release` is true."""
        path = tmp_path / "driver.py"
        path.write_text(textwrap.dedent(source).lstrip("\n"))
        program = Program(
            board=files.board(board, {}),
            argv=(*(python or [sys.executable]), str(path)),
            pins=(pins,),
            before=tuple(("before", line) for line in before),
            after=tuple(("after", line) for line in after),
            span=duration(span),
            releases_pins=variation.pop("release", False),
        )
        return Result(program.check(*split(**{"trace": True} | variation)), capfd.readouterr())

    return run
