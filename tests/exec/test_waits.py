"""Waits that have a range, and ticks, whose phase makes one. A GPIO call takes 20 ns."""

import subprocess

import pytest
from exec.host_kit import hosted
from exec.kit import MS, US, bare, main, reasons, run, widths
from support import LEDTWIN

pytestmark = pytest.mark.slow
LOW = "SET(1); ledtwin_delay(US); SET(0); %s SET(1);"
NAP = 'SLEEP(ledtwin_range("nap", %s, %s, %s));'
TICK = 'ledtwin_sleep_until(ledtwin_after_ticks("nap", 1, 100));'
DIM = 'ledtwin_line_set(ledtwin_line("6"), 1);'
POWER_UP = f'ledtwin_line_mode(ledtwin_line("6"), LEDTWIN_PUSH_PULL); %s SET(1); %s {DIM}'
BOOST = {"board": "BD6150MUV", "pins": "PWMPOW=5,PWMDRV=6"}  # PWMDRV must rise 1.5 ms after PWMPOW


def ranged(least, usual, most):
    return hosted(f'printf("once"); {LOW % (NAP % (least, usual, most))}')


@pytest.mark.parametrize(
    ("spans", "wanted"),
    [
        ((280, US, 100 * US - 20), None),
        ((279, US, US), ("t_lo.min", "nap at its short end")),
        ((US, US, 100 * US - 19), ("t_lo.max", "nap at its long end")),
        ((US, US, 2 * MS), ("t_lo.max", "nap")),  # both ends are legal widths
    ],
)
def test_a_width_is_judged_at_every_length_of_its_wait(capfd, spans, wanted):
    trial = run(ranged(*spans))
    assert widths(trial)[1] == US + 20
    assert capfd.readouterr().out == "once"
    assert [all(words in reason for words in wanted) for reason in reasons(trial)[:1]] == [True] * bool(
        wanted
    )


def test_the_ranges_of_two_waits_in_a_width_add_up():
    assert reasons(run(hosted(LOW % (2 * (NAP % ("US", "US", "49 * US")))))) == []
    assert "t_lo.max" in reasons(run(hosted(LOW % (2 * (NAP % ("US", "US", "51 * US")))), output=False))[0]


def test_what_fails_anyway_is_not_blamed_on_an_end():
    (only,) = run(ranged(150 * US, 200 * US, 250 * US)).runs
    assert "t_lo.max" in only.verdict.findings[0].rule


@pytest.mark.parametrize(
    "rest",
    [
        "while (ledtwin_clock() < began + 80 * US) {}",
        "ledtwin_delay(began + 80 * US - ledtwin_clock());",
        "ledtwin_sleep_until(began + 80 * US);",
    ],
)
def test_a_driver_that_makes_up_for_a_late_wait_passes(rest):
    """Summed, its low could be 80 + 69 µs."""
    body = f"uint64_t began = ledtwin_clock(); {NAP % ('US', 'US', '70 * US')} {rest}"
    assert reasons(run(hosted(LOW % body))) == []


def test_a_task_that_sleeps_until_a_flag_is_set_only_sleeps_fewer_times():
    top = "volatile int done; void end(void *unused) { done = !unused; }"
    body = f"alarm_at(0, end, 0, ledtwin_after(60 * US), 0); while (!done) {NAP % ('US', 'US', '20 * US')}"
    assert reasons(run(hosted(LOW % body, top))) == []


@pytest.mark.parametrize(("timer_least", "passes"), [("2900 * US", False), ("3600 * US", True)])
def test_a_late_task_meets_an_early_timer(timer_least, passes):
    """With both short or both long, the two are at least 1.9 ms apart."""
    top = f"void light(void *unused) {{ (void)unused; {DIM} }}"
    body = f"""ledtwin_line_mode(ledtwin_line("6"), LEDTWIN_PUSH_PULL);
        alarm_at(0, light, 0, ledtwin_after(ledtwin_range("timer", {timer_least}, 4 * MS, 4 * MS)), 0);
        {NAP % ("MS", "MS", "2 * MS")} SET(1); SLEEP(10 * MS);"""
    found = reasons(run(hosted(body, top), **BOOST))
    assert found == [] if passes else "after_pwmpow" in found[0] and "mixed ends" in found[0]


