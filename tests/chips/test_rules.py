"""Every rule on every chip: input that breaks it, and input that just does not.

In a case's lines, `{}` takes each value in turn and `!` marks the moment of the report.
"""

from typing import NamedTuple

import pytest
from chips.kit import (
    ALL,
    BOOSTS,
    BURST,
    CORNERS,
    COUNTING,
    DOWN,
    EXTERNAL,
    INTERNAL,
    LIGHT,
    UP,
    broken,
    do,
    run,
)

from ledtwin.runtime.records import HARMFUL

US, MS = 1000, 1_000_000
WARNINGS = {(UP, "supply.order"), (EXTERNAL, "soft_start.skipped")} | {
    (EXTERNAL, f"{pin}.period_{end}") for pin in ("pwmpow", "pwmdrv") for end in ("min", "max")
}
# These judge how a waveform was obtained, and are tested with the tools that obtain it.
NOT_THE_CHIPS = {
    "pin.idle", "capture.resolution", "capture.history", "capture.ringing", "clock.realtime", "host.delay_loop",
}  # fmt: skip


class Case(NamedTuple):
    rule: str
    board: str
    lines: str
    legal: tuple
    illegal: tuple
    also: tuple = ()  # other rules that this input may break
    limit: int | None = None
    corners: tuple = CORNERS

    @property
    def part(self):
        return self.board.split()[0]


def least(rule, board, lines, ns, also=()):
    return Case(rule, board, lines.replace("{}", "{}ns"), (ns, ns + 1), (ns - 1,), also, ns)


def most(rule, board, lines, ns, also=()):
    return Case(rule, board, lines.replace("{}", "{}ns"), (ns - 1, ns), (ns + 1,), also, ns)


def level(rule, board, lines, legal, illegal, *also, corners=CORNERS):
    return Case(rule, board, lines, tuple(legal.split()), tuple(illegal.split()), also, None, corners)


def typical(*case):
    return level(*case, corners=("corner=typ",))


def counting_cases(part, t_lo_min, t_off):
    start = "set EN 1; wait 1us; pulse EN 2" if part != BURST else "set EN 1; wait 1ms; pulse EN 2"
    low = f"{start}; set EN 0; wait {{}}; set EN 1; !"
    yield least("t_hi.min", part, f"{start}; set EN 0; wait 1us; set EN 1; wait {{}}; set EN 0; !", 50)
    yield least("t_lo.min", part, low, t_lo_min)
    yield most("t_lo.max", part, low, 100 * US)
    yield least("t_lo.max", part, low, t_off)
    yield level("t_lo.min", part, low, "1us", "0ns")
    yield level("t_hi.min", part, f"{start}; pulse EN 1 high={{}}; set EN 0; !", "1us", "0ns")
    run_of = "set EN 1; wait 1ms; pulse EN {}; set EN 0; wait 1us; set EN 1; !"
    yield level("en.pwm", part, run_of, "126 127", "128", "t_hi.max")
    for held in ("wait {}ns", "set EN 0; wait {}ns; set EN 1; wait 0ns"):
        lines = f"set EN 1; wait 1ms; pulse EN 100 high=1us; pulse EN 1 high=0ns; {held}; pulse EN 100"
        yield level("en.pwm", part, lines, "1000000", "999999", "t_hi.max", "t_hi.min", "t_lo.max", "t_acc")
    supply = "VIN" if part == DOWN else "VBAT"
    yield level(
        "supply.range", part, f"set {supply} {{}}; wait 2ms; set EN 1; !", "2.7V 5.5V", "2.699V 5.501V"
    )
    yield level("supply.range", part, f"set EN 1; wait 1us; set {supply} {{}}; !", "5.5V", "5.501V")
    yield level("abs_max", part, f"wait 1us; set {supply} {{}}; !", "7V", "7.001V")
    yield level("input.level", part, "wait 1us; set EN {}; !; wait 1us", "0.4V 1.4V 3.6V", "0.401V 1.399V")
    yield level("input.level", part, "ramp EN {} over 1ms; wait 1ms; !; wait 1ms", "0.4V 1.4V", "0.9V")
    yield level("input.above_supply", part, "wait 1us; set EN {}; !", "3.9V", "3.901V", "abs_max")
    absent = ("abs_max", "supply.range", "supply.order")
    yield level("input.above_supply", f"{part} supply=0V", "set EN {}; !", "0.3V", "0.301V", *absent)
    yield level("temperature.range", part, "wait 1us; set TA {}; !", "-30C 85C", "-30.1C 85.1C")


