"""What a capture can and cannot show: cut-off levels, the sample period, and which channel is which."""

import json
import os
import pty
import subprocess

import pytest
from captures import kit
from captures.kit import MS, US, broken, check, refusal, replay, saved
from support import LEDTWIN

START = "set PWMPOW 1;wait 10ms"


@pytest.mark.parametrize(
    "widths, first, rules",
    [
        ((10, US, US, US), 0, {}),
        ((400 * US, US, US, US), 0, {}),
        ((10, US, US), 1, {}),
        ((5 * MS, US, US), 1, {}),
        ((2 * MS, US, 400 * US), 0, {}),
        ((10, US, 299, US), 0, {"t_lo.min": 1}),
        ((10, 49, US, US), 0, {"t_hi.min": 1}),
        ((10, 299, US), 1, {"t_lo.min": 1}),
        ((10, US, 300, 50, US), 0, {}),
    ],
)
def test_only_the_first_and_last_levels_go_unjudged(tmp_path, widths, first, rules):
    assert broken(replay(saved(tmp_path, kit.vcd(widths, first)))) == rules


def test_levels_that_a_script_line_ends_or_begins_are_cut_off_too(tmp_path):
    path = saved(tmp_path, kit.vcd((10, US, 10)))
    assert not broken(replay(path, before="set EN 1;wait 1ns", after="set EN 1"))
    assert broken(replay(path, after="set EN 1;wait 49ns;set EN 0")) == {"t_hi.min": 1}


def test_the_capture_starts_where_the_lines_end(tmp_path):
    run = replay(saved(tmp_path, kit.vcd((US, US, US), 1)), before="pulse EN 10;wait 3us")
    assert (run.verdict.time_ns, run.verdict.endings[0].step) == (26 * US, 54)
    assert "Its 0 ns is the board's 23 µs" in run.notes[0]
    assert "already" not in " ".join(run.notes)


@pytest.mark.parametrize("first, width, doubt", [(1, 5 * MS, True), (0, MS - 1, True), (0, MS, False)])
def test_a_step_is_unsure_if_the_chip_may_have_been_on(tmp_path, first, width, doubt):
    path = saved(tmp_path, kit.vcd((width, US, US) if first else (width, US), first))
    step = f"step {64 - first}"
    done = check(path, "--expect", step)
    assert (done.status, "may have been on already" in done.out) == (2 * doubt, doubt)
    assert check(path).status == check(path, "--before", "set EN 0", "--expect", step).status == 0


def test_a_chip_that_is_already_dimming_shows_no_cold_start(tmp_path):
    rows = "".join(f"{n / 2000},1,{n & 1}\n" for n in range(8))
    run = replay(
        saved(tmp_path, "Time [s],PWMPOW,PWMDRV\n" + rows), board="BD6150MUV", after="expect PWMPOW.rises 0"
    )
    assert {finding.severity for finding in run.verdict.findings if finding.rule != "pin.idle"} == {"doubt"}
    assert run.failures == ()


@pytest.mark.parametrize(
    "low, rules", [(200, {"t_lo.min": 1}), (250, {"t_lo.min": 1}), (300, {"capture.resolution": 1}), (350, {})]
)  # fmt: skip
def test_a_width_within_a_sample_of_its_limit_gets_no_verdict(tmp_path, low, rules):
    levels = bytes(kit.samples(50, (US, US, low, US)))
    path = saved(tmp_path, kit.sigrok({"logic-1-1": levels}, "samplerate=20 MHz\nprobe1=EN"))
    assert broken(replay(path)) == rules


def test_the_doubt_gives_the_rate_needed(tmp_path):
    path = saved(tmp_path, kit.saleae((2 * MS, US, 250, US)))
    sampled = check(path, "--samplerate", "4MHz")
    assert sampled.status == 2 and "Capture again at 20.1 MHz" in sampled.out  # a period under 300 - 250 ns
    assert check(path, "--samplerate", "100MHz").status == 1


