"""`check --measured`. The traces are drawn here from the datasheets' figures, with no twin."""

import math
import random
import re

import pytest
from captures import kit
from captures.kit import US, check, refusal, saved

from ledtwin.clients.checks.results import Variation

SHUNT = ("--pin", "EN=CH1", "--measured", "LED1=CH2/10ohm")


def counter(milliamperes=31, off_us=700, rise_us=0, noise=0.2, period_us=2, high_us=5000, offset=0):
    """EN is high from 1 ms on. The current is in mA, through 10 Ω."""
    rng, rows = random.Random(1), []
    for us in range(0, high_us + 5000, period_us):
        share = 1 - math.exp(-(us - 1000) / rise_us) if rise_us and us >= 1000 else 1
        lit = milliamperes * share * (1000 <= us < 1000 + high_us + off_us)
        rows.append((1.8 * (1000 <= us < 1000 + high_us), (lit + offset + rng.gauss(0, noise)) / 100))
    return kit.scope(rows, period_us * US, "CH1 (V),CH2 (V)")


@pytest.mark.parametrize(
    "trace, status, said",
    [
        # 29.76 to 34.24 mA, and off within 1 ms.
        ({}, 0, r"gain of 0\.96[89].*t_off of 70\d µs.*--with t_off=70\dus"),
        ({"milliamperes": 29.9, "noise": 1}, 0, r"-6\.\d %"),
        ({"milliamperes": 34.1, "offset": 0.1}, 0, "no soft start"),
        (
            {"milliamperes": 29.2, "noise": 1},
            1,
            r"mismatch at 1\.\d+ ms: LED1 measured 2[89]\.\d+ mA.* 29.76 mA to 34.24",
        ),
        ({"milliamperes": 35}, 1, "measured.mismatch"),
        ({"milliamperes": 0}, 1, "measured.mismatch"),
        ({"off_us": 1050}, 1, r"measured.mismatch at 7\.0.*gives 0 A"),
        ({"offset": 2}, 1, "measured.mismatch at 0 ns"),
        # The twin only assumes 384 µs or more, and no soft start.
        ({"off_us": 150}, 0, r"--with t_off=15\dus"),
        ({"rise_us": 100}, 0, r"soft start of 2\d\d"),
        # A scope's offset shows in the dark, and is no part of the gain.
        ({"milliamperes": 34, "offset": 0.5}, 0, r"gain of 1\.06"),
        ({"period_us": 1000}, 2, "measured.unclear"),
        ({"period_us": 200, "off_us": 1400}, 2, "measured.unclear.*too far apart"),
        ({"noise": 30}, 2, "measured.unclear.*noise"),
        ({"period_us": 250, "high_us": 1000}, 2, "measured.unclear"),
        ({"period_us": 100, "off_us": 1050}, 2, "measured.unclear.*too far apart"),
    ],
)
def test_a_counters_current(tmp_path, trace, status, said):
    done = check(saved(tmp_path, counter(**trace)), *SHUNT, "--before", "allow capture.resolution")
    assert (done.status, bool(re.search(said, done.out, re.DOTALL))) == (status, True), done.out


def test_a_pumps_soft_start_is_a_note_with_an_option_that_works(tmp_path):
    rows = [(1.8 * (us >= 1000), 30 / 64 * min(1, max(0, us - 1000) / 600)) for us in range(0, 5000, 2)]
    path = saved(tmp_path, kit.scope(rows, 2 * US, "EN (V),I (mA)"))
    done = check(path, "--measured", "LED2=I", board="BD1601MUV")
    option = re.search(r"--with (t_soft=5\d\d\S+)", done.out)
    assert done.status == 0 and option, done.out
    assert check(path, "--measured", "LED2=I", "--with", option[1], board="BD1601MUV").status == 0


def boost(milliamperes=16, vout=32.3, flag_falls=math.inf):
    """BD6150MUV: 432 V / 27 kΩ at half duty from 3 ms on, and ten LEDs of 3.16 V above 0.7 V."""
    rows = []
    for us in range(0, 20_000, 5):
        dim, up = us >= 3000 and us % 1000 < 500, min(1, max(0, us - 1000) / 3500)
        lit = milliamperes * dim * (up == 1)
        rows.append(
            (3.3 * (us >= 1000), 3.3 * dim, lit, 6 * lit, 11.6 + (vout - 11.6) * up, 3.3 * (us < flag_falls))
        )
    return kit.scope(rows, 5 * US, "PWMPOW (V),PWMDRV (V),I (mA),all (mA),out (V),flag (V)")