@pytest.mark.parametrize("first", ["", TICK])
def test_a_sleep_of_one_tick_can_be_almost_nothing(first):
    (reason,) = reasons(run(hosted(POWER_UP % (first, TICK)), **BOOST))
    assert "pwmdrv.after_pwmpow" in reason
    assert "nap at its short end" in reason


@pytest.mark.parametrize(
    "first",
    ["", "ledtwin_ticks(1000); ledtwin_delay(100 * US);", "ledtwin_delay(900 * US); ledtwin_ticks(1000);"],
)
@pytest.mark.parametrize(("ticks", "passes"), [(2, False), (3, True)])
def test_each_reading_of_the_ticks_may_come_late_in_one(first, ticks, passes):
    wait = f"for (uint64_t began = ledtwin_ticks(1000); ledtwin_ticks(1000) - began < {ticks};) {{}}"
    found = reasons(run(hosted(POWER_UP % (f"{first} ledtwin_delay(200 * US);", wait)), **BOOST))
    assert found == [] if passes else "the tick counter at its short end" in found[0]


def test_a_later_reading_takes_no_second_tick_from_an_earlier_one():
    """Three ticks are over 2 ms at any phase, whatever is read in between."""
    wait = """uint64_t began = ledtwin_ticks(1000); ledtwin_delay(1200 * US);
        ledtwin_line_mode(ledtwin_line("6"), LEDTWIN_INPUT); ledtwin_line_mode(ledtwin_line("6"), LEDTWIN_PUSH_PULL);
        while (ledtwin_ticks(1000) - began < 3) {}"""
    assert reasons(run(hosted(POWER_UP % ("ledtwin_delay(900 * US);", wait)), **BOOST)) == []


def test_two_ticks_in_a_row_are_a_whole_one_apart():
    assert reasons(run(hosted(POWER_UP % ("", TICK + TICK)), **BOOST)) == []


def test_a_loop_keeps_step_with_the_ticks():
    program = hosted(f"SET(1); for (;;) {{ {TICK} ledtwin_delay(US); SET(0); ledtwin_delay(US); SET(1); }}")
    lines = ["allow t_hi.max", "allow en.pwm", "expect step > 52", "expect step < 56"]
    assert reasons(run(program, span=105 * MS, after=lines)) == []


def test_a_pause_of_the_ticks_puts_off_a_sleeping_task(capfd):
    top = 'void nap(void *unused) { (void)unused; ledtwin_sleep_until(ledtwin_at_tick(3, 1000)); SAY("up"); }'
    body = """start(0, nap, 1); ledtwin_pause_ticks(1); ledtwin_delay(5 * MS); ledtwin_pause_ticks(0);
        printf("%d ", (int)ledtwin_ticks(1000)); SLEEP(5 * MS); SET(1);"""
    run(hosted(body, top))
    assert capfd.readouterr().out == "0 up@8000000 "


@pytest.mark.parametrize(("other", "rules"), [("2 * US", []), ("200 * US", ["host.unmodelled"])])
@pytest.mark.parametrize("order", ["", "!"])
def test_releases_that_differ_are_a_doubt_only_if_the_verdict_does(other, rules, order):
    body = f'ledtwin_delay({order}ledtwin_either("host.unmodelled", "Which?") ? {other} : US);'
    assert [reason.split()[1] for reason in reasons(run(hosted(LOW % body)))] == rules