@pytest.mark.parametrize(
    "widths, rate, rules",
    [
        ((2 * MS, 3 * US, US, 4 * US, US), "1 MHz", {"capture.resolution": 1}),
        ((2 * MS, 2042, 333, 1958, 1000, US), "24 MHz", {"capture.resolution": 1}),
        ((2 * MS, 2042, 375, 1958, 1000, US), "24 MHz", {}),
        ((2 * MS, 5 * MS, 5 * MS, 5 * MS), "20 kHz", {}),
        ((2 * MS, 2001, 299, US), "", {"t_lo.min": 1}),
    ],
)
def test_times_show_the_rate_that_a_file_leaves_out(tmp_path, widths, rate, rules):
    analysers = "$version Saleae Logic $end\n" + kit.vcd(widths)
    for content in (kit.saleae(widths), analysers):
        run = replay(saved(tmp_path, content))
        assert (broken(run), run.notes[0].partition("sampled at ")[2][:-1]) == (rules, rate)


@pytest.mark.parametrize("writer, rules", [("Icarus Verilog", {}), ("a script", {"capture.resolution": 1})])
def test_only_a_simulators_times_are_finer_than_their_unit(tmp_path, writer, rules):
    text = kit.VCD_HEAD.replace("1 ns", "1 us") + "#0 0!\n#2000 1!\n#2005 0!\n#2006 1!\n#3000\n"
    assert broken(replay(saved(tmp_path, f"$version {writer} $end\n{text}"))) == rules


def test_a_word_of_bits_is_eight_channels_and_a_current_is_named(tmp_path):
    rows = "".join(f"{n / 100},{n}.5,0{int(n >= 200)}0000X{n & 1}\n" for n in range(300))
    path = saved(tmp_path, "Timestamp(ms),Current(uA),D0-D7\n" + rows)
    run = replay(path, "EN=D1")
    assert kit.edges(run) == [2 * MS] and "not checked: Current (a current), D0, D2" in " ".join(run.notes)
    path = saved(tmp_path, "Time (ms),Port\n0,0000\n1,0001\n2,0011\n")
    assert "'Port' is a word of bits" in refusal(path, "--pin", "EN=Port")


def test_times_that_are_rounded_until_they_repeat(tmp_path):
    path = saved(tmp_path, "".join(f"{0.01 + n / 40_000:.2e} {1.8 * (n >= 120)}\n" for n in range(200)))
    run = replay(path, "EN=2", hints=kit.Hints(tick=10**9))
    assert kit.edges(run) == [3 * MS] and "sampled at 10 kHz" in run.notes[0]


@pytest.mark.parametrize(
    "rise, rules", [(2_300_000, {}), (2_299_600, {"capture.resolution": 1}), (2_299_400, {"t_lo.min": 1})]
)
def test_rounding_to_the_nanosecond_cannot_pass_a_short_width(tmp_path, rise, rules):
    text = kit.VCD_HEAD.replace("1 ns", "1 ps") + f"#0 0!\n#1000000 1!\n#2000000 0!\n#{rise} 1!\n#3000000\n"
    assert broken(replay(saved(tmp_path, text))) == rules


@pytest.mark.parametrize("content", [kit.vcd((MS,)), kit.saleae((MS,), 1), kit.scope([0.1, 0.9, 0.1], US)])
def test_a_channel_that_never_changes_fails(tmp_path, content):
    path = saved(tmp_path, content)
    done = check(path)
    assert done.status == 1 and "pin.idle" in done.out
    assert check(path, "--before", "allow pin.idle", "--before", "allow capture.ringing").status == 0


def test_a_chip_that_was_never_on_does_not_pass(tmp_path):
    path = saved(tmp_path, kit.vcd((MS, 2 * US, MS, 2 * US, MS)))
    done = check(path, "--pin", "PWMDRV=EN", board="BD6150MUV")
    assert done.status == 1 and "PWMPOW is not in the capture" in done.out
    run = replay(path, "PWMDRV=EN", board="BD6150MUV", before=START)
    assert (broken(run), run.failures) == ({"pwmdrv.high_min": 2}, ())