@pytest.mark.parametrize(
    "trace, status, said",
    [
        ({}, 0, r"LED3 shows a gain of 1\.000"),
        ({"milliamperes": 16.9}, 1, "LED3 measured 16.9 mA.*ILED measured 101.4 mA"),
        ({"vout": 29.3}, 0, r"--with vf=2\.90V"),
        ({"vout": 20}, 1, "VOUT measured 20 V"),
        ({"flag_falls": 15_000}, 1, "mismatch at 15 ms: FAILFLAG measured 0"),
    ],
)
def test_a_boost_chips_outputs(tmp_path, trace, status, said):
    words = ("--measured", "LED3=I,ILED=all", "--measured", "VOUT=out,FAILFLAG=flag")
    done = check(saved(tmp_path, boost(**trace)), *words, board="BD6150MUV")
    assert (done.status, bool(re.search(said, done.out, re.DOTALL))) == (status, True), done.out


def test_a_chip_that_may_have_been_on_is_not_blamed(tmp_path):
    path = saved(
        tmp_path,
        kit.scope([(1.8 * (us < 3000), 0.16 * (us < 3500)) for us in range(5000)], US, "CH1 (V),CH2 (V)"),
    )
    done = check(path, *SHUNT)
    assert done.status == 2 and "may have been on" in done.out
    assert check(path, *SHUNT, "--before", "pulse EN 33").status == 0  # step 32, of 0.5 mA each


def test_the_report_gets_the_trace_and_its_band(tmp_path):
    new = kit.files.board("BD1754HFN", {})
    replay = kit.Replay(new, str(saved(tmp_path, counter(24))), ("EN=CH1",), measured=("L1=CH2/10",))
    (found,) = replay.check(Variation()).runs[0].measured
    at = next(index for index, time in enumerate(found.times_ns) if time > 3000 * US)
    assert (found.low[at], found.high[at], found.least[at]) == pytest.approx(
        (0.02976, 0.03424, 0.024), rel=0.03
    )
    assert found.outside[0] == pytest.approx((1000 * US, 6000 * US), abs=30 * US)


@pytest.mark.parametrize(
    "word, cause",
    [
        ("LED1=CH2/0ohm", "above 0 Ω"),
        ("LED1=CH2/10V", "10V"),
        ("LED1=CH2", "holds volts; give its shunt: LED1=CH2/10ohm"),
        ("LED1=I/10ohm", "in amperes already"),
        ("LED1=D", "holds only 0 and 1"),
        ("VOUT=I", "VOUT is a voltage, but channel 'I' holds a current"),
        ("VOUT=CH2/10ohm", "takes no shunt"),
        ("FAILFLAG=D", "unknown output 'FAILFLAG'"),
        ("LED1=CH9/1ohm", "no channel is called 'CH9'"),
        ("LED1=CH2/10ohm,LED1=I", "LED1 is measured twice"),
        ("VOUT=EN", "drives EN"),
        ("LED1", "as in LED1=CH2/10ohm"),
    ],
)
def test_bad_input(tmp_path, word, cause):
    path = saved(
        tmp_path, "Time (s),EN,CH2 (V),I (mA),D\n0,0,0.1,1,0\n0.002,1.8,0.2,2,1\n0.003,1.8,0.2,2,1\n"
    )
    assert cause in refusal(path, "--measured", word, board="BD1601MUV")


@pytest.mark.parametrize(
    "latch_us, status, said",
    [(500, 0, "gain"), (200, 0, "--with t_latch="), (980, 0, "gain"), (1500, 1, "measured.mismatch")],
)
def test_a_burst_chips_latch_time_is_only_assumed(tmp_path, latch_us, status, said):
    """Awake from 2 ms, and one pulse at 3.5 ms, which gives the full 20 mA."""
    rows = [
        (1.8 * (us >= 2000 and not 3500 <= us < 3510), 20 * min(1, max(0, us - 3510 - latch_us) / 200))
        for us in range(0, 9000, 2)
    ]
    done = check(
        saved(tmp_path, kit.scope(rows, 2 * US, "EN (V),I (mA)")), "--measured", "LED1=I", board="BD82103GWL"
    )
    assert (done.status, said in done.out) == (status, True), done.out


def test_a_dim_step_is_held_to_its_own_noise(tmp_path):
    """Step 1 is 0.5 mA. A dead LED looks the same under 2 mA of noise, though that is little beside step 64."""
    rng = random.Random(1)
    rows = [
        (
            1.8 * (us >= 1500 and not (us < 1752 and us % 4 > 1)),
            rng.gauss(0, 2) + max(0, 1752 - us) / 8 * (us >= 1500),
        )
        for us in range(6000)
    ]
    done = check(saved(tmp_path, kit.scope(rows, US, "EN (V),I (mA)")), "--measured", "LED1=I")
    assert done.status == 2 and "its noise" in done.out, done.out


