"""Widths that a host does not know exactly: its waits' ranges, and its own code."""

import pytest

from ledtwin.protocol import messages as m
from ledtwin.protocol import packed, text, units
from ledtwin.runtime.engine import Engine

_RANGE_WORDS = {
    "shorter": m.RANGE_SHORTER,
    "longer": m.RANGE_LONGER,
    "code": m.RANGE_CODE,
    "strand": m.RANGE_STRAND,
    "fork": m.RANGE_FORK,
}
POWER_ON = "set PWMPOW 1; wait 2ms; "


def run(board, lines):
    """Script lines, with range words among them."""
    engine = Engine(text.parse_line(f"board {board}"))
    for line in lines.split("; "):
        word, _, argument = line.partition(" ")
        if word in _RANGE_WORDS:
            amount = int(argument) if argument.isdigit() else units.duration(argument)
            data = packed.edge_word(amount, _RANGE_WORDS[word], m.EDGE_WAIT).to_bytes(8, "little")
            engine.execute(m.Edges((), data))
        else:
            engine.execute(text.parse_line(line))
    return engine.verdict()


def low(width, *ranges):
    return "; ".join(["set EN 1; wait 2us; set EN 0", f"wait {width}", *ranges, "set EN 1"])


# Each row: the board, the lines with {} for an amount, the most that is legal, and what 1 ns more gives.
LIMITS = [
    ("BD1601MUV", low("20us", "longer {}"), 80_000, "t_lo.max"),
    ("BD1601MUV", low("1ms", "shorter {}"), 360_000, "t_lo.max"),
    ("BD1754HFN", low("1us", "shorter {}"), 700, "t_lo.min"),
    ("BD1601MUV", low("20us", "longer 30us", "longer {}"), 50_000, "t_lo.max"),
    ("BD1601MUV", low("20us", "longer 30us", "code {}"), 50_000, "host.delay_loop"),
    ("BD1754HFN", "set EN 1; wait 60us; longer {}; pulse EN 1", 40_000, "t_hi.max"),
    ("BD82103GWL", "set EN 1; wait 2ms; shorter {}; pulse EN 1", 1_000_000, "t_acc"),
    ("BD82103GWL", "set EN 1; wait 1ms; pulse EN 1 high=2ms; shorter {}; pulse EN 1", 1_000_000, "t_hi.max"),
    # The ramp passes 2.7 V at 150 us.
    ("BD1754HFN supply=0V", "ramp VIN 3.6V over 200us; shorter {}; wait 2ms; set EN 1", 850_000, "t_vinon"),
    ("BD6150MUV", POWER_ON + "shorter {}; set PWMDRV 1", 500_000, "pwmdrv.after_pwmpow"),
    ("BD6150MUV", POWER_ON + "set PWMDRV 1; wait 20us; shorter {}; set PWMDRV 0", 15_000, "pwmdrv.high_min"),
    ("BD6150MUV", POWER_ON + "pulse PWMDRV 1 low=1ms high=7ms; longer {}; " * 2 + "pulse PWMDRV 1 low=1ms", 2_000_000, "pwmdrv.period_max"),
    # A timer is set for 4 ms and may be early, while the task sleeps for 1 to 2 ms.
    (
        "BD6150MUV",
        "fork 1; wait 1ms; longer 1ms; set PWMPOW 1; wait 3ms; strand 1; shorter {}; set PWMDRV 1",
        500_000,
        "pwmdrv.after_pwmpow",
    ),
]  # fmt: skip


@pytest.mark.parametrize(("board", "lines", "most", "rule"), LIMITS)
def test_a_range_may_reach_a_limit_but_not_pass_it(board, lines, most, rule):
    legal = run(board, lines.replace("{}", f"{most}ns"))
    assert (legal.findings, legal.margins[0].margin_ns) == ((), 0)
    (finding,) = run(board, lines.replace("{}", f"{most + 1}ns")).findings
    assert (finding.rule, finding.severity) == (rule, "doubt" if rule == "host.delay_loop" else "error")


def test_both_ends_may_be_legal_and_the_middle_not():
    (finding,) = run("BD1601MUV", low("20us", "longer 1480us")).findings
    assert 100_000 < finding.worst.measured < 640_000
    assert finding.worst.as_run == 20_000
    assert "in this run it was 20 µs" in finding.worst.message


@pytest.mark.parametrize(
    ("board", "lines"),
    [
        ("BD1601MUV", "longer 1s; shorter 1s; code 1s; " + low("2us")),
        ("BD1601MUV", low("2ms", "longer 1s", "code 1s")),
        ("BD1601MUV", "fork 1; set EN 1; wait 2us; set EN 0; strand 1; longer 1ms; strand 0; wait 2us; set EN 1"),
        ("BD6150MUV", "longer 5ms; fork 1; " + POWER_ON + "strand 1; set PWMDRV 1"),
        ("BD6150MUV", POWER_ON + "pwm PWMDRV freq=1kHz duty=1%; wait 5ms; shorter 1ms; set PWMPOW 1; wait 5ms"),
        ("BD6150MUV", POWER_ON + "pwm PWMDRV freq=1kHz duty=1%; wait 1ms; shorter 1ms; " * 3 + "wait 5ms"),
        ("BD6150MUV", POWER_ON + "pulse PWMDRV 2 low=1ms high=1ms; longer 50ms; pulse PWMDRV 2 low=1ms high=1ms"),
        ("BD6583MUV-A", "set RSTB 1; " + POWER_ON + "pulse PWMDRV 1 low=1ms high=1ms; code 1s; " * 4 + "wait 1ms"),
    ],
    ids=[
        "before the width", "already off", "another strand's wait", "a wait common to both", "a running PWM",
        "a PWM that takes over", "one long period", "code against a warning",
    ],
)  # fmt: skip
def test_a_range_that_cannot_break_a_rule_is_silent(board, lines):
    assert run(board, lines).findings == ()


@pytest.mark.parametrize(("shorter", "rules"), [("999999ns", []), ("1ms", ["rstb.pwm"])])
def test_quick_resets(shorter, rules):
    verdict = run("BD6583MUV-A", f"pulse RSTB 1 low=1ms high=10ms; shorter {shorter}; " * 3 + "wait 1ms")
    assert [finding.rule for finding in verdict.findings] == rules


def test_code_excuses_no_width_that_is_too_short():
    (finding,) = run("BD1754HFN", low("100ns", "code 1us")).findings
    assert (finding.rule, finding.worst.measured) == ("t_lo.min", 100)
    assert "may add up to 1 µs" in finding.worst.message
