"""Where Renode's own STM32 is kinder than RM0090, or wrong."""

import pytest
from exec.kit import US, edges, widths
from renode.kit import ON, PWM, notes, reasons, warnings

from ledtwin.clients.checks.results import Variation

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "setup",
    ["RCC(AHB1ENR) = 1;", "en_output(); PORT_A(OTYPER) = 1 << 5;"],
    ids=["an input", "an open drain"],
)
def test_a_pin_that_cannot_drive_high_does_not(workshop, setup):
    trial = workshop.run(setup + "SET = EN_SET;")
    assert edges(trial) == []
    assert "pin.idle" in warnings(trial)


def test_a_port_needs_its_clock(workshop):
    trial = workshop.run("PORT_A(MODER) |= 1 << 10; SET = EN_SET;")
    assert edges(trial) == []
    assert "host.clock_off: The firmware used gpioPortA" in warnings(trial)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("TIM3(CCER) |= 2; wait_us(150);", {25, 75}),
        ("TIM3(PSC) = 31;", {50, 150}),
        ("RCC(CFGR) = 5 << 10; TIM3(EGR) = 1;", {50, 150}),
        ("TIM3(CR1) = 0; TIM3(CR1) = 0x21; TIM3(ARR) = 100;", {50, 150}),
        ("TIM3(CR1) |= 0x10;", {26, 74}),
    ],
    ids=["inverted", "prescaler", "bus divided by 4", "centred", "down"],
)
def test_timer_settings(workshop, change, expected):
    trial = workshop.run(ON + "start_pwm(100, 25);" + change, **PWM)
    assert set(widths(trial, "PWMDRV")[-4:]) == {n * US for n in expected}
    if "CCER" in change:
        first = edges(trial, "PWMDRV")
        assert widths(trial, "PWMDRV")[-1 if len(first) % 2 == 0 else -2] == 75 * US


def test_a_counter_can_miss_its_top(workshop):
    trial = workshop.run(ON + "start_pwm(4000, 400); wait_us(3000); TIM3(ARR) = 999;", span="69ms", **PWM)
    assert widths(trial, "PWMDRV")[1:4] == [(65_536 - 400) * US, 400 * US, 600 * US]


def test_one_pulse_and_its_interrupt(workshop):
    top = "void timer_handler(void) { TIM3(SR) = 0; CLEAR = EN_CLEAR; }"
    main = (
        ON
        + "start_pwm(100, 25); TIM3(CCMR1) = 0x78; TIM3(CR1) |= 8; TIM3(SR) = 0; TIM3(DIER) = 1; NVIC_ISER = 1 << 29;"
    )
    trial = workshop.run(main, top, **PWM)
    *_, rose, fell = edges(trial, "PWMDRV")
    assert fell - rose == 75 * US
    assert 0 < edges(trial, "PWMPOW")[1] - fell < US


def test_unmodelled_registers_warn_only_on_mapped_peripherals(workshop):
    main = ON + "start_pwm(1000, 250); TIM3(SMCR) = 6; AT(0x40005400) = 2; AT(0x40012008) = 1;"
    trial = workshop.run(main, **PWM)
    assert warnings(trial) == (
        "host.register: timer3: Bits 0x6 at offset 0x8 are not modelled: a slave mode or an external clock."
    )
    assert "did with i2c1" in notes(trial)
    assert "nothing at 0x40012008" in notes(trial)


def test_a_clock_that_the_firmware_did_not_set_is_doubted(workshop):
    assert "set its clock to 16 MHz, but it was run at 84 MHz" in warnings(
        workshop.run(ON, cpu_clock="84MHz")
    )
    pll = "RCC(4) = 16 | 336 << 6 | 1 << 16; RCC(CFGR) = 2;"  # 16 MHz / 16 * 336 / 4
    assert reasons(workshop.run(pll + ON, cpu_clock="84MHz")) == ""


def test_driving_a_chips_output_is_refused(workshop):
    trial = workshop.run(
        ON + "PORT_B(MODER) |= 1 << 10;", board="BD6150MUV", pins="PWMPOW={EN},FAILFLAG={FLAG}"
    )
    assert "two drivers on one net" in trial.errors[0]


def test_a_timers_pin_is_left_to_its_pull_until_the_channel_is_on(workshop):
    main = ON + "PORT_A(PUPDR) |= 1 << 12; PORT_A(AFRL) = 2 << 24; PORT_A(MODER) |= 2 << 12;"
    assert len(edges(workshop.run(main, **PWM), "PWMDRV")) == 1


def test_a_stock_platforms_timer_follows_the_clock_and_a_users_is_doubted(workshop, tmp_path):
    """The stock F412 amends its timers to 50 MHz."""
    main = ON + "start_pwm(100, 25);"
    assert set(widths(workshop.run(main, renode="stm32f412", **PWM), "PWMDRV")[-4:]) == {25 * US, 75 * US}
    (path := tmp_path / "own.repl").write_text(
        'using "platforms/cpus/stm32f4.repl"\ntimer3:\n    frequency: 8000000\n'
    )
    trial = workshop.run(main, renode=str(path), **PWM)
    assert set(widths(trial, "PWMDRV")[-4:]) == {50 * US, 150 * US}
    assert "runs timer3 at 8 MHz, where the firmware's settings give 16 MHz" in warnings(trial)


