"""What makes a board fail or leaves it unsure beside a width, and what its ending says."""

import pytest
from chips.kit import BURST, DOWN, EXTERNAL, INTERNAL, LIGHT, UP, broken, do, run

from ledtwin import Board, InputError
from ledtwin.protocol import messages as m
from ledtwin.protocol import text
from ledtwin.protocol.script import Blocks, walk
from ledtwin.runtime.engine import Engine
from ledtwin.runtime.ledger import Listener


def failing(board):
    return {finding.rule: finding.severity for finding in board.verdict().failing()}


@pytest.mark.parametrize(
    ("board", "lines", "rules"),
    [
        (f"{INTERNAL} lines=4 vf=2.6V", "light", {"line_dropped"}),
        (f"{INTERNAL} rbottom=33k", "light", {"over_voltage", "led.headroom"}),
        (f"{INTERNAL} rocp=20k", "light", {"over_current", "led.headroom"}),
        (
            f"{INTERNAL} rocp=20k",
            "set PWMPOW 1; wait 2ms; pwm PWMDRV freq=1kHz duty=1%; wait 99ms",
            {"over_current"},
        ),
        (f"{INTERNAL} rtop=open", "light", {"diode_open", "led.headroom"}),
        (f"{EXTERNAL} LED1.series=5", "light", {"sink_over_voltage", "led.headroom"}),
        (f"{EXTERNAL} rsense=200m", "set FAILSEL 1; light", {"latched"}),
        (f"{UP} i_over=100mA", "light", {"over_current"}),
        (f"{UP} vf=5.5V", "light; wait 1ms", {"over_voltage", "led.headroom"}),
        (f"{UP} vled=7V vf=2V ambient=85C", "light; wait 5s", {"thermal", "power.dissipation"}),
        (f"{DOWN} vf=3.5V supply=3V", "light; wait 1ms", {"led.headroom"}),
    ],
)
def test_a_board_that_does_not_work_fails_until_a_line_says_that_it_should_not(board, lines, rules):
    board = run(board, lines)
    assert failing(board) == dict.fromkeys(rules, "error")
    claimed, allowed = board, Board(UP)
    allowed.restore(board.snapshot())
    assert failing(allowed).keys() == rules
    for rule in rules:
        do(claimed, f"expect {'violation' if '.' in rule else 'event'} {rule}")
        do(allowed, f"allow {rule}")
    assert failing(claimed) == failing(allowed) == {}


@pytest.mark.parametrize(
    ("board", "lines", "tripped"),
    [
        (f"{INTERNAL} lines=4", "light", "line_dropped"),  # the two unused ones
        (INTERNAL, "light; fault open LED3; wait 5ms; repair LED3; wait 5ms", "line_dropped"),
        (EXTERNAL, "light; fault short LED3 4; wait 5ms; repair LED3; wait 5ms", "sink_over_voltage"),
        (UP, "allow power.dissipation; light; set TJ 180C; wait 1ms; set TJ z; wait 1s", "thermal"),
        (UP, "allow supply.range; light; set VBAT 2V", "lockout"),
        (f"{INTERNAL} cocp=10nF", "light; wait 20ms", ""),
    ],
)
def test_a_protection_that_harms_nothing_or_was_brought_about_is_only_listed(board, lines, tripped):
    verdict = run(board, lines).verdict()
    assert verdict.failing() == []
    assert not tripped or tripped in [each.name for each in verdict.protections]


def test_a_repaired_fault_excuses_nothing_once_the_chip_has_restarted():
    board = run(DOWN, "light; fault open L1; repair L1; set EN 0; wait 1ms; light; set VIN 3V; wait 3ms")
    assert failing(board) == {"led.headroom": "error"}


def test_a_protection_has_its_time_and_cause():
    (trip,) = run(UP, "wait 3ms; set VBAT 2V").verdict().protections
    assert str(trip) == "lockout at 3 ms: VBAT fell to 2 V, below the under-voltage lock-out"


def test_only_a_part_that_the_datasheet_bars_is_an_error():
    assert failing(run(f"{INTERNAL} coil=3.3uH cout=1uF")) == {"board.parts": "error"}
    assert failing(run(f"{INTERNAL} coil=3.4uH cout=1uF")) == {}


@pytest.mark.parametrize(
    ("board", "lines", "words"),
    [
        (INTERNAL, "light; pwm PWMDRV freq=1kHz duty=25%; wait 10500us", "on, 24 mA at 25 %"),
        (INTERNAL, "light; pwm PWMDRV freq=500Hz duty=0.4%; wait 10ms", "on, 384 µA at 0.4 %"),
        (INTERNAL, "light; pwm PWMPOW freq=200Hz duty=50%; wait 24ms", "on, 48 mA at 50 %"),
        (INTERNAL, "light", "on, 96 mA"),
        (INTERNAL, "set PWMPOW 1; wait 5ms", "on but dark: PWMDRV is low"),
        (f"{INTERNAL} lines=4 vf=2.6V", "light", "on but dark: every line dropped"),
        (BURST, "set EN 1; wait 5ms", "on but dark: no step is latched"),
        (DOWN, "pulse EN 17", "on, step 48, 96 mA"),
        (f"{DOWN} vf=4V", "light", "on but dark: no current reaches the LEDs"),
        (f"{EXTERNAL} rsense=200m", "set FAILSEL 1; light", "latched off"),
        (UP, "light; set EN 0; wait 1ms", "off"),
    ],
)
def test_the_ending_gives_the_light(board, lines, words):
    assert run(board, lines).verdict().endings[0].words() == words