@pytest.mark.parametrize("spike, lag_us, status", [(0, 0, 0), (0, 3, 0), (30, 0, 1)])
def test_a_boosts_soft_start_begins_with_its_dimming_and_stays_under_the_trip(
    tmp_path, spike, lag_us, status
):
    """PWMDRV starts 5 ms after PWMPOW, and soft start lasts 4 ms from then. VOUT trips at 38.45 V."""
    rows = []
    for us in range(14_000):
        phase, up = us % 500, min(1, max(0, us - 6000) / 3900)
        dim, share = us >= 6000 and phase < 250, 1 - math.exp(-phase / lag_us) if lag_us else 1
        vout = 11.6 + 20.7 * up + spike * (8000 < us < 8200)
        rows.append((3.3 * (us >= 1000), 3.3 * dim, 16 * dim * share * (up == 1), vout))
    path = saved(tmp_path, kit.scope(rows, US, "PWMPOW (V),PWMDRV (V),I (mA),out (V)"))
    done = check(path, "--measured", "LED1=I,VOUT=out", board="BD6150MUV")
    assert (done.status, "soft start of 4.0" in done.out or "of 4 ms" in done.out) == (status, True), done.out


def filtered(full=20, follows=True, period_us=0.5):
    """20 kHz through a filter of 300 µs: 80 % from 3 ms, 25 % from 9 ms, and low from 15 ms."""
    rows, share = [], 0.0
    for us in (half / 2 for half in range(38_000)):
        duty = (3000 <= us < 15_000) * (0.8 if us < 9000 else 0.25)
        high = (us - 3000) % 50 < 50 * duty
        share += ((high if follows or not 9000 <= us < 15_000 else 0.8) - share) / 600
        rows.append((3.3 * high, full * share))
    return kit.scope(rows[:: int(2 * period_us)], int(period_us * US), "EN (V),I (mA)")


@pytest.mark.parametrize(
    "trace, figures, status, said",
    [
        ({}, "", 0, "lags behind"),
        ({"follows": False}, 'full_scale = "20mA"', 1, "measured.mismatch"),
        # At 500 kHz the highs of 12.5 µs look like 14 µs and more.
        ({"period_us": 2}, 'full_scale = "20mA"\naccuracy = "3%"', 0, "lags behind"),
        ({"period_us": 10}, "", 2, "tell the duty"),
        ({"full": 60}, "", 0, "--with full_scale="),
        ({"full": 22.6}, 'full_scale = "20mA"', 0, "--with accuracy="),
        ({"full": 14}, 'full_scale = "20mA"', 1, "measured.mismatch"),
        ({"full": 22.6}, 'full_scale = "20mA"\naccuracy = "3%"', 1, "measured.mismatch"),
    ],
)
def test_a_filters_delay_is_assumed_and_the_files_own_figures_are_not(tmp_path, trace, figures, status, said):
    chip = tmp_path / "chip.toml"
    chip.write_text(
        'part = "OWN"\nlike = "generic-pwm"\ndimming = "filtered"\n[figures]\nt_period_max = "200us"\n'
        f't_off_sure = "2500us"\nt_off = "2ms"\n{figures}'
    )
    done = check(saved(tmp_path, filtered(**trace)), "--measured", "LED1=I", board=str(chip))
    assert (done.status, said in done.out) == (status, True), done.out


def test_a_noise_that_repeats_is_still_noise(tmp_path):
    """A sawtooth of ±20 mA, as a converter nearby may give."""
    rows = [
        (1.8 * (1000 <= us < 6000), 31 * (1000 <= us < 6700) + 4 * (-us % 11 - 5))
        for us in range(0, 10_000, 2)
    ]
    done = check(saved(tmp_path, kit.scope(rows, 2 * US, "EN (V),I (mA)")), "--measured", "LED1=I")
    assert done.status == 2 and "its noise" in done.out, done.out


@pytest.mark.parametrize("other, status", [(31.8, 0), (32, 1)])
def test_two_sinks_must_match(tmp_path, other, status):
    """Within 3 % of their mean: beside 30 mA that is up to 31.86 mA."""
    rows = [(1.8 * (us >= 1500), 30 * (us >= 1500), other * (us >= 1500)) for us in range(0, 4000, 2)]
    path = saved(tmp_path, kit.scope(rows, 2 * US, "EN (V),A1 (mA),A2 (mA)"))
    done = check(path, "--measured", "LED1=A1,LED2=A2")
    assert (done.status, "from their mean" in done.out) == (status, bool(status)), done.out


@pytest.mark.parametrize("seed", range(4))
def test_a_slow_noise_is_no_mismatch(tmp_path, seed):
    """0.2 mA rms, which takes 50 samples to change, on a chip near the top of its range."""
    rng, noise, rows = random.Random(seed), 0.0, []
    for us in range(0, 10_000, 2):
        noise = 0.98 * noise + rng.gauss(0, 0.04)
        rows.append((1.8 * (1500 <= us < 6000), 34.2 * (1500 <= us < 6700) + noise))
    done = check(saved(tmp_path, kit.scope(rows, 2 * US, "EN (V),I (mA)")), "--measured", "LED1=I")
    assert done.status == 0, done.out