def boost_cases(part, drv_min, drv_period, v_min, v_max, v_abs, ta_min):
    on = "light; "
    pwmdrv = "set PWMDRV 0; wait 1ms; set PWMDRV 1; "
    yield least("pwmdrv.high_min", part, on + pwmdrv + "wait {}; set PWMDRV 0; !", drv_min)
    yield least("pwmdrv.low_min", part, on + "set PWMDRV 0; wait {}; set PWMDRV 1; !", drv_min)
    pwmpow = "set PWMPOW 0; wait 1ms; set PWMPOW 1; "
    yield least("pwmpow.high_min", part, on + pwmpow + "wait {}; set PWMPOW 0; !", 50 * US)
    yield least("pwmpow.low_min", part, on + "set PWMPOW 0; wait {}; set PWMPOW 1; !", 50 * US)
    for pin, period, high in (("PWMDRV", drv_period, 20 * US), ("PWMPOW", MS, 100 * US)):
        rule = f"{pin.lower()}.period"
        start = f"{on}wait 200ms; pulse {pin} 1 low=1ms high={high}ns; "
        low = f"pulse {pin} 1 low={{}}ns high=0ns; !"
        widths = [period - high + delta for delta in (0, 1, -1)]
        yield Case(f"{rule}_min", part, start + low, widths[:2], widths[2:], ("pwmdrv.low_min",))
        # The low, and not the high, is short, so that the light never stays off for long.
        fall = f"set {pin} 0; wait 1ms; set {pin} 1; "
        two = f"{on}wait 200ms; {fall}wait {{0}}ns; {fall}wait {{0}}ns; {fall}!"
        yield Case(f"{rule}_max", part, two, (9 * MS - 1, 9 * MS), (9 * MS + 1,))
        yield Case(f"{rule}_max", part, two, (99 * MS + 1,), (99 * MS - 1, 99 * MS))
        yield level(
            f"{rule}_max", part, f"{on}wait 200ms; {fall}wait 20ms; {fall}wait {{}}; {fall}!", "9ms", "10ms"
        )
    enable = "set RSTB 1; set PWMPOW 1" if part == EXTERNAL else "set PWMPOW 1"
    lines = f"set VBAT {{}}; wait 2ms; {enable}; !"
    edges = f"{v_min}V {v_max}V", f"{v_min - 0.001:.3f}V {v_max + 0.001:.3f}V"
    yield level("supply.range", f"{part} logic=2.5V", lines, *edges, "supply.order")
    yield level("abs_max", part, "wait 1us; set VBAT {}; !", f"{v_abs}V", f"{v_abs + 0.001:.3f}V")
    yield level(
        "temperature.range", part, "wait 1us; set TA {}; !", f"{ta_min}C 85C", f"{ta_min - 0.1:.1f}C 85.1C"
    )
    yield level("board.parts", part + " coil={}", "!", "3.4uH", "3.3uH")
    yield level(
        "input.above_supply", f"{part} supply=4.5V", "set PWMDRV {}; !", "4.8V", "4.801V", "input.level"
    )


def pin_cases(part, pin, vil, vih, high, absolute):
    lines = f"wait 1us; set {pin} {{}}; !; wait 1us"
    legal, illegal = f"{vil}V {vih}V {high}V", f"{vil + 0.001:.3f}V {vih - 0.001:.3f}V {high + 0.001:.3f}V"
    yield level("input.level", part, lines, legal, illegal, "rstb.drop")
    yield level(
        "abs_max",
        part,
        lines,
        f"{absolute}V",
        f"{absolute + 0.001:.3f}V",
        "input.level",
        "input.above_supply",
    )


