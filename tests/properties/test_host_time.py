"""A run whose waits carry their ranges passes only if every run within those ranges does."""

import random
from array import array

import pytest
from chips.kit import ALL, GENERIC

from ledtwin.protocol import messages as m
from ledtwin.protocol import packed
from ledtwin.runtime.engine import Engine

# No range reaches across 100 ms: whether a period is blinking or dimming is taken from the run itself.
WIDTHS = (100, 500, 8_000, 30_000, 70_000, 1_200_000, 2_000_000, 6_000_000, 9_000_000, 200_000_000)


def errors(part, pins, edges, ranged):
    """Each edge is a slot, a level, its wait, and how much shorter and longer that may be."""
    words = []
    for slot, level, wait, shorter, longer in edges:
        if ranged:
            words += [(shorter, m.RANGE_SHORTER, m.EDGE_WAIT), (longer, m.RANGE_LONGER, m.EDGE_WAIT)]
        words.append((wait, slot, level))
    engine = Engine(m.NewBoard(part))
    engine.execute(m.Edges(pins, array("Q", [packed.edge_word(*word) for word in words]).tobytes()))
    return {finding.rule for finding in engine.verdict().failing()}


@pytest.mark.parametrize("part", [*ALL, GENERIC])
def test_no_length_within_the_ranges_fails_a_run_that_passed(part):
    draw, pins = random.Random(part), tuple(Engine(m.NewBoard(part)).controllers[0].pins)
    passed = 0
    for _ in range(600):
        levels, edges = [0] * len(pins), []
        for wait in draw.choices(WIDTHS, k=draw.randint(2, 7)):
            slot = draw.randrange(len(pins))
            levels[slot] ^= 1
            shorter, longer = (draw.choice([0, 0, wait // 3]), draw.choice([0, 0, wait // 2]))
            edges.append((slot, levels[slot], wait, shorter, longer))
        if not errors(part, pins, edges, True):
            passed += 1
            for _ in range(4):
                one = [(*edge[:2], edge[2] + draw.choice([-edge[3], edge[4]]), 0, 0) for edge in edges]
                assert errors(part, pins, one, False) == set(), edges
    assert passed > 50
