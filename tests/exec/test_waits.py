"""Waits that have a range, and loops that take no time."""

import subprocess

import pytest
from building import CFLAGS
from exec.host_kit import hosted
from exec.kit import MS, US, build, edges, error, main, reasons, run, widths
from support import LEDTWIN

LOW = "SET(1); ledtwin_delay(US); SET(0); %s SET(1);"
TICK = 'ledtwin_sleep_until(ledtwin_after_ticks("nap", 1, 100));'
POWER_UP = """struct ledtwin_line *dim = ledtwin_line("6"); ledtwin_line_mode(dim, LEDTWIN_PUSH_PULL);
              %s SET(1); %s ledtwin_line_set(dim, 1);"""
BOOST = {"board": "BD6150MUV", "pins": "PWMPOW=5,PWMDRV=6"}


def ranged(least, usual, most):
    return hosted(f'printf("once"); {LOW % f"""SLEEP(ledtwin_range("nap", {least}, {usual}, {most}));"""}')


@pytest.mark.parametrize(
    ("spans", "wanted"),
    [
        ((280, US, 100 * US - 20), None),
        ((279, US, US), ("t_lo.min", "nap at its short end")),
        ((US, US, 100 * US - 19), ("t_lo.max", "nap at its long end")),
        ((US, US, 2 * MS), ("ends on at step 64, but otherwise on at step 63", "nap at its long end")),
    ],
)
def test_a_failure_names_the_end_that_broke_it(capfd, spans, wanted):
    trial = run(ranged(*spans))
    assert widths(trial)[1] == US + 20
    assert capfd.readouterr().out == "once"
    assert [all(words in reason for words in wanted) for reason in reasons(trial)[:1]] == (
        [True] if wanted else []
    )


def test_what_fails_anyway_is_not_blamed_on_an_end():
    assert len(run(ranged(150 * US, 200 * US, 250 * US)).runs) == 1


@pytest.mark.parametrize("first", ["", TICK])
def test_a_sleep_of_one_tick_can_be_almost_nothing(first):
    (reason,) = reasons(run(hosted(POWER_UP % (first, TICK)), **BOOST))
    assert "pwmdrv.after_pwmpow" in reason
    assert "nap at its short end" in reason


def test_waiting_for_the_tick_counter_can_be_too():
    wait = "for (uint64_t began = ledtwin_ticks(100); ledtwin_ticks(100) == began;) ledtwin_delay(US);"
    (reason,) = reasons(run(hosted(POWER_UP % ("", wait)), **BOOST))
    assert "the tick counter at its short end" in reason


def test_two_ticks_in_a_row_are_a_whole_one_apart():
    assert reasons(run(hosted(POWER_UP % ("", TICK + TICK)), **BOOST)) == []


def test_a_loop_keeps_step_with_the_ticks():
    program = hosted(f"SET(1); for (;;) {{ {TICK} ledtwin_delay(US); SET(0); ledtwin_delay(US); SET(1); }}")
    lines = ["allow t_hi.max", "expect step > 52", "expect step < 56"]
    assert reasons(run(program, span=105 * MS, after=lines)) == []


@pytest.mark.parametrize("from_file", [True, False])
def test_input_is_given_again_or_the_report_says_that_it_was_not(tmp_path, from_file):
    program = hosted(
        "if (getchar() != 'y') { return 1; }" + LOW % 'SLEEP(ledtwin_range("nap", US, US, 200 * US));'
    )
    (tmp_path / "input").write_text("y")
    with open(tmp_path / "input") as file:
        given = {"stdin": file} if from_file else {"input": "y"}
        command = [*LEDTWIN, "exec", "BD1754HFN", "--pin", "EN=5", "--", program]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120, **given)
    assert (done.returncode, "not tried at both ends" in done.stdout) == (
        (1, False) if from_file else (0, True)
    )


COUNTED = "for (volatile int i = 0; i < 50; i++) {}"


@pytest.mark.parametrize(
    ("loop", "flags"),
    [
        (COUNTED, ()),
        (COUNTED, ("-O2",)),
        ("static volatile int left = 1000000; while (left--) {}", ("-O2",)),
        ('for (int i = 0; i < 1000000; i++) __asm__ volatile("nop");', ("-O2",)),
        ("for (int i = 0; i < 50; i++) ledtwin_delay(14);", ()),
    ],
)
def test_a_counted_loop_in_a_pulse_is_a_warning_and_no_wait(loop, flags):
    trial = run(hosted(LOW % f"ledtwin_delay(US); {loop}", flags=flags), span=MS)
    (reason,) = reasons(trial)
    assert reason.startswith("warning host.delay_loop")
    assert widths(trial)[1] < 2 * US


def test_a_counter_on_the_heap_is_seen_or_the_report_says_that_it_was_not():
    loop = "volatile int *left = malloc(sizeof *left); for (*left = 1000000; *left; --*left) {}"
    trial = run(hosted(LOW % f"ledtwin_delay(US); {loop}", flags=("-O2",)), span=MS)
    if any("address" in flag for flag in CFLAGS):  # that sanitizer has a malloc of its own
        assert any("a counter on the heap is not seen" in note for note in trial.runs[0].notes)
    else:
        assert [reason.split()[1] for reason in reasons(trial)] == ["host.delay_loop"]