COLD = {part: f"{part} supply=0V" for part in ALL}
EARLY = ("input.above_supply", "supply.range", "abs_max")
FAILSEL = "set FAILSEL 1; light; "
CASES = [
    *counting_cases(UP, 50, 640 * US),
    *counting_cases(DOWN, 300, MS),
    *counting_cases(BURST, 300, MS),
    *boost_cases(EXTERNAL, 20 * US, 100 * US, 2.7, 22, 25, -30),
    *boost_cases(INTERNAL, 5 * US, 40 * US, 4.2, 26, 30.5, -40),
    *pin_cases(EXTERNAL, "RSTB", 0.2, 2.25, 5, 7),
    *(case for pin in ("PWMPOW", "PWMDRV", "FAILSEL") for case in pin_cases(EXTERNAL, pin, 0.2, 1.4, 5, 7)),
    *pin_cases(INTERNAL, "PWMPOW", 0.9, 2.1, 12, 30.5),
    *pin_cases(INTERNAL, "PWMDRV", 0.9, 2.1, 5.5, 7),
    *pin_cases(INTERNAL, "FSEL", 0.9, 2.1, 6, 7),
    *(level("power.dissipation", part, "light; set TJ {}; !", "150C", "150.1C") for part in ALL),
    # A string of 3.2 V at full current, on a sink that needs its control voltage.
    typical("led.headroom", DOWN + " lines=1 vf={} led_slope=0", "set EN 1; wait 2ms; !", "3.401V", "3.403V"),
    typical("led.headroom", DOWN + " lines=1 vf=3.5V", "set EN 1; wait {}; !", "1999999ns", "2ms"),
    typical("led.headroom", UP + " lines=1 led_slope=0 vf={}", "light; wait 3ms", "5.301V", "5.303V"),
    typical("led.headroom", BURST + " lines=1 led_slope=0 vf={}", "light; wait 3ms", "5.351V", "5.352V"),
    typical("led.headroom", EXTERNAL + " lines=1 led_slope=0 vf={}", "light", "4.42V", "4.421V", "board.parts"),
    typical("led.headroom", INTERNAL + " lines=1 led_slope=0 vf={}", "light", "3.775V", "3.777V"),
    *(
        level("supply.order", COLD[part], "set EN {}; wait 1ms; set VBAT 2.7V; !", "0", "1", *EARLY)
        for part in (UP, BURST)
    ),
    *(
        level("supply.order", f"{part} supply=2.6V", "set EN 1; wait 1ms; set VBAT {}; !", "2.699V", "2.7V", *EARLY)
        for part in (UP, BURST)
    ),
    # BD1754HFN
    most("t_hi.max", DOWN, "set EN 1; wait {}; set EN 0; wait 100us; set EN 1; !", 100 * US),
    level("t_hi.max", DOWN, "set EN 1; wait 1s; set EN 0; wait {}; set EN 1; !", "100001ns 1ms", "100us", "t_lo.max"),
    least("t_vinon", COLD[DOWN], "set VIN 3.6V; wait {}; set EN 1; !", MS),
    least("t_vinon", COLD[DOWN], "ramp VIN 3.6V over 4ms; wait 3ms; wait {}; set EN 1; !", MS),
    level("t_vinon", COLD[DOWN], "set EN {}; wait 5ms; set VIN 3.6V; !; wait 2ms", "0", "1", *EARLY),
    level("t_vinoff", DOWN, "set EN 1; wait 1us; set VIN {}; !", "2.7V", "2.699V 0V", *EARLY),
    level("t_vinoff", DOWN, "light; set EN {}; set VIN 0V; !", "0", "1", *EARLY),
    level("led.supply_order", DOWN + " vled=0V", "set VLED {}; wait 1us; set EN 1; !", "3.6V", "0V"),
    level("led.pin_range", DOWN + " led_slope=0 lines=1 vled={}", "wait 1us; set EN 1; !", "5.4V", "5.401V"),
    level("abs_max", DOWN + " led_slope=0 lines=1 vled=5V", "wait 1us; set VLED {}; !", "10.2V", "10.201V"),
    # BD82103GWL
    most("t_hi.max", BURST, "light; pulse EN 1 high={}; set EN 0; wait 1us; set EN 1; !", 100 * US),
    least("t_hi.max", BURST, "light; pulse EN 1 high={}; set EN 0; wait 1us; set EN 1; !", MS),
    level("t_hi.max", BURST, "light; pulse EN 1 high=200us; pulse EN 1 low={} high=0ns; !", "1ms", "100us"),
    least("t_acc", BURST, "set EN 1; wait {}; set EN 0; wait 100us; set EN 1; !; wait 1us; pulse EN 5", MS),
    least("t_acc", BURST, "set EN 1; wait 2ms; pulse EN 1 high=2ms; set EN 0; wait 1ms; set EN 1; wait {}; pulse EN 1 high=0ns; !", MS),
    level("t_acc", BURST, "set EN 1; wait 1us; pulse EN 1 low={} high=0ns; !", "100001ns", "100us", "t_lo.max"),
    level("abs_max", BURST, "wait 1us; set EN {}; !", "-0.3V 3.9V", "-0.301V 3.901V", "input.above_supply"),
    # BD6583MUV-A
    Case("rstb.pwm", EXTERNAL, "pulse RSTB 3 low={}ns high=1ms", (9 * MS + 1,), (9 * MS - 1, 9 * MS)),
    level("rstb.pwm", EXTERNAL, "pulse RSTB {} low=1ms high=1ms; pulse RSTB 1 low=1ms high=0ns; !", "1", "2"),
    level("failsel.pwmdrv", EXTERNAL, "set FAILSEL {}; light; pulse PWMDRV 1 low=1ms high=0ns; !", "0", "1"),
    level(
        "failsel.pwmdrv",
        EXTERNAL,
        "set FAILSEL 1; set RSTB 1; set PWMPOW 1; wait 5ms; pulse PWMDRV {} low=1ms high=1ms",
        "1",
        "2",
    ),
    most("failsel.long_off", EXTERNAL, FAILSEL + "set PWMPOW 0; wait {}; set PWMPOW 1; !", 10 * MS),
    level("failsel.long_off", EXTERNAL, "set FAILSEL 1; set RSTB 1; pulse PWMPOW {} low=20ms high=5ms", "1", "2"),
    most("soft_start.skipped", EXTERNAL, "light; set PWMPOW 0; wait {}; set PWMPOW 1; !", 100 * MS),
    most("soft_start.skipped", EXTERNAL + " risetl=open", "light; set PWMDRV 0; wait {}; set PWMDRV 1; !", 100 * MS),
    level("soft_start.skipped", EXTERNAL, "light; set {0} 0; wait 1s; set {0} 1; !", "RSTB", "PWMPOW"),
    *(
        level("supply.order", f"{EXTERNAL} logic=2.5V supply={{}}", f"wait 1us; set {pin} 1; !", "2.7V", "2.699V")
        for pin in ("RSTB", "PWMPOW", "PWMDRV", "FAILSEL")
    ),
    # The ramp passes 2.7 V half-way.
    Case("supply.rise", f"{EXTERNAL} logic=2.3V supply=2.4V", "set RSTB 1; set PWMPOW 1; ramp VBAT 3V over {}ns; wait 1ms", (200_000, 200_002), (199_998,), ("supply.order", "supply.range", "led.headroom")),
    level("supply.rise", COLD[EXTERNAL], "set RSTB 1; set PWMPOW {}; set VBAT 12V; wait 1ms", "0", "1", "supply.order", "input.level", *EARLY),
    level("rstb.drop", EXTERNAL + " logic=2.9V rrstb={}", "wait 1us; set RSTB 1; !", "6.45k", "6.46k"),
    level("rstb.drop", EXTERNAL + " logic=2.9V lines=3 rrstb={}", "wait 1us; set RSTB 1; !", "1.86k", "1.87k"),
    # BD6150MUV
    least("supply.rise", COLD[INTERNAL], "ramp VBAT 12V over {}; wait 1ms", 100 * US),
    level("supply.rise", COLD[INTERNAL], "ramp VBAT 12V over {}; wait 1ms", "1ms", "0ns"),
    level("supply.order", f"{INTERNAL} supply={{}}", "wait 1us; set PWMPOW 1; !", "4.2V", "4.199V", "supply.range"),
    *(
        Case("input.slew", INTERNAL, f"set {pin} {a}; wait 1ms; ramp {pin} {b} over {{}}ns; wait 1ms", (99_999, 100_000), (100_001,))
        for pin in ("PWMPOW", "PWMDRV")
        for a, b in (("0.9V", "2.1V"), ("2.1V", "0.9V"))
    ),
    least("pwmdrv.after_supply", COLD[INTERNAL], "ramp VBAT 12V over 1.2ms; wait 420us; wait {}; set PWMDRV 1; !", 1600 * US),
    level("pwmdrv.after_supply", COLD[INTERNAL], "set PWMDRV {}; ramp VBAT 12V over 1.2ms; wait 5ms", "0", "1", *EARLY),
    least("pwmdrv.after_pwmpow", INTERNAL, "set PWMPOW 1; wait {}; set PWMDRV 1; !", 1500 * US),
    least("pwmdrv.after_pwmpow", INTERNAL, "light; set PWMDRV 0; pulse PWMPOW 1 low=1ms high={}; set PWMDRV 1; !", 1500 * US),
    level("pwmdrv.after_pwmpow", INTERNAL, "set PWMDRV {}; wait 1s; set PWMPOW 1; !", "0", "1"),
    level("pwmdrv.after_pwmpow", INTERNAL, "light; set PWMDRV {}; pulse PWMPOW 1 low=1ms; set PWMDRV 1; !", "1", "0"),
]  # fmt: skip


