"""A snapshot whose state is of a later version, or damaged, is refused by name, and the board is kept."""

import json
import zlib

import pytest
from chips.kit import BURST, run

from ledtwin.protocol.errors import InputError


def edited(board, path, value):
    header, _, body = board.snapshot().partition(b"\n")
    table = document = json.loads(zlib.decompress(body))
    *outer, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in outer:
        table = table[key]
    if value is None:
        del table[last]
    else:
        table[last] = value
    return header + b"\n" + zlib.compress(json.dumps(document).encode())


@pytest.mark.parametrize(
    ("path", "value", "said"),
    [
        ("state_version", 99, "version 99; this ledtwin reads up to version 3"),
        ("state_version", 0, "state_version is out of range"),
        ("state_version", 1, "damaged"),
        ("state.chips.0.eye", None, "'eye' is missing"),
        ("state.chips.0.step", 17, "step is out of range"),
        ("state.chips.0.mode", 3, "mode is out of range"),
        ("state.chips.0.knots", [], "knots is out of range"),
        ("state.chips.0.bins", [[800, 1.0, 1.0]], "bins is out of range"),
        ("state.chips.0.possible.groups", [], "groups is out of range"),
        ("state.chips.0.possible.groups.0.wakes", [], "wakes is out of range"),
        ("state.chips.0.possible.groups.0.joined_since", [0], "damaged"),
        ("state.chips.0.eye.watch.seen", 10**15, "seen is out of range"),
        ("state.chips.0.eye.charge", float("nan"), "charge is out of range"),
        ("state.records.1.cause", 9, "damaged"),
    ],
)
def test_it_is_refused(path, value, said):
    board = run(BURST, "play EN 1 10ns 2ms; light")
    before = board.snapshot()
    with pytest.raises(InputError, match=said):
        board.restore(edited(board, path, value))
    assert board.snapshot() == before
