"""The source lines of a violation's edges, and the C API for unit tests."""

import pytest
from exec.host_kit import hosted
from exec.kit import MS, US, error, main, program_of, reasons, run

from ledtwin.clients.checks.results import Policy, Variation
from ledtwin.clients.hosts.native import program as native

pytestmark = pytest.mark.slow

PULSE = """
#line 6 "naive.c"
    SET(1); ledtwin_delay(US);
    SET(0);
    ledtwin_delay(%d);
    SET(1);
    ledtwin_delay(US); SET(0); ledtwin_delay(US); SET(1);
"""


@pytest.mark.parametrize("flags", [("-g",), ("-g", "-O2"), ("-g", "-no-pie")])
def test_a_violation_names_both_edges(flags):
    (reason,) = reasons(run(hosted(PULSE % 10, flags=flags)))
    assert reason.endswith("EN fell at naive.c:7 and rose at naive.c:9.")


def test_a_stall_has_its_place():
    trial = run(hosted(PULSE % US, flags=("-g",)), stall_ns=400 * US, stall_point=3)
    assert (trial.stall_place, trial.runs[0].sources[0].line) == ("naive.c:9", 9)


def test_a_pwm_is_placed_where_it_was_set():
    program = hosted('\n#line 3 "dim.c"\nledtwin_line_pwm(en, MS, US, 0);\nSLEEP(5 * MS);', flags=("-g",))
    trial = run(program, "PWMDRV=5", "BD6150MUV", before=["set PWMPOW 1", "wait 2ms"])
    assert "PWMDRV was given its PWM at dim.c:3" in reasons(trial)[0]


def test_only_a_failing_run_with_debug_information_is_repeated(monkeypatch):
    started, attempt = [], native.Process
    monkeypatch.setattr(native, "Process", lambda *a, **k: started.append(1) or attempt(*a, **k))
    run(hosted(PULSE % US, flags=("-g",)))
    stripped = hosted(PULSE % 10, flags=("-Wl,--strip-debug",))  # a sanitizer's own objects bring some
    assert any("Build with -g" in note for note in run(stripped).runs[0].notes)
    assert len(started) == 2


TESTS = r"""
#define TEST(name, body) ledtwin_test_begin(name); body; printf("%%s:%%.14s\n", name, ledtwin_test_end());
#define PULSE(low) ledtwin_write(en, 1); ledtwin_delay(1000); \
    ledtwin_write(en, 0); ledtwin_delay(low); ledtwin_write(en, 1)
    ledtwin_pin *en = ledtwin_pin_named("5"); (void)en;
    %s"""


def test_each_test_has_a_fresh_board_and_a_run_of_its_own(capfd):
    body = """
        TEST("short", PULSE(1); printf("%.14s,", ledtwin_test_result()))
        TEST("sound", ledtwin_expect("state", "off"); PULSE(1000); ledtwin_expect("step", "63"))
        TEST("claimed", PULSE(1); ledtwin_claim("t_lo.min"))
        TEST("allowed", ledtwin_allow("t_lo.min"); PULSE(1))
        TEST("unclaimed", ledtwin_claim("t_lo.min"))
        TEST("asserted", ledtwin_test_fail("1 is not 2"))
        return 3;"""
    trial = run(main(TESTS % body))
    assert trial.errors == ()
    verdicts = {each.name: bool(each.reasons(Policy())) for each in trial.runs}
    assert list(verdicts) == ["short", "sound", "claimed", "allowed", "unclaimed", "asserted"]
    assert [name for name, fails in verdicts.items() if fails] == ["short", "unclaimed", "asserted"]
    printed = capfd.readouterr().out.splitlines()
    assert printed[:4] == ["error t_lo.min,short:error t_lo.min", "sound:", "claimed:", "allowed:"]


@pytest.mark.parametrize(
    ("body", "why"),
    [
        ('TEST("a", PULSE(1000)) return 1;', "exited with status 1"),
        ('TEST("a", (void)0)', "pin.idle"),
        ('PULSE(1); TEST("a", PULSE(1000))', "t_lo.min"),
    ],
)
def test_what_fails_outside_every_test_still_fails(body, why):
    trial = run(main(TESTS % body))
    assert trial.errors == ()
    assert [why in reason for reason in reasons(trial)] == [True]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('TEST("a", ledtwin_delay(2000000))', "stopped by --for in the test a"),
        ('TEST("a", exit(0))', "exited in the test a"),
        ('TEST("a", abort())', "SIGABRT"),
        ('TEST("a", ledtwin_test_begin("b"))', "began before a had ended"),
        ("ledtwin_test_end();", "had not begun"),
    ],
)
def test_a_test_with_no_end_is_no_pass(body, cause):
    assert cause in error(run(main(TESTS % body), span=MS))


def test_a_tests_alarms_tasks_and_pins_end_with_it():
    top = "void blink(void *unused) { (void)unused; for (;;) SLEEP(US), SET(!en->latch); }"
    body = """
        ledtwin_test_begin("a"); ledtwin_allow("en.pwm"); ledtwin_line_mode(en, LEDTWIN_PUSH_PULL);
        start(0, blink, 1); SLEEP(10 * US); ledtwin_test_end();
        ledtwin_test_begin("b"); SET(1); SLEEP(10 * US); ledtwin_expect("EN.rises", "0"); ledtwin_test_end();"""
    trial = program_of(hosted(body, top)).check(Variation())
    assert ([each.name for each in trial.runs], reasons(trial)) == (["a", "b"], [])


def test_assertions_do_not_count_where_expectations_do_not():
    program = main(TESTS % 'TEST("a", PULSE(1000); ledtwin_test_fail("t.c:9: no")) return 1;')
    assert (
        reasons(run(program)),
        program_of(program).check(Variation(at=((0, "mark"),))).reasons(Policy()),
    ) == (["t.c:9: no"], [])
