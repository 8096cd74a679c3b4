"""A snapshot of each chip in mid-run, as each version stored it, goes on as a board that was never stored."""

import tomllib
from pathlib import Path

import pytest
from chips.kit import do
from properties.stimuli import record

from ledtwin import Board
from ledtwin.runtime import migrations

FOLDER = Path(__file__).with_name("snapshots_1")
RUNS = tomllib.loads((FOLDER / "runs.toml").read_text())


def restored(name):
    board = Board("bd1601")
    board.restore((FOLDER / f"{name}.bin").read_bytes())
    return board


def seen(board):
    """The light before a snapshot of 0.1 is not in it, so its window is left out."""
    names = [name for name in board.describe().readings if not name.startswith("light.")]
    return {name: board.read(name) for name in names}


def chip_events(board):
    """For the same reason, a flash before the snapshot is not found."""
    return [event for event in board.events if event.name not in ("flash", "dropout")]


@pytest.mark.parametrize("name", RUNS)
def test_it_goes_on_as_an_unbroken_run(name):
    run = RUNS[name]
    unbroken = do(Board(run["part"], **run["options"]), f"{run['before']}; {run['after']}")
    board = restored(name)
    board.restore(board.snapshot())
    do(board, run["after"])
    assert seen(board) == seen(unbroken)
    assert (board.violations, chip_events(board)) == (unbroken.violations, chip_events(unbroken))
    assert board.verdict().findings == unbroken.verdict().findings


@pytest.mark.parametrize("version", range(2, migrations.VERSION + 1))
@pytest.mark.parametrize("name", RUNS)
def test_one_of_a_later_state_version_keeps_its_light_too(name, version):
    run, board = RUNS[name], Board("bd1601")
    unbroken = do(Board(run["part"], **run["options"]), f"{run['before']}; {run['after']}")
    board.restore((FOLDER.with_name(f"snapshots_{version}") / f"{name}.bin").read_bytes())
    assert record(do(board, run["after"])) == record(unbroken)


def test_one_of_a_filtered_pwm():
    board = Board("bd1601")
    board.restore((FOLDER.with_name("snapshots_3") / "filtered.bin").read_bytes())
    do(board, "expect LED1 5mA; mark; wait 1ms; expect LED1.max 5mA; set EN 0; wait 2500us; expect state off")