def attempt(case, value, corner):
    before, marked, after = case.lines.format(value).partition("!")
    board = run(f"{case.board.format(value)} {corner}", before)
    moment = board.read("time") if marked else None
    return do(board, after.replace("light", LIGHT[case.part])), moment


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.part}-{case.rule}")
def test_a_rule_breaks_just_beyond_its_limit_at_every_corner(case):
    warning = (case.part, case.rule) in WARNINGS
    for value in (*case.legal, *case.illegal):
        seen = set()
        for corner in case.corners:
            board, moment = attempt(case, value, corner)
            counts = {rule: n for rule, n in broken(board).items() if rule not in (*case.also, *HARMFUL)}
            assert counts == ({case.rule: 1} if value in case.illegal else {}), (value, corner)
            for violation in (each for each in board.violations if each.rule == case.rule):
                assert violation.severity == ("warning" if warning else "error") or case.rule == "board.parts"
                assert violation.chip == case.part
                assert violation.time_ns == moment or moment is None
                assert "{" not in violation.message
                assert case.limit is None or violation.measured == value
                seen.add(violation.time_ns)
        assert len(seen) <= 1


WIDTHS = [case for case in CASES if case.limit is not None]


@pytest.mark.parametrize("case", WIDTHS, ids=lambda case: f"{case.part}-{case.rule}")
def test_a_width_keeps_its_margin(case):
    for value in (*case.legal, *case.illegal):
        board, _ = attempt(case, value, "corner=typ")
        margin = min(
            (each for each in board.margins if each.rule == case.rule), key=lambda each: each.margin_ns
        )
        assert (margin.measured, margin.limit) == (value, case.limit)
        assert margin.margin_ns == abs(value - case.limit) * (1 if value in case.legal else -1)


