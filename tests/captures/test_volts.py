"""Sampled, noisy voltages: what they must and must not be blamed for."""

import math
import random

import pytest
from captures import kit
from captures.kit import US, replay, saved

pytestmark = pytest.mark.slow


def broken(run):
    """Noise on a slow edge may also be doubted as ringing, which is the engine's matter."""
    return {rule: total for rule, total in kit.broken(run).items() if rule != "capture.ringing"}


def trace(levels, lag, noise=0.03, seed=1):
    """(volts, samples) pairs through an RC lag of so many samples, as an 8-bit scope at 1 V a division sees them."""
    rng, volts, seen = random.Random(seed), levels[0][0], []
    for target, count in levels:
        for _ in range(count):
            volts += (target - volts) * (1 - math.exp(-1 / lag))
            seen.append(round((volts + rng.gauss(0, noise)) * 32) / 32)
    return seen


def line(start, stop, count):
    return [(start + (stop - start) * n / count, 1) for n in range(count)]


def judged(folder, volts, period=10, heading="EN (V)", **options):
    return replay(saved(folder, kit.scope(volts, period, heading)), **options)


@pytest.mark.parametrize("high", [1.8, 3.3])
@pytest.mark.parametrize("lag", [0.1, 1, 3, 10, 50])
@pytest.mark.parametrize("noise", [0, 0.03, 0.05])
def test_edges_of_any_speed_only_pass_through(tmp_path, lag, noise, high):
    run = judged(tmp_path, trace([(0.05, 400), (high, 400)] * 10, lag, noise))
    assert (broken(run), run.verdict.endings[0].step) == ({}, 55)


def test_a_slow_ramp_with_a_spike_only_passes_through(tmp_path):
    volts = trace([(0, 100), *line(0, 1.8, 5000), (1.8, 100)], 0.1)
    volts[2000] += 0.5
    assert not broken(judged(tmp_path, volts, 100))


def test_ringing_is_no_rest(tmp_path):
    ring = [1.8 - 1.8 * math.exp(-n / 40) * math.cos(n / 8) for n in range(400)]
    assert min(ring[30:]) < 1.4
    assert not broken(judged(tmp_path, [0] * 50 + ring, 1))


@pytest.mark.parametrize("lag", [0.1, 3, 10])
@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize("base, runt", [(0.05, 1.1), (0.05, 0.7), (1.8, 0.8)])
def test_each_runt_pulse_is_reported_once(tmp_path, lag, noise, base, runt):
    levels = [(0.05, 300), (1.8, 300), (base, 300), (runt, 300), (base, 300), (runt, 300), (base, 300)]
    run = judged(tmp_path, trace(levels, lag, noise))
    assert broken(run) == {"input.level": 2}
    rests = [each for each in run.violations if each.rule == "input.level"]
    for violation, began in zip(rests, (9 * US, 15 * US), strict=True):
        assert began <= violation.time_ns <= began + 600
        assert violation.measured == pytest.approx(runt, abs=0.15 + 2 * noise)


def test_a_level_that_creeps_into_the_gap_and_stays_is_reported(tmp_path):
    run = judged(tmp_path, trace([(0, 50), (1.8, 50), *line(1.8, 1.0, 1000), (1.0, 2000)], 0.1), US)
    assert set(broken(run)) == {"input.level"}


def test_a_rest_is_found_across_blocks(tmp_path):
    run = judged(tmp_path, trace([(0, 100), (1.8, 90_000), (1.0, 100), (1.8, 70_000)], 1), trace=False)
    assert broken(run) == {"input.level": 1}


@pytest.mark.parametrize("peak, rule", [(4.2, "input.above_supply"), (-0.5, "abs_max")])
def test_one_sample_beyond_a_rating_counts(tmp_path, peak, rule):
    assert broken(judged(tmp_path, [0] * 20 + [3.3] * 20 + [peak] + [3.3 * (peak > 0)] * 20)) == {rule: 1}


@pytest.mark.parametrize(
    "rise, rules", [(60, {"supply.rise": 1}), (95, {"supply.rise": 1}), (115, {}), (900, {})]
)
def test_a_supplys_rise_is_timed_through_noise(tmp_path, rise, rules):
    supply = trace([(0, 500), *line(0, 12, 10 * rise), (12, 2000)], 0.1)
    rows = [(volts, 3.3 * (n > len(supply) - 50)) for n, volts in enumerate(supply)]
    assert broken(judged(tmp_path, rows, 100, "VBAT (V),PWMPOW (V)", board="BD6150MUV")) == rules


@pytest.mark.parametrize("rise, rules", [(200, {}), (400, {"input.slew": 1})])
def test_a_slow_edge_breaks_the_slew_rule(tmp_path, rise, rules):
    """From 0.9 V to 2.1 V is 4/11 of the rise, and may take 100 µs."""
    volts = trace([(0, 50), *line(0, 3.3, rise), (3.3, 50)], 0.1, noise=0)
    assert broken(judged(tmp_path, volts, US, "PWMPOW (V)", board="BD6150MUV")) == rules