def test_the_warning_names_the_loops_line():
    program = hosted(LOW % f'\n#line 77 "light.c"\nledtwin_delay(US); {COUNTED}\n', flags=("-g",))
    assert "A loop at light.c:77 ran while EN was low for 1.02 µs" in reasons(run(program))[0]


@pytest.mark.parametrize(
    "body",
    [
        f"{COUNTED} {LOW % 'ledtwin_delay(US);'} {COUNTED}",
        LOW % f"{COUNTED} ledtwin_delay(2 * MS);",
        LOW % "for (int i = 0; i < 50; i++) ledtwin_delay(100);",
        LOW % "alarm_at(0, end, 0, ledtwin_after(5 * US), 0); while (!done) {}",
    ],
    ids=["outside", "in a reset", "of delays", "for an interrupt"],
)
def test_other_loops_are_no_warning(body):
    top = "volatile int done; void end(void *unused) { done = !unused; }"
    assert reasons(run(hosted(body, top))) == []


UNWATCHED = ("-fno-sanitize-coverage=trace-pc",)


def test_a_build_that_hides_its_loops_is_told_so():
    for flags, told in (((), False), (UNWATCHED, True)):
        notes = run(hosted("SET(1);", flags=flags)).runs[0].notes
        assert any("cflags" in note for note in notes) == told


def test_a_function_that_nothing_defines_matters_only_if_it_is_called():
    body = 'SET(1); if (getenv("LEDTWIN_FOR_NS")) settings_save();'
    program = hosted(body, "void settings_save(void);")
    assert edges(run(program)) == [40]
    assert "not modelled: settings_save" in error(run(program, span=MS))


@pytest.mark.parametrize("flags", [(), UNWATCHED])
def test_long_work_on_large_data_is_no_waiting_loop(flags):
    """To compare so much data takes longer than the time between two samples."""
    top = "volatile unsigned char frame[64 << 20];"
    body = "for (size_t i = 0; i < sizeof frame; i += 4) { frame[i]++; } SET(1);"
    assert edges(run(hosted(body, top, flags))) == [40]


def test_a_loop_of_nops_is_a_delay_loop_at_a_slow_clock_too():
    """400 nops are 50 µs at 8 MHz, but the loop takes at least four cycles a turn, and the chip allows 100 µs."""
    source = """int main(void) {
        LL_Init1msTick(8000000); __HAL_RCC_GPIOA_CLK_ENABLE(); GPIOA->MODER |= 1 << 10;
        GPIOA->BSRR = 1 << 5; __NOP(); GPIOA->BSRR = 1 << 21;
        for (int i = 0; i < 400; i++) __NOP();
        GPIOA->BSRR = 1 << 5; return 0; }"""
    program = build(source, "stm32", defines=("-DLEDTWIN_CORE_HZ=8000000",))
    assert "host.delay_loop" in " ".join(reasons(run(program, "EN=PA5")))


def test_a_counted_loop_of_cpu_relax_is_a_delay_loop():
    body = """struct gpio_desc *en = gpiod_get(NULL, "enable", GPIOD_OUT_HIGH); udelay(1); gpiod_set_value(en, 0);
        for (int i = 0; i < 500; i++) cpu_relax();
        gpiod_set_value(en, 1);"""
    assert "host.delay_loop" in " ".join(reasons(run(main(body, "linux"), "EN=enable")))


def test_a_counted_loop_of_an_unos_yield_is_a_delay_loop():
    source = """void setup() { pinMode(5, OUTPUT); digitalWrite(5, HIGH); digitalWrite(5, LOW);
        for (int i = 0; i < 25; i++) yield();
        digitalWrite(5, HIGH); }
        void loop() {}"""
    assert "host.delay_loop" in " ".join(reasons(run(build(source, "arduino", "c++"), "EN=5", span=MS)))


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


@pytest.mark.parametrize(("ms", "passes"), [(2, False), (3, True)])
def test_zephyrs_uptime_may_be_read_late_in_its_millisecond(ms, passes):
    """BD6150MUV needs 1.5 ms, and a count of 2 may take just over 1."""
    body = f"""static const struct gpio_dt_spec power = GPIO_DT_SPEC_GET(light, power_gpios);
        static const struct gpio_dt_spec dim = GPIO_DT_SPEC_GET(light, dim_gpios);
        gpio_pin_configure_dt(&power, GPIO_OUTPUT_ACTIVE);
        for (int64_t began = k_uptime_get(); k_uptime_get() - began < {ms};) {{}}
        gpio_pin_configure_dt(&dim, GPIO_OUTPUT_ACTIVE);"""
    found = reasons(run(main(body, "zephyr"), "PWMPOW=power,PWMDRV=dim", "BD6150MUV"))
    assert found == [] if passes else "after_pwmpow" in found[0]
