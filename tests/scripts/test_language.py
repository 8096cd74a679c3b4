import contextlib
import random

import pytest
from support import ROOT, passes, trial

from ledtwin import InputError
from ledtwin.clients.checks import script
from ledtwin.clients.checks.results import Policy
from ledtwin.protocol import limits

# Step 63 at 31.5 mA; one on event at 1 us; one t_lo.min at 4299 ns.
DOUBTFUL = "board BD1754HFN\npulse EN 2\npulse EN 1 low=299ns\n"
CLAIMED = DOUBTFUL + "expect violation t_lo.min\n"


@pytest.mark.parametrize(
    ("holds", "fails"),
    [
        ("step 63", "step 62"),
        ("state on", "state off"),
        ("possible_steps 63, 62", "possible_steps 63"),
        ("lines 1,2,3,4", "lines none"),
        ("time 5299ns", "time 5.3us"),
        ("time 5.3us ±1ns", "time 5.301us ±1ns"),
        ("LED1 31.53mA", "LED1 31.54mA"),
        ("LED1 0.0315", "LED1 0"),
        ("LED1 31mA ±0.5mA", "LED1 31mA ±0.49mA"),
        ("LED1 30 mA +- 5 %", "LED1 30mA+-4.9%"),
        ("step 62 ±1", "step 61 ±1"),
        ("LED1 <= 31.5mA", "LED1 < 31.5mA"),
        ("LED1>=31.5mA", "LED1 > 31.5mA"),
        ("step > 62", "step >= 64"),
        ("step < 64", "step <= 62"),
        ("step == 63", "step = 1"),
        ("EN 1", "EN 0"),
        ("EN.rises 3", "EN.rises 2"),
        ("event on", "event off"),
        ("event on at 1us count 1", "event on at 999ns"),
        ("event wrap count 0", "event on count 0"),
        ("violation t_hi.min count 0", "violation t_lo.min"),
    ],
)
def test_each_kind_of_expect_can_hold_and_can_fail(holds, fails):
    passes(f"{CLAIMED}expect {holds}")
    (reason,) = trial(f"{CLAIMED}expect {fails}").reasons(Policy())
    assert reason.startswith("script:5: expected")


@pytest.mark.parametrize("line", ["violation t_lo.min at 4298ns", "violation t_lo.min count 2", "clean"])
def test_a_failed_claim_claims_nothing(line):
    reasons = trial(f"{DOUBTFUL}expect {line}").reasons(Policy())
    assert [reason.split()[0] for reason in reasons] == ["error", "script:4:"]


def test_a_claim_covers_only_what_came_before():
    assert (
        trial(CLAIMED + "pulse EN 1 low=299ns").reasons(Policy())[0].startswith("error t_lo.min at 5.598 µs")
    )
    passes(CLAIMED + "pulse EN 2 low=299ns\nexpect violation t_lo.min count 2 at 5598ns\nexpect clean")


def test_claims_work_past_the_kept_thousand():
    passes(
        "board bd1754\nallow en.pwm\npulse EN 1201 low=200ns high=800ns\nexpect violation t_lo.min count 1200\n"
        "pulse EN 2 low=200ns\nexpect violation t_lo.min at 1201200ns count 2"
    )


def test_allow_lasts_for_one_board():
    passes(DOUBTFUL + "allow t_lo.min\nexpect clean")
    assert len(trial("board bd1754\nallow t_lo.min\nset EN 1\n" + DOUBTFUL).reasons(Policy())) == 1


def test_another_chips_rule_may_be_allowed():
    assert len(trial(DOUBTFUL + "allow t_acc").reasons(Policy())) == 1


def test_a_warning_fails_only_clean_and_strict():
    held = "board bd6583\nset RSTB 1\nset PWMPOW 1\nwait 5ms\npulse PWMDRV 9 low=20us high=20us\n"
    assert [len(trial(held).reasons(Policy(strict))) for strict in (False, True)] == [0, 1]
    assert len(trial(held + "expect clean").reasons(Policy())) == 1


def test_loops_nest_and_words_take_any_case():
    passes(
        "BOARD Bd1601 # a comment\nRepeat 3\n  repeat 4\n\tPULSE en 2 LOW = 1 US\n  END\nend\nExpect STEP 24"
    )


def test_a_failure_in_a_loop_is_shown_once():
    (failure,) = trial("board bd1601\nrepeat 500\nexpect step 1\nend").runs[0].failures
    assert (failure.place, failure.times) == ("script:3", 500)


