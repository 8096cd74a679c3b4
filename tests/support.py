"""What many tests need: the command line, a daemon of their own, scripts as text, and optional tools."""

import contextlib
import os
import select
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ledtwin.clients.checks import script
from ledtwin.clients.checks.bench import Bench
from ledtwin.clients.checks.results import Keep, Policy, Variation

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
LEDTWIN = [sys.executable, "-m", "ledtwin"]
PARTS = ["BD1601MUV", "BD1754HFN", "BD82103GWL", "BD6583MUV-A", "BD6150MUV"]


def cli(*arguments, timeout=120, **options):
    """Run `ledtwin`. Whatever its input, it never shows a traceback."""
    done = subprocess.run(
        [*LEDTWIN, *map(str, arguments)], capture_output=True, text=True, timeout=timeout, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def unavailable(reason):
    """Skip for want of something optional; in CI, which installs everything, fail."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def need(tool):
    """The path of an optional program."""
    return shutil.which(tool) or unavailable(f"{tool} is not installed")


@contextlib.contextmanager
def daemon(*arguments, **options):
    """A `ledtwin serve` process, with its ready line as `ready` and its port as `port`."""
    command = [*LEDTWIN, "serve", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            assert select.select([process.stdout], [], [], 60)[0], "the daemon did not start"
            process.ready = process.stdout.readline()
            process.port = process.ready.split()[-1]
            yield process
        finally:
            process.terminate()
            try:
                process.wait(20)
            finally:
                process.kill()


def split(**fields):
    """The arguments of a check, from the fields of `Variation` and of `Keep` together."""
    kept = {name: fields.pop(name) for name in Keep._fields if name in fields}
    return Variation(**fields), Keep(**kept)


def trial(text, **fields):
    """Run a script's text in this process."""
    bench = Bench(*split(**fields))
    bench.run(script.parse_text(text, "script", str(ROOT)))
    return bench.trial()


def passes(text, strict=True):
    """Assert that a script passes; by default, that it leaves no warning unclaimed either."""
    assert trial(text).reasons(Policy(strict)) == []
