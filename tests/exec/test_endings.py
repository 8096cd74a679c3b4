"""Runs that give no pass for want of grounds, and what reaches the host from outside."""

import subprocess

import pytest
from building import SANITIZED
from exec.host_kit import hosted
from exec.kit import MS, US, bare, edges, error, main, program_of, reasons, run
from support import LEDTWIN

from ledtwin.clients.checks.explore.calls import INIT, Call, CallTime
from ledtwin.clients.checks.results import SWEPT, Policy, Variation

pytestmark = pytest.mark.slow


@pytest.mark.skipif(SANITIZED, reason="a sanitizer reports the crash itself")
@pytest.mark.parametrize(
    ("crash", "signal"),
    [("abort();", "SIGABRT"), ("*(volatile int *)8 = 0;", "SIGSEGV"), ("down(1);", "SIGSEGV")],
    ids=["abort", "pointer", "stack"],
)
def test_a_crash_names_its_line(crash, signal):
    top = """#line 7 "light.c"
        int down(int n) { volatile char room[4096] = {1}; return n ? down(n + 1) + *room : 0; }"""
    program = main(f'ledtwin_delay(1);\n#line 7 "light.c"\n{crash}', top=top)
    assert error(run(program)).endswith("at light.c:7")
    assert signal in error(run(program))


def test_a_kill_is_this_computers_trouble():
    trial = run(bare("ledtwin_write(en, 1); raise(SIGKILL);"))
    assert (trial.machine_trouble, trial.result(Policy())) == (True, "unsure")


def test_an_expectation_that_for_keeps_from_running_is_a_doubt():
    body = """ledtwin_write(en, 1); ledtwin_expect("step", "64"); ledtwin_delay(2000000);
#line 9 "late.c"
        for (;;) { ledtwin_expect("state", "on"); ledtwin_delay(1000000); }"""
    (reason,) = reasons(run(bare(body), span=MS))
    assert "doubt host.unreached" in reason
    assert "late.c:9" in reason
    assert reasons(run(bare(body), span=5 * MS)) == []


def test_a_long_time_out_still_comes_beside_a_timer_that_never_stops():
    top = "void off(void *unused) { (void)unused; SET(0); }"
    body = "SET(1); alarm_at(0, NULL, 0, MS, MS); alarm_at(1, off, 0, 60000 * MS, 0); ledtwin_halt();"
    assert edges(run(hosted(body, top))) == [40, 60_000 * MS + 20]


TESTS = """
#define TEST(name, body) ledtwin_test_begin(name); ledtwin_write(en, 1); ledtwin_delay(1000); body; ledtwin_test_end();
#define PULSE ledtwin_write(en, 0); ledtwin_delay(1000); ledtwin_write(en, 1)
"""


def test_a_suite_that_skips_every_test_is_no_pass():
    skipped = 'TEST("a", ledtwin_test_skip("later"))'
    assert "skipped every test" in error(run(bare(TESTS + skipped)))
    assert reasons(run(bare(f'{TESTS}{skipped} TEST("b", PULSE)'))) == []


def test_a_swept_stall_runs_no_test_after_its_own():
    program = program_of(bare(f'{TESTS} TEST("a", PULSE) TEST("b", PULSE) abort();'))
    stalls = [Variation(stall_ns=200 * US, stall_point=point) for point in (0, 2, 3, 5)]
    trials = list(program.check_stalls(stalls, SWEPT))
    found = [([run.name for run in trial.runs], trial.result(Policy())) for trial in trials]
    assert found == [(["a"], "pass"), (["a"], "fail"), (["b"], "pass"), (["b"], "fail")]
    assert trials == [program.check(each, SWEPT) for each in stalls]


def test_unitys_last_line_waits_for_the_runs_that_follow(tmp_path):
    """The run at the long end leaves a file, which must be there by the time that the line is."""
    body = r"""SET(1); printf("first\n1 Tests 0 Failures 0 Ignored \nOK\n"); fflush(stdout);
        if (ledtwin_range("choice", 0, 0, 1)) return system("sleep 0.5; touch repeated");"""
    command = [*LEDTWIN, "exec", "BD1754HFN", "--pin", "EN=5", "--", hosted(body)]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        seen = [(line.strip(), (tmp_path / "repeated").exists()) for line in process.stdout]
    assert seen[1:3] == [("1 Tests 0 Failures 0 Ignored", True), ("OK", True)]
    assert (seen[0][0], seen[-1][0][:4]) == ("first", "PASS")


def test_a_crash_in_a_call_is_a_failure_with_its_times():
    body = """ledtwin_tell_call(0, 0); SET(1); ledtwin_tell_call(0, 1);
        ledtwin_delay(US); ledtwin_tell_call(1, 0); abort();"""
    trial = run(hosted(body), calls=(Call(INIT), Call(INIT)))
    assert (trial.errors, trial.runs[0].call_times) == ((), (CallTime(20, 40), CallTime(1040, None)))
    assert "SIGABRT" in trial.runs[0].failures[0].message


SUPPLY = 'struct ledtwin_line *vin = ledtwin_line("vin"); ledtwin_line_mode(vin, LEDTWIN_PUSH_PULL);'


