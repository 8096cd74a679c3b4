"""Nothing depends on how time is stepped, cut up, watched or saved."""

import math
import os
import random
from array import array

import pytest
from chips.kit import ALL, BOOSTS
from properties.stimuli import EN_WIDTHS, case, readings, record, width

from ledtwin import Board
from ledtwin.protocol import messages as m
from ledtwin.runtime.engine import Engine
from ledtwin.runtime.records import HARMFUL

SEEDS = int(os.environ.get("LEDTWIN_SEEDS", 25))
OF_THE_OUTPUTS = {"power.dissipation", "led.headroom", "led.pin_range", *HARMFUL}
pytestmark = pytest.mark.parametrize("part", ALL)


def whole(part, options, commands, **more):
    board = Board(part, **options | more)
    for command in commands:
        board.execute(command)
    return board


def test_tick_equals_event_driven(part):
    for seed in range(SEEDS // 4):
        options, commands = case(part, seed, lines=16)
        assert record(whole(part, options, commands, stepping="tick")) == record(
            whole(part, options, commands)
        ), seed


def pieces(draw, command):
    if isinstance(command, m.Wait):
        cuts = sorted(draw.choice([1, command.span - 1, draw.randint(0, command.span)]) for _ in range(4))
        cuts = [min(command.span, max(0, cut)) for cut in cuts]
        return [m.Wait(b - a) for a, b in zip([0, *cuts], [*cuts, command.span], strict=True)]
    if isinstance(command, m.Pulse):
        low, high = (m.Set(command.net, level, m.LOGIC) for level in (0, 1))
        once = [low, *pieces(draw, m.Wait(command.low)), high, *pieces(draw, m.Wait(command.high))]
        return once * command.times
    return [command]


def test_cutting_up_time_reading_and_tracing_change_nothing(part):
    for seed in range(SEEDS):
        options, commands = case(part, seed)
        board, draw = Board(part, **options), random.Random(seed)
        board.trace(4096)
        names = list(board.describe().readings)
        for piece in (piece for command in commands for piece in pieces(draw, command)):
            board.execute(piece)
            board.read(*draw.sample(names, 8))
        assert record(board) == record(whole(part, options, commands)), seed


def test_a_million_waits_of_a_nanosecond_equal_one_of_a_millisecond(part):
    options, commands = case(part, 0, lines=8)
    board = whole(part, options, commands)
    board.execute(m.Edges((), (1 << 8 | m.EDGE_WAIT).to_bytes(8, "little") * 10**6))
    assert record(board) == record(whole(part, options, [*commands, m.Wait(10**6)]))


def test_a_restored_board_goes_on_as_the_original(part):
    for seed in range(SEEDS):
        options, commands = case(part, seed)
        board = Board(part, **options)
        for number, command in enumerate(commands):
            board.execute(command)
            if number % 10 == seed % 10:
                saved, board = board.snapshot(), Board("bd1601")
                board.restore(saved)
        assert record(board) == record(whole(part, options, commands)), seed


def test_nothing_reads_nan_and_no_current_is_negative(part):
    for seed in range(SEEDS):
        options, commands = case(part, seed)
        board = Board(part, **options)
        units = board.describe().readings
        for command in commands:
            board.execute(command)
            for name, value in readings(board).items():
                assert not isinstance(value, float) or math.isfinite(value), (seed, name)
                assert units[name] != "A" or value >= 0, (seed, name)


def test_rules_on_the_inputs_break_alike_at_every_corner(part):
    def on_inputs(board):
        found = [v for v in board.violations if v.rule not in OF_THE_OUTPUTS]
        return [v[:7] for v in found if not (v.rule == "abs_max" and v.pin.startswith(("L", "VOUT")))]

    for seed in range(SEEDS):
        options, commands = case(part, seed)
        options = {key: value for key, value in options.items() if key not in ("corner", "seed")}
        corners = [{"corner": "min"}, {"corner": "typ"}, {"corner": "max"}, {"seed": seed}]
        first, *others = (on_inputs(whole(part, options, commands, **corner)) for corner in corners)
        assert others == [first] * 3, seed


def test_play_leaves_every_bit_as_single_edges_do(part):
    """Long legal stretches, which take the engine's quick paths, between widths of every other kind."""
    for seed in range(SEEDS):
        draw, (options, commands) = random.Random(seed), case(part, seed, lines=seed % 3)
        net, usual = ("PWMDRV", 30_000) if part in BOOSTS else ("EN", 2000)
        rare = draw.choice([0, 0.002, 0.03])
        widths = [
            width(draw, EN_WIDTHS) if draw.random() < rare else draw.randint(usual // 5, usual)
            for _ in range(3000)
        ]
        played, stepped = (whole(part, options, commands) for _ in range(2))
        played.play(net, widths)
        words = [span << 8 | index % 2 for index, span in enumerate([0, *widths[:-1]])]
        stepped.execute(m.Edges((net,), array("Q", [*words, widths[-1] << 8 | m.EDGE_WAIT]).tobytes()))
        assert played.snapshot() == stepped.snapshot(), seed


def test_a_copy_and_a_rewound_engine_go_on_as_the_original(part):
    def snapshot(engine, commands):
        for command in commands:
            engine.execute(command)
        return engine.execute(m.Snapshot()).data

    for seed in range(SEEDS // 2):
        options, commands = case(part, seed)
        engine = Engine(m.NewBoard(part, options))
        engine.execute(m.Trace(500))
        snapshot(engine, commands[:15])
        checkpoint, copy, then = engine.checkpoint(), engine.copy(), engine.now
        expected = snapshot(engine, [*commands[15:], m.Allow("abs_max")])
        engine.rewind(checkpoint)
        assert max(max(array("q", s.times), default=0) for s in engine.drain().signals) == then
        assert not engine.allows("abs_max")
        for other in (engine, copy):
            assert snapshot(other, [*commands[15:], m.Allow("abs_max")]) == expected, seed
