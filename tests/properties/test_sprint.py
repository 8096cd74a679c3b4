"""The fast path of `play` leaves every bit as single edges do, whichever rule the pulses break."""

import random
from array import array

import pytest
from chips.kit import COUNTING, broken, run

from ledtwin.catalog import datasheet
from ledtwin.protocol import messages as m

US, MS = 1000, 1_000_000
# No sharp edge of EN can break these on a settled board. Any other rule of a counting chip needs an entry in
# BREAKERS, which then holds the fast path to it.
NOT_ON_EDGES = {
    "abs_max", "board.parts", "capture.resolution", "clock.realtime", "input.above_supply", "input.floating",
    "input.level", "input.slew", "led.headroom", "led.pin_range", "led.supply_order", "pin.idle",
    "power.dissipation", "supply.order", "supply.range", "t_vinoff", "temperature.range", "capture.history",
    "capture.ringing", "host.delay_loop",
}  # fmt: skip
OFF, WAKE = 2 * MS, MS
# The lines before the train, and the lows and highs that go into it.
BREAKERS = {
    "t_hi.min": ("", [US, 49]),
    "t_lo.min": ("", [49, US]),
    "t_lo.max": ("", [100 * US + 1, US]),
    "t_hi.max": ("", [US, 100 * US + 1]),
    "t_acc": ("", [OFF, WAKE - 1]),
    "en.pwm": ("", [US, US] * 130),
    "t_vinon": ("set VIN 2.6V; set VIN 3.6V", []),
}


def rules_on_edges(part):
    return sorted(set(datasheet.load(part).rules) - NOT_ON_EDGES)


def train(draw, breaker):
    """Legal bursts, with the breaker in the midst of each."""
    widths = []
    for _ in range(12):
        for part in (breaker, [OFF, WAKE] if draw.random() < 0.3 else [US, WAKE]):
            widths += [draw.randint(400, 9 * US) for _ in range(2 * draw.randint(3, 30))] + part
    return widths


@pytest.mark.parametrize(
    ("part", "rule"), [(part, rule) for part in COUNTING for rule in rules_on_edges(part)]
)
def test_the_fast_path_has_each_rule_on_en(part, rule):
    assert rule in BREAKERS, "give this rule a bound in ext/core/sprint.pyx, and a way to break it here"
    before, breaker = BREAKERS[rule]
    for seed in range(5):
        widths = train(random.Random(seed), breaker)
        played, stepped = (run(part, f"light; set EN 0; wait 1us; {before}") for _ in range(2))
        played.play("EN", widths)
        words = [span << 8 | index % 2 for index, span in enumerate([0, *widths[:-1]])]
        stepped.execute(m.Edges(("EN",), array("Q", [*words, widths[-1] << 8 | m.EDGE_WAIT]).tobytes()))
        assert rule in broken(stepped)
        assert played.snapshot() == stepped.snapshot(), seed