def floating_board(tmp_path, part, pull):
    path = tmp_path / "board.toml"
    path.write_text(f'[chips.U1]\npart = "{part}"\n[nets.EN]\npull = "{pull}"\n')
    return path


@pytest.mark.parametrize("part", COUNTING)
def test_a_released_input_floats_only_with_no_pull_and_with_power(tmp_path, part):
    from ledtwin import Board

    lines = "wait 1us; set EN z; wait 1ms"
    assert broken(do(Board(floating_board(tmp_path, part, "down")), lines)) == {}
    assert broken(do(Board(floating_board(tmp_path, part, "none")), lines)) == {"input.floating": 1}
    board = do(Board(floating_board(tmp_path, part, "none"), supply="0V"), lines)
    assert broken(board) == {}
    do(board, "set VBAT 3.6V; expect violation input.floating at 1001us count 1")


@pytest.mark.parametrize("part", BOOSTS)
def test_a_boost_chip_pulls_its_own_inputs_down(part):
    board = run(part, "light")
    for pin in board.describe().chips[0].inputs:
        do(board, f"set {pin} z; expect {pin} 0")
    do(board, "wait 1ms; expect state off; expect clean")


@pytest.mark.parametrize("part", ALL)
def test_every_rule_of_a_chip_has_a_case(part):
    covered = {case.rule for case in CASES if case.part == part} | {"input.floating"}
    # The three small chips' datasheets state no range for a part.
    exempt = NOT_THE_CHIPS | ({"board.parts"} if part in COUNTING else set())
    assert set(run(part).describe().rules) - exempt == covered
