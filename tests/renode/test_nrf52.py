"""Where Renode's own nRF52840 is kinder than its specification, or wrong."""

import pytest
from exec.kit import US, edges, widths
from renode.kit import FAULT, ON, PWM, notes, warnings

pytestmark = pytest.mark.slow

TOGGLING = "GPIOTE(0x514) = 3 | 5 << 8 | 3 << 16 | 1 << 20;"  # channel 1 has EN, high at first


@pytest.fixture
def run(workshop):
    return lambda main, **options: workshop.run(main, mcu="nrf52840", **options)


def test_a_pin_keeps_its_level_while_it_is_an_input(run):
    trial = run(ON + "P0(0x51C) = 1 << 5; wait_us(10); P0(0x504) |= 1; en_output();")
    assert len(edges(trial)) == 3


@pytest.mark.parametrize(("setup", "changes"), [("", 2), ("AT(0x50000A14) = 0;", 1)], ids=["off", "on"])
def test_a_pin_reads_low_unless_its_input_buffer_is_on(run, setup, changes):
    main = ON + setup + "if (!(AT(0x50000810) & 1 << 5)) CLEAR = EN_CLEAR;"
    assert len(edges(run(main, board="BD6150MUV", pins="PWMPOW={EN},FAILFLAG={FLAG}"), "PWMPOW")) == changes


def test_sensing_sets_the_latch_and_interrupts(workshop):
    top = "void pin_handler(void) { GPIOTE(0x17C) = 0; if (AT(0x50000820) == 1 << 5) CLEAR = EN_CLEAR; }"
    main = (
        ON + "AT(0x50000A14) = 3 << 16; GPIOTE(0x304) = 1u << 31; NVIC_ISER = 1 << 6; start_pwm(1000, 1000);"
    )
    assert len(edges(workshop.run(main, top, "nrf52840", **FAULT), "PWMPOW")) == 2


def test_a_timer_counts_microseconds_in_16_bits_at_first(run):
    main = """AT(0x40008540) = 0x10064; AT(0x40008000) = 1; CLEAR = EN_CLEAR;
              while (!AT(0x40008140)) {} SET = EN_SET;"""
    assert widths(run(ON + main))[1] == pytest.approx(100 * US, abs=US // 4)


def test_a_task_that_the_cpu_triggers_can_be_stalled(run):
    trial = run(TOGGLING + "wait_us(5); GPIOTE(0x64) = 1; SET = EN_SET; wait_us(5); GPIOTE(4) = 1;")
    assert widths(trial) == pytest.approx([5 * US] * 2, abs=US // 2)
    assert trial.stall_points == 3


@pytest.mark.parametrize("rest", ["", "wait_us(200);"], ids=["asleep", "busy"])
def test_a_timer_toggles_a_pin_through_the_ppi(run, rest):
    main = """AT(0x4001F510) = 0x40008140; AT(0x4001F514) = 0x40006004; AT(0x4001F504) = 1;
              AT(0x40008540) = 10; AT(0x40008200) = 1; AT(0x40008000) = 1;"""
    trial = run(TOGGLING + main + rest, span="100us")
    assert widths(trial)[1:7] == [10 * US] * 6
    assert trial.stall_points == 1


def test_an_rtc_keeps_its_duty_when_it_is_stopped_and_started(run):
    """Its compares are 3 and 32. A clear takes a clock of its own, so a period is 33 clocks of 30.518 µs."""
    routes = """AT(0x4001F510) = 0x40024140; AT(0x4001F518) = 0x40024144; AT(0x4001F914) = 0x40024008;
    AT(0x4001F514) = AT(0x4001F51C) = 0x40006004; AT(0x4001F504) = 3;
    AT(0x40024540) = 3; AT(0x40024544) = 32; AT(0x40024340) = 3 << 16; AT(0x40024000) = 1;"""
    again = (
        "wait_us(1500); AT(0x40024004) = 1; wait_us(50); GPIOTE(0x34) = AT(0x40024008) = AT(0x40024000) = 1;"
    )
    found = widths(run(TOGGLING + routes + again, span="5ms"))
    assert sorted(found[-2:]) == pytest.approx([4e9 / 32768, 29e9 / 32768], abs=1)


def test_renodes_warnings_count_once_the_pin_depends_on_that_peripheral(run):
    unmodelled = "GPIOTE(0xFF0) = 1;"
    assert "did with gpiote" in notes(run(ON + unmodelled))
    assert "host.register: gpiote: Unhandled write to offset 0xFF0" in warnings(run(TOGGLING + unmodelled))


def test_a_pwm_sequence_in_flash_is_refused(run):
    trial = run(ON + "start_pwm(1000, 250); PWM0(0x520) = 0x100; PWM0(0x008) = 1;", **PWM)
    assert "not in RAM" in trial.errors[0]