def test_a_pin_switches_a_supply_in_200_us(capfd):
    say = 'printf("%g ", ledtwin_reading("VIN")); ledtwin_delay(100 * US);'
    body = f"{SUPPLY} {say} ledtwin_line_set(vin, 1); {3 * say} ledtwin_delay(MS); SET(1);"
    assert reasons(run(hosted(body), "VIN=vin,EN=5", after=["expect step 64"])) == []
    assert capfd.readouterr().out == "0 0 1.8 3.6 "


def test_a_supply_that_is_switched_too_late_or_never_fails():
    assert (
        "t_vinon"
        in reasons(
            run(
                hosted(f"{SUPPLY} ledtwin_line_set(vin, 1); ledtwin_delay(190 * US); SET(1);"), "VIN=vin,EN=5"
            )
        )[0]
    )
    assert "never switched it on" in " ".join(reasons(run(hosted("SET(1);"), "VIN=vin,EN=5")))


LISTENS = """
    static struct ledtwin_irq irq = {.handler = pressed};
    ledtwin_platform.received = received;
    ledtwin_line_pull(ledtwin_line("3"), LEDTWIN_PULL_UP);
    ledtwin_line_interrupt(ledtwin_line("3"), LEDTWIN_FALLING, &irq);
    ledtwin_halt();"""
HANDLERS = """void pressed(void *unused) { (void)unused; SET(1); }
    void received(const char *text, size_t size) { printf("%.*s", (int)size, text); SAY(""); }"""


def test_lines_reach_the_hosts_uart_and_pins_on_their_nanosecond(capfd):
    trial = run(hosted(LISTENS, HANDLERS), at=[(5 * MS, "host 3 0"), (MS, "uart 4 8"), (MS, "uart")])
    assert (edges(trial), reasons(trial)) == ([5 * MS + 20], [])
    assert capfd.readouterr().out == "4 8\n@1000000 \n@1000000 "


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ((US, "host 4 0"), "host.unread_input"),
        ((US, "host 5 0"), "two drivers on one net"),
        ((US, "uart 48"), "not modelled: input on a UART"),
        ((5 * MS, "host 4 0"), "so it never got that"),
    ],
)
def test_a_line_that_the_host_cannot_have_taken_is_no_pass(line, why):
    assert why in " ".join(reasons(run(hosted("SET(1); ledtwin_delay(MS);"), at=[line])))


@pytest.mark.parametrize(
    ("board", "pins", "period", "rule"),
    [
        ("BD1601MUV", "EN=5", 2 * MS, "en.pwm"),  # 129 rises take 256 ms
        ("BD6150MUV", "PWMDRV=5", 50 * MS, "pwmdrv.period_max"),
        ("BD6150MUV", "PWMDRV=5", 10 * MS, None),
    ],
)
def test_a_pwm_that_is_left_running_is_judged_in_full(board, pins, period, rule):
    program = bare(
        f'ledtwin_pwm(en, {period}, {period} - 50000); if (getenv("LEDTWIN_FOR_NS")) ledtwin_halt();'
    )
    before = ["set PWMPOW 1", "wait 2ms"] if "DRV" in pins else []
    exited = reasons(run(program, pins, board, before=before, settle=20 * MS))
    stopped = reasons(run(program, pins, board, before=before, span=20 * MS))
    assert [each.split()[:2] for each in exited] == [["error", rule]] * bool(rule)
    assert [each.startswith("doubt host.cut_short") and rule in each for each in stopped] == [True] * bool(
        rule
    )


@pytest.mark.parametrize(("pulses", "is_a_pwm"), [(64, False), (128, False), (129, True)])
def test_a_train_of_pulses_that_is_cut_short_is_followed_to_its_end(pulses, is_a_pwm):
    """More than 128 rises are a PWM. The run is stopped after 10."""
    pulse = "ledtwin_write(en, 1); ledtwin_delay(2000000); ledtwin_write(en, 0); ledtwin_delay(50000);"
    program = bare(f"for (int n = 0; n < {pulses}; n++) {{ {pulse} }} ledtwin_halt();")
    found = reasons(run(program, "EN=5", "BD1601MUV", span=20 * MS))
    assert ["goes on and breaks en.pwm" in each for each in found] == [True] * is_a_pwm


@pytest.mark.parametrize(("pull", "found"), [("down", ["host.pull_only"]), ("up", [])])
def test_an_open_drain_needs_the_boards_pull_up(pull, found, tmp_path):
    (board := tmp_path / "b.toml").write_text(
        f'format = 1\n[chips.U1]\npart = "BD1601MUV"\n[nets.EN]\npull = "{pull}"'
    )
    body = "en->pull_up = 1; ledtwin_line_mode(en, LEDTWIN_OPEN_DRAIN); SLEEP(MS); SET(1); SLEEP(MS); SET(0);"
    trial = run(hosted(body), board=str(board), before=["set EN 0"])
    assert [each.split()[1] for each in reasons(trial)] == found


@pytest.mark.parametrize(("masked", "heard"), [(0, ("FAILFLAG",)), (1, ())])
def test_a_fall_is_seen_only_if_its_handler_runs(masked, heard):
    body = f"""static struct ledtwin_irq irq; ledtwin_line_interrupt(ledtwin_line("7"), LEDTWIN_FALLING, &irq);
        SET(1); ledtwin_mask({masked}); ledtwin_delay(30 * MS);"""
    at = [(2 * MS, "set PWMDRV 1"), (20 * MS, "fault open LED3")]
    assert run(hosted(body), "PWMPOW=5,FAILFLAG=7", "BD6150MUV", at=at).runs[0].setup.heard == heard
