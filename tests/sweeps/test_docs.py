"""The examples of docs/sweeps.md. Dask's needs a package that the tests do not install."""

import re
import shutil
from pathlib import Path

import pytest
from support import ROOT
from sweeps.kit import build

from ledtwin import Board
from ledtwin.clients.checks.sweeps.kinds import KINDS

PAGE = (ROOT / "docs/sweeps.md").read_text()


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.M | re.S)


@pytest.fixture
def steps(ledtwin):
    Path("steps.c").write_text(*blocks("c"))
    shutil.copy(build(Path("steps.c").resolve()), "steps")


def test_the_commands_print_what_is_shown(ledtwin, steps):
    entries = "\n".join(blocks("console")).split("$ ledtwin ")[1:]
    assert len(entries) == 3
    for command, *shown in map(str.splitlines, entries):
        done = ledtwin(command)
        assert done.status == ("FAIL" in shown)
        assert [line for line in shown if line not in done.out] == [], done.out


def test_a_sweep_from_python(steps):
    exec(blocks("python")[0], {})
    assert Path("report.json").exists()


def test_every_sweep_and_threshold_is_as_the_page_has_it():
    assert [kind for kind in KINDS if f"`{kind}" not in PAGE] == []
    options = re.findall(
        r"^\| `(\w+_\w+)` \| ([\d.]+ ?m?s?) \|", (ROOT / "docs/verdicts.md").read_text(), re.M
    )
    assert len(options) == 4
    usual = Board("BD1601MUV").link.engine.design.chips[0].values
    assert Board("BD1601MUV", **dict(options)).link.engine.design.chips[0].values == usual
