"""Other people's recordings, against figures that a separate reader counted."""

from fractions import Fraction

import pytest
from captures.kit import MS, US, broken, check, edges, refusal, replay
from support import SHARED

from ledtwin.clients.captures.capture import Hints

FILES = SHARED / "captures"
STARTED = {"board": "BD6150MUV", "before": "set PWMPOW 1;wait 10ms;mark"}


def widths(times):
    return [b - a for a, b in zip(times[::2], times[1::2], strict=False)]


@pytest.mark.parametrize(
    "name, channel, facts, rate",
    [
        ("led_strip_red_brightness_min.sr", "Red", "starts low, 584 edges", "lasts 2 s, sampled at 4 MHz"),
        ("pwmtest_snippet.sr", "4", "starts high, 5461 edges", "24 MHz"),
        ("am2302_1mhz.sr", "SDA", "starts high, 86 edges", "1 MHz"),
        ("100khz_clock_2logic_1analog.sr", "D0", "starts low, 17 edges", "12 MHz"),
        ("100khz_clock_2logic_1analog.sr", "A0", "starts low, 17 edges", "12 MHz"),
        ("scope_10_1.csv", "1", "starts low, 5 edges", "Its -1 ms is the board's 0 ns"),
        ("scope_3.csv", "2", "starts low, 5 edges", "Its -1 ms is the board's 0 ns"),
        ("libsigrok.vcd", "TCK", "starts high, 9543 edges", "8 MHz"),
        ("counter_tb.vcd", "enable", "starts low, 2 edges", "26 s"),
    ],
)
def test_what_the_notes_say(name, channel, facts, rate):
    run = replay(FILES / name, f"EN={channel}", trace=False)
    assert rate in run.notes[0] and facts in run.notes[1]


def test_a_legal_pwm():
    after = "expect PWMDRV.duty 3.1246% +-0.01%;expect LED1.mean 0.50mA +-0.005mA"
    run = replay(FILES / "led_strip_red_brightness_min.sr", "PWMDRV=Red", after=after, **STARTED)
    highs = widths(edges(run, "PWMDRV"))
    assert (broken(run), run.failures, min(highs), max(highs)) == ({}, (), 213_750, 214_250)


def test_a_pwm_that_is_too_fast():
    run = replay(FILES / "pwmtest_snippet.sr", "PWMDRV=4", **STARTED)
    highs = widths(edges(run, "PWMDRV")[2:])
    assert (min(highs), max(highs)) == (4750, 10_250)
    errors = {finding.rule for finding in run.verdict.failing()}
    assert errors == {"pwmdrv.period_min", "pwmdrv.high_min"}


def test_one_long_low():
    run = replay(FILES / "am2302_1mhz.sr", "EN=SDA")
    assert [(v.rule, v.measured) for v in run.violations] == [("t_lo.max", 966 * US)]


@pytest.mark.parametrize("name, channel", [("scope_10_1.csv", "1"), ("scope_3.csv", "2")])
def test_an_oscilloscopes_square_wave(name, channel):
    run = replay(FILES / name, f"EN={channel}")
    rises = edges(run)[::2]
    assert len(rises) == 3 and (rises[2] - rises[0]) / 2 == pytest.approx(MS / 1.2, abs=2 * US)
    assert max(run.waveforms["EN.voltage"].values) == pytest.approx(2.5, abs=0.1)
    assert broken(run) == {"t_lo.max": 2}


def test_sigroks_vcd():
    times = edges(replay(FILES / "libsigrok.vcd", "EN=TCK"))[1:]
    assert (len(times), min(widths(times) + widths(times[1:]))) == (9543, 750)


def test_a_simulators_vcd():
    assert edges(replay(FILES / "counter_tb.vcd", "EN=enable")) == [5000 * MS, 25_000 * MS]


def test_no_sample_rate():
    assert "no sample rate" in refusal(FILES / "no-samplerate.sr", "--pin", "EN=SCL")
    assert "lasts 245.76 ms" in check(FILES / "no-samplerate.sr", "--pin=EN=SCL", "--samplerate=100kHz").out


def test_no_timescale():
    path = FILES / "fractional_time_stamp.vcd"
    assert "no $timescale" in refusal(path, "--pin", "EN=sys_clk")
    run = replay(path, "EN=sys_clk", hints=Hints(tick=Fraction(US)))
    assert edges(run) == [3200, 6000, 9000, 12_000, 15_000, 15_000]