@pytest.mark.parametrize(
    "call",
    [
        "usleep(200)",
        "poll(NULL, 0, 1)",
        "clock_nanosleep(CLOCK_MONOTONIC, 0, &(struct timespec){0, 5000}, NULL)",
    ],
)
def test_the_c_librarys_sleeps_are_virtual(call):
    top = "#include <poll.h>\n#include <time.h>\n#include <unistd.h>\n"
    wanted = {"u": 200 * US, "p": MS, "c": 5 * US}[call[0]]
    assert widths(run(hosted(LOW % f"{call};", top)))[1] == wanted + 20


def test_the_cxx_librarys_waits_are_virtual():
    top = """#include <condition_variable>
        #include <thread>
        using namespace std::chrono;
        std::mutex mutex; std::condition_variable never;"""
    waits = [
        "std::this_thread::sleep_for(microseconds(20));",
        "std::this_thread::sleep_until(steady_clock::now() + microseconds(30));",
        "for (auto end = system_clock::now() + microseconds(40); system_clock::now() < end;) {}",
        "std::unique_lock<std::mutex> lock(mutex); never.wait_for(lock, microseconds(50));",
    ]
    body = "".join(f"ledtwin_write(en, {1 - at % 2}); {wait}\n" for at, wait in enumerate([*waits, ""]))
    assert widths(run(bare(body, "c++", top))) == pytest.approx([20 * US, 30 * US, 40 * US, 50 * US], abs=200)


def test_an_esp32s_library_clocks_are_virtual():
    top = """#include <chrono>
        #include <sys/time.h>
        #include <driver/gpio.h>
        using namespace std::chrono;
        static long us() { timeval now; gettimeofday(&now, NULL); return now.tv_sec * 1000000 + now.tv_usec; }"""
    body = """gpio_set_direction(GPIO_NUM_5, GPIO_MODE_OUTPUT); gpio_set_level(GPIO_NUM_5, 1);
        for (long end = us() + 20; us() < end;) {}
        gpio_set_level(GPIO_NUM_5, 0);
        for (auto end = steady_clock::now() + microseconds(50); steady_clock::now() < end;) {}
        gpio_set_level(GPIO_NUM_5, 1);"""
    assert widths(run(main(body, "esp-idf", "c++", top))) == pytest.approx([20 * US, 50 * US], abs=US)


@pytest.mark.parametrize(
    ("script", "printed"),
    [
        ('echo y | READS=1 "$@"', "error t_lo.max"),
        ('(sleep 1; echo y) | READS=1 "$@"', "error t_lo.max"),
        ('echo y >input; READS=1 "$@" <input', "error t_lo.max"),
        ('echo kept | { "$@"; cat; }', "kept"),
    ],
    ids=["pipe", "slow pipe", "file", "unread"],
)
def test_input_is_kept_for_the_repeats_and_left_alone_if_unread(tmp_path, script, printed):
    """Only a run at the long end makes the long low."""
    body = f"""if (getenv("READS") && getchar() != 'y') return 1;
        {LOW % 'ledtwin_delay(ledtwin_range("choice", 0, 0, 1) ? 200 * US : US);'}"""
    program = hosted(body)
    command = ["sh", "-c", script, "sh", *LEDTWIN, "exec", "BD1754HFN", "--pin", "EN=5", "--", program]
    assert (
        printed in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120).stdout
    )


@pytest.mark.parametrize(("ms", "passes"), [(2, False), (3, True)])
def test_a_fine_clock_that_is_divided_down_has_a_phase_too(ms, passes):
    """Two of its milliseconds can be just over one, and PWMDRV must wait for 1.5."""
    body = f"""ledtwin_line_mode(ledtwin_line("6"), LEDTWIN_PUSH_PULL); (void)MILLIS; SET(1);
        for (uint64_t began = MILLIS; MILLIS - began < {ms};) {{}}
        ledtwin_line_set(ledtwin_line("6"), 1);"""
    found = reasons(run(hosted(body, "#define MILLIS (ledtwin_counter(1000000) / 1000)\n"), **BOOST))
    assert found == [] if passes else "after_pwmpow" in found[0] and "further on" in found[0]