@pytest.mark.parametrize("part", [UP, DOWN])
@pytest.mark.parametrize(("period", "count"), [(1_500_000, 1), (10_000_000, 1), (10_000_001, 0)])
def test_a_slow_steady_pwm_on_a_counter(part, period, count):
    board = run(part, f"pulse EN 128 low=10us high={period - 10_000}ns")
    assert "en.pwm" not in broken(board)
    assert broken(do(board, f"pulse EN 300 low=10us high={period - 10_000}ns")).get("en.pwm", 0) == count


def test_steps_at_an_uneven_pace_are_no_pwm():
    assert broken(run(UP, "pulse EN 1 high=2ms; pulse EN 1 high=3ms; " * 100)) == {}


@pytest.mark.parametrize(
    ("part", "off", "count"),
    [(INTERNAL, "set PWMDRV 0; set PWMPOW 0", 0), (INTERNAL, "set PWMDRV 0", 2), (EXTERNAL, "set PWMDRV 0; set RSTB 0", 0)],
)  # fmt: skip
def test_a_restart_is_no_dimming(part, off, count):
    assert broken(run(part, f"light; {off}; wait 15ms; " * 4)).get("pwmdrv.period_max", 0) == count


@pytest.mark.parametrize(
    ("lines", "rules"),
    [("wait 5ns; set EN 0; wait 2ms; set EN 1", {}), ("wait 5ns; pulse EN 1", {"t_hi.max": 1})],
)
def test_a_pull_ups_level_is_as_old_as_the_board(tmp_path, lines, rules):
    (tmp_path / "b.toml").write_text(f'[chips.U1]\npart = "{DOWN}"\n[nets.EN]\npull = "up"')
    board = do(Board(tmp_path / "b.toml"), f"set EN z; {lines}")
    assert broken(board) == rules
    assert "t_hi.min" in broken(do(board, "set EN 0; wait 2ms; set EN z; wait 5ns; set EN 0"))


def captured(part, lines):
    """A capture of a chip that may have been on already."""
    engine = Engine(m.NewBoard(part))
    engine.unknown_history(part)
    return do(engine, lines)


@pytest.mark.parametrize(
    ("line", "unsure"),
    [
        ("step 3", True), ("LED1 < 2mA", True), ("LED1 < 31mA", False), ("step > 0", False), ("state on", False),
        ("EN.rises 3", False),
    ],
)  # fmt: skip
def test_an_expectation_is_unsure_only_if_another_possible_step_would_fail_it(line, unsure):
    board = captured(UP, f"wait 50us; pulse EN 3; wait 1ms; expect {line}")
    assert failing(board) == ({"step.unsure": "doubt"} if unsure else {})


@pytest.mark.parametrize(
    "lines", ["wait 1ms; pulse EN 3", "wait 1ms; pulse EN 3; pulse EN 1 low=49ns; expect violation t_lo.min"]
)
def test_a_sure_off_or_a_violation_settles_it(lines):
    assert failing(captured(UP, f"{lines}; expect step 3")) == {}


@pytest.mark.parametrize(
    ("part", "lines", "rule"),
    [
        (INTERNAL, "set PWMPOW 1; set PWMDRV 1", "capture.history"),
        (INTERNAL, "wait 1us; set PWMPOW 1; set PWMDRV 1", "pwmdrv.after_pwmpow"),
        (BURST, "wait 998us; pulse EN 3", "capture.history"),
        (BURST, "wait 1ms; pulse EN 3", "t_acc"),
    ],
)
def test_a_start_is_judged_only_once_the_capture_has_shown_the_chip_off(part, lines, rule):
    assert failing(captured(part, lines)).keys() == {rule}


def timed(*lines):
    engine, blocks = Engine(m.NewBoard(DOWN)), Blocks()
    for step in walk([blocks.add("", line, text.parse_line(line)) for line in lines]):
        engine.execute(step.command)
    return engine


def test_at_waits_until_its_time():
    engine = timed("at 1us set EN 1", "AT 2 us pulse EN 1 low = 500ns", "at 3500ns expect step = 63")
    assert (engine.now, engine.read("step")) == (3500, 63)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("at 999ns set EN 1", "999 ns has passed"), ("at 1ms", "at TIME LINE"), ("at 5 set EN 1", "unit"),
        ("at 1ms repeat 2", "cannot follow at"), ("at 1ms set EN", "set NET VALUE"),
    ],
)  # fmt: skip
def test_what_at_refuses(line, said):
    with pytest.raises(InputError, match=said):
        timed("wait 1us", line)


def test_a_harmful_protection_is_a_violation_to_listeners_and_in_the_history():
    engine = Engine(m.NewBoard(INTERNAL, (("lines", 4), ("vf", "2.6V"))))
    listener = Listener(engine.ledger, ("violations",))
    do(engine, LIGHT[INTERNAL])
    engine.report("step.unsure", "")
    heard = [notice.record.rule for _ in range(2) for notice in listener.news(engine.ledger)]
    assert heard == [each.rule for each in engine.ledger.all_violations()] == ["line_dropped", "step.unsure"]