def test_play_and_wait_until():
    passes("board bd1601\nplay EN 1 1us 2 us 1us 1us\nwait 1s until state changes\nexpect time 516us")
    passes("board bd1601\npulse EN 1\nset EN 0\nwait 1s until event off\nexpect time 514us")
    assert trial("board bd1601\nwait 1ms until event on").reasons(Policy()) == [
        "script:2: no on event came within 1 ms"
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("puls EN 1", "did you mean pulse"),
        ("pulse EN", "pulse NET COUNT"),
        ("pulse EN 1 lo=1us", "did you mean low"),
        ("pulse EN 1 low=1us low=2us", "twice"),
        ("pulse EN 1 low=", "option=value"),
        ("pulse EN 1.5", "whole number"),
        ("wait 5", "no unit"),
        ("wait 1,5ms", "decimal point"),
        ("wait 1ms 2ms", "wait DURATION"),
        ("set EN", "set NET VALUE"),
        ("set VIN 3A", "voltage is needed"),
        ("ramp VIN 3V in 1ms", "over DURATION"),
        ("pwm EN freq=1kHz duty=25", "between 0% and 100%"),
        ("expect stepp 1", "did you mean step"),
        ("expect step", "step VALUE"),
        ("expect clen", "did you mean clean"),
        ("expect state of", "did you mean off"),
        ("expect state > on", "no comparison"),
        ("expect LED1 3V", "current is needed"),
        ("expect LED1 3mA ±-1%", "negative"),
        ("expect LED1 < 3mA ±1%", "does not fit"),
        ("expect step 1 2", "does not fit"),
        ("expect violation t_lo.mn count 0", "did you mean t_lo.min"),
        ("expect violation t_acc count 0", "unknown rule"),
        ("expect event wrp count 0", "did you mean wrap"),
        ("expect event on count", "does not fit"),
        ("board bd1754 rset=1k", "did you mean riset"),
        ("board missing.toml", "No such file"),
        ("end", "no repeat"),
        ("repeat 2", "no end"),
        ("subscribe", "typed at the port"),
        ("#" * limits.LINE + "#", "longer than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_line_is_named_with_its_cause(line, cause):
    with pytest.raises(InputError, match=f"^script:2: .*{cause}"):
        trial(f"board bd1754\n{line}\n")


def test_loops_nest_to_a_limit():
    def nested(depth):
        return "board bd1601\n" + "repeat 1\n" * depth + "pulse EN 1\n" + "end\n" * depth + "expect step 1"

    passes(nested(limits.LOOP_DEPTH))
    with pytest.raises(InputError, match="deeper than the limit"):
        trial(nested(limits.LOOP_DEPTH + 1))


def test_a_huge_loop_of_nothing_takes_no_time():
    passes(f"board bd1601\nrepeat {2**60}\nrepeat {2**60}\nrepeat 0\nmark\nend\nend\nend\nexpect time 0ns")


def fuzz(seed, rounds):
    """Lines of the scenarios with words and characters changed: each runs, or is refused as bad input."""
    draw = random.Random(seed)
    scenarios = [path.read_text().split("\n") for path in sorted((ROOT / "tests/scenarios").glob("bd*.twin"))]
    words = sorted(
        {word for lines in scenarios for line in lines if "#" not in line for word in line.split()}
    )
    odd = [*'=,."±%<>-+ \t0µ\x00é{}', "1e99", "9" * 30, "²", "+-", ""]
    ran = 0
    for _ in range(rounds):
        lines = draw.choice(scenarios)
        board = draw.choice([line for line in lines if line.startswith("board")])
        parts = draw.choice([line for line in lines if line and line[0] != "#"]).split()
        at = draw.randrange(len(parts))
        cut = draw.randint(0, len(parts[at]))
        parts[at] = draw.choice(
            [draw.choice(words), parts[at][:cut] + draw.choice(odd) + parts[at][cut:], draw.choice(odd)]
        )
        with contextlib.suppress(InputError):
            steps = script.parse_text(" ".join(parts), "script")
            if (getattr(steps[0].command, "times", 0) or 0) < 10**6:
                ran += bool(trial(f"{board}\n{' '.join(parts)}").runs)
    return ran


def test_mangled_lines_never_crash():
    assert 0 < fuzz(seed=1, rounds=1500) < 1500
