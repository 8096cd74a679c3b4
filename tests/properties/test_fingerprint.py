"""Two boards with one fingerprint act alike from then on, whatever they went through and whatever their clocks say."""

import random

import pytest
from chips.kit import ALL, GENERIC, do

from ledtwin.protocol import messages as m
from ledtwin.runtime.engine import Engine

# Either side of the chips' limits, and long enough for the past to be forgotten.
WIDTHS = (40, 400, 10_000, 60_000, 450_000, 800_000, 1_200_000, 3_000_000, 12_000_000, 150_000_000)


def edges(draw, pins, count):
    return ";".join(
        f"set {draw.choice(pins)} {draw.choice('011')}; wait {draw.choice(WIDTHS)}ns" for _ in range(count)
    )


def future(engine, lines):
    names = [name for name in engine.describe().readings if engine.is_in_fingerprint(name)]
    before = engine.violation_count()
    return [
        (do(engine, line).violation_count() - before, [engine.read(name) for name in names])
        for line in lines.split(";")
    ]


@pytest.mark.parametrize("part", [*ALL, GENERIC])
def test_equal_fingerprints_have_equal_futures(part):
    draw, pins = random.Random(part), list(Engine(m.NewBoard(part)).controllers[0].pins)
    seen, pairs = {}, 0
    for _ in range(1500):
        engine = do(Engine(m.NewBoard(part)), edges(draw, pins, draw.randint(1, 6)))
        other = seen.setdefault(engine.fingerprint(), engine)
        if other.now != engine.now and pairs < 60:
            pairs += 1
            lines = edges(draw, pins, 6)
            assert future(engine, lines) == future(other.copy(), lines)
    assert pairs == 60 and len(seen) > 50