def test_an_f1_keeps_a_level_that_is_written_before_its_pin_is_an_output(workshop):
    trial = workshop.run("set_mode(5, 4); SET = EN_SET; wait_us(100); en_output();", mcu="stm32f103")
    assert edges(trial) == [pytest.approx(105 * US, abs=5 * US)]


def test_an_f1s_remap_takes_a_timer_from_its_pin(workshop):
    trial = workshop.run(ON + "AFIO(MAPR) = 2 << 10; start_pwm(100, 25);", mcu="stm32f103", **PWM)
    assert edges(trial, "PWMDRV") == []


def test_an_f1s_pll_and_bus_divider(workshop):
    """8 MHz / 2 * 16 is 64 MHz. APB1 has a quarter of that, and its timers twice as much: 4 counts a µs here.

    The PLL is switched on by its bit-band alias, as in ST's HAL.
    """
    pll = """RCC(CFGR) = 14 << 18 | 5 << 8; AT(0x42420060) = 1; while (!(RCC(CR) & 1 << 25)) {}
             RCC(CFGR) |= 2; while ((RCC(CFGR) & 12) != 8) {}"""
    trial = workshop.run(pll + ON + "start_pwm(400, 100);", mcu="stm32f103", cpu_clock="64MHz", **PWM)
    assert set(widths(trial, "PWMDRV")[-4:]) == {25 * US, 75 * US}
    assert "host." not in warnings(trial)


def test_a_compare_above_the_top_sets_its_flag_at_the_overflow(workshop):
    main = "en_output(); start_pwm(100, 200); TIM3(SR) = 0; while (!(TIM3(SR) & 2)) {} SET = EN_SET;"
    assert 100 * US < edges(workshop.run(main))[0] < 110 * US


def test_a_dead_time_is_doubted_whichever_register_is_written_last(workshop):
    tim1 = "RCC(APB2ENR) |= 1; PORT_A(0x24) = 1; PORT_A(MODER) |= 2 << 16; AT(0x40010020) = 5; AT(0x40010044) = 96;"
    assert "dead time" in warnings(workshop.run(ON + tim1, pins="EN=gpioPortA.8"))


def test_a_bus_is_doubted_only_within_a_width_that_has_a_maximum(workshop):
    send = "AT(0x4001300C) = 1;"
    pulse = "en_output(); {} SET = EN_SET; wait_us(2); CLEAR = EN_CLEAR; {} wait_us(2); SET = EN_SET; {}"
    assert warnings(workshop.run(pulse.format(send, "", send))) == ""
    assert "host.unmodelled: The firmware used spi1" in warnings(workshop.run(pulse.format("", send, "")))


@pytest.mark.parametrize(("choices", "is_free"), [([], False), ([1], False), ([2, 7], True)])
def test_jtag_holds_pb3_of_an_f1(workshop, choices, is_free):
    main = "en_output(); AT(0x40010C00) = 0x44443444; AT(0x40010C10) = 1 << 3;"
    main += "".join(f"AFIO(MAPR) = {choice} << 24;" for choice in choices)
    trial = workshop.run(main, mcu="stm32f103", pins="EN=gpioPortB.3")
    assert (len(edges(trial)), "host.debug_pin" in warnings(trial)) == (is_free, not is_free)


@pytest.mark.parametrize(
    ("platform", "port", "enable"),
    [
        ("stm32f072", 0x48000000, "AT(0x40021014) |= 1 << 17;"),
        ("stm32g0", 0x50000000, "AT(0x40021034) |= 1;"),
        ("stm32l072", 0x50000000, "AT(0x4002102C) |= 1;"),
    ],
)
def test_the_small_families_ports_need_their_clocks_too(workshop, platform, port, enable):
    for setup in (enable, ""):
        elf = workshop.build(f"{setup} AT({port}) = 1 << 10; AT({port} + BSRR) = 1 << 5;", cpu="cortex-m0")
        trial = workshop.firmware(elf, renode=platform).check(Variation())
        assert ("host.clock_off" in reasons(trial), reasons(trial) == "") == (not setup, bool(setup))


def test_a_steady_pwm_is_the_same_whether_its_timer_coasts_or_interrupts(workshop):
    """At 72 MHz a period of 100 clocks is no whole number of nanoseconds."""
    main = ON + "start_pwm(100, 30); TIM3(PSC) = 0; TIM3(DIER) = {}; for (int i = 0; i < 9; i++) {{ "
    main += "wait_us(170); set_high(20 + 7 * i); CLEAR = EN_CLEAR; SET = EN_SET; }}"
    found = [
        edges(workshop.run(main.format(events), cpu_clock="72MHz", span="2ms", **PWM), "PWMDRV")
        for events in (0x20, 0)  # any enabled interrupt ends the coasting, and this one never comes
    ]
    shapes = [[time - times[0] for time in times[:2000]] for times in found]
    assert len(shapes[0]) == 2000
    assert shapes[1] == pytest.approx(shapes[0], abs=1)


def test_the_rcc_resets_a_timer(workshop):
    trial = workshop.run(ON + "start_pwm(100, 25); wait_us(250); RCC(0x20) = 2; RCC(0x20) = 0;", **PWM)
    assert widths(trial, "PWMDRV")[-2:] == [75 * US, 25 * US]
    assert edges(trial, "PWMDRV")[-1] < 1800 * US