def test_channels_match_by_name_in_any_case(tmp_path):
    path = saved(tmp_path, "Time [s],pwmdrv,SDA,PwmPow\n0,0,0,0\n0.001,0,0,1\n0.002,1,1,1\n0.003,1,1,1\n")
    run = replay(path, board="BD6150MUV")
    assert [(v.rule, v.measured) for v in run.violations] == [("pwmdrv.after_pwmpow", MS)]


def test_one_channel_may_drive_two_nets(tmp_path):
    run = replay(saved(tmp_path, kit.vcd((MS, MS))), "PWMPOW=EN,PWMDRV=en", board="BD6150MUV")
    assert kit.edges(run, "PWMPOW") == kit.edges(run, "PWMDRV") == [MS]


@pytest.mark.parametrize(
    "pins, message",
    [
        (
            [],
            "no channel is named after an input (EN); the file has Channel 0, D#3, D#4, Rail (volts), I (a current)",
        ),
        (["EN=Chanel 0"], "no channel is called 'Chanel 0' (did you mean Channel 0?)"),
        (["EN=I"], "'I' is a current, so it holds no levels or volts"),
        (["ENN=Rail"], "unknown net 'ENN'; did you mean EN?"),
        (["Rail=EN"], "did you mean EN=Rail?"),
        (["EN"], "as in EN=D0"),
        (["EN=D#3", "en=D#4"], "two drivers on one net"),
        (["VIN=Channel 0"], "needs a channel of volts"),
        (["TA=Rail"], "no input or supply"),
    ],
)
def test_a_wrong_mapping_is_explained(tmp_path, pins, message):
    path = saved(tmp_path, "Time [s],Channel 0,D,D,Rail,I (mA)\n0,0,0,0,3.3,5\n1,1,1,1,3.2,6\n")
    assert message in refusal(path, *(f"--pin={pin}" for pin in pins))


def test_two_signals_of_one_name_need_their_scopes(tmp_path):
    more = '$scope module other $end\n$var wire 1 " EN $end\n$upscope $end\n$enddef'
    path = saved(tmp_path, kit.vcd().replace("$enddef", more))
    assert "several channels are called 'EN': top.EN, other.EN" in refusal(path)
    assert check(path, "--pin", "EN=top.EN", "--before", "set EN 0", "--expect", "step 62").status == 0
    assert "other.EN never has a value" in refusal(path, "--pin", "EN=other.EN")


def test_a_sweep_of_corners_finds_the_chip_that_switches_off(tmp_path):
    path = saved(tmp_path, kit.vcd((2 * MS, US, 400 * US, US)))  # t_off is 384 µs at min, and 512 µs at typ
    flags = ("--before", "allow t_lo.max", "--expect", "step 63")
    assert check(path, *flags).status == 0
    done = subprocess.run(
        [*LEDTWIN, "check", "bd1754", path, *flags, "--sweep=corners", "--jobs=1"], capture_output=True, text=True
    )  # fmt: skip
    assert done.returncode == 1 and "the first is corner=min" in done.stdout


def test_a_report_of_a_damaged_file_holds_no_pass(tmp_path):
    path, report = saved(tmp_path, kit.vcd()), tmp_path / "report.json"
    assert check(path, "--json", report).status == 0
    saved(tmp_path, kit.vcd() + "#5\n")
    refusal(path, "--json", report)
    assert json.loads(report.read_text())["result"] == "error"
    assert "must not overwrite an input" in refusal(path, "--vcd", path)


def test_a_terminal_gets_a_progress_bar(tmp_path):
    import termios

    near, far = pty.openpty()
    termios.tcsetwinsize(far, (24, 80))
    command = [*LEDTWIN, "check", "bd1754", saved(tmp_path, kit.vcd(), "long.vcd")]
    assert subprocess.run(command, stdout=subprocess.DEVNULL, stderr=far).returncode == 0
    os.write(far, b".")
    shown = os.read(near, 4096)
    os.close(near), os.close(far)
    assert b"long.vcd" in shown and b"%|" in shown
