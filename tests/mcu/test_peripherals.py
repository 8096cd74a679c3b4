"""The RP2040's clocks, pins, timers, PWM, DMA and UART, against the datasheet's formulas."""

import pytest

from ledtwin.clients.checks.results import Policy

pytestmark = pytest.mark.slow

PWM = "GPIO_CTRL(4) = FUNCTION_PWM;"
ON_PWM = {"pins": "EN=GP4"}
TOGGLING = "void on_systick(void) { GPIO_XOR = 1 << 5; }"


@pytest.mark.parametrize(
    ("setup", "high", "low"),
    [
        # The period is (TOP + 1) × (PH_CORRECT + 1) × (INT + FRAC / 16), and the output is high below CC.
        ("PWM_TOP(4) = 999; PWM_CC(4) = 250; PWM_CSR(4) = 1;", 250, 750),
        ("PWM_TOP(4) = 999; PWM_CC(4) = 250; PWM_CSR(4) = 3;", 500, 1500),
        ("PWM_TOP(4) = 99; PWM_CC(4) = 99; PWM_DIV(4) = 3 << 4; PWM_CSR(4) = 3 | 4;", 6, 594),
        ("PWM_TOP(4) = 159; PWM_CC(4) = 32; PWM_DIV(4) = 2 << 4 | 5; REG(0x400500a0) = 4;", 74, 296),
        ("PWM_TOP(4) = 9; PWM_CC(4) = 1; PWM_DIV(4) = 0; PWM_CSR(4) = 1;", 256, 2304),
    ],
)
def test_pwm(pico, setup, high, low):
    trial = pico.run(pico.c(setup + PWM), **ON_PWM)
    assert pico.widths(trial)[2:22] == [high, low] * 10


def test_pwm_takes_a_new_level_at_the_wrap_and_holds_at_0_and_100_percent(pico):
    top = """const uint16_t levels[] = {100, 0, 1000, 1000, 300, 0}; int next;
    void on_pwm(void) { REG(0x400500a4) = 4; if (next < 6) PWM_CC(4) = levels[next++]; }"""
    main = f"PWM_TOP(4) = 999; {PWM} REG(0x400500a8) = 4; NVIC_ENABLE = 1 << 4; PWM_CSR(4) = 1;"
    assert pico.widths(pico.run(pico.c(main, top), **ON_PWM)) == [100, 1900, 2300]


def dma(source, target, count, request):
    control = f"{request} << 15 | 1 << 4 | 2 << 2 | 1"
    values = [f"(uint32_t){source}", f"(uint32_t)&{target}", count, control]
    return "".join(f"REG({0x50000000 + 4 * index}) = {value};" for index, value in enumerate(values))


def test_dma_feeds_pwm_a_level_at_each_wrap(pico):
    main = f"PWM_TOP(4) = 999; {PWM} {dma('levels', 'PWM_CC(4)', 4, 24 + 2)} PWM_CSR(4) = 1;"
    trial = pico.run(pico.c(main, "const uint32_t levels[] = {100, 200, 300, 0};"), **ON_PWM)
    assert pico.widths(trial) == [100, 900, 200, 800, 300]


def test_dma_feeds_pio_more_than_its_fifo_holds(pico):
    # out x, 32; set pins, 1; jmp x--, 2; set pins, 0
    code = "PIO_CODE(0) = 0x6020; PIO_CODE(1) = 0xe001; PIO_CODE(2) = 0x0042; PIO_CODE(3) = 0xe000;"
    setup = (
        "PIO_EXECCTRL = 3 << 12; PIO_SHIFTCTRL = 1 << 17; PIO_PINCTRL = 1 << 26 | 5 << 5; PIO_INSTR = 0xe081;"
    )
    counts = list(range(40, 60))
    main = f"{code} {setup} GPIO_CTRL(5) = FUNCTION_PIO0; PIO_CTRL = 1; {dma('counts', 'PIO_TXF', 20, 0)}"
    trial = pico.run(pico.c(main, f"uint32_t counts[] = {{{str(counts)[1:-1]}}};"))
    assert pico.widths(trial) == [width for count in counts for width in (count + 2, 2)][:-1]


def test_a_dma_timer_asks_x_times_in_y_cycles(pico):
    main = f"{PWM} REG(0x50000420) = 2 << 16 | 1000; {dma('overrides', 'GPIO_CTRL(4)', 4, 59)}"
    trial = pico.run(pico.c(main, "const uint32_t overrides[] = {0x304, 0x204, 0x304, 0x204};"), **ON_PWM)
    assert pico.widths(trial) == [500] * 3


@pytest.mark.parametrize(("control", "reload", "cycles"), [(7, 1249, 1250), (3, 19, 20 * 125)])
def test_systick_has_a_period_of_its_reload_and_one(pico, control, reload, cycles):
    main = f"output(5); REG(0xe000e014) = {reload}; REG(0xe000e018) = 0; REG(0xe000e010) = {control};"
    assert set(pico.widths(pico.run(pico.c(main, TOGGLING)))) == {cycles}


@pytest.mark.parametrize(("divisor", "cycles"), [(12, 12500), (6, 6250)])
def test_the_timer_counts_the_watchdogs_tick(pico, divisor, cycles):
    top = "void on_timer(void) { GPIO_XOR = 1 << 5; REG(0x40054034) = 1; REG(0x40054010) += 100; }"
    main = f"output(5); REG(0x4005802c) = 0x200 | {divisor};"
    main += "REG(0x40054038) = NVIC_ENABLE = 1; REG(0x40054010) = MICROS + 9;"
    assert set(pico.widths(pico.run(pico.c(main, top)))) == {cycles}


def test_times_follow_the_clock_that_the_firmware_sets(pico):
    slower = "REG(0x4000803c) = 0; REG(0x40028008) = 120; REG(0x4002800c) = 6 << 16 | 5 << 12; REG(0x4000803c) = 1;"
    trial = pico.run(
        pico.c(f"{slower} PWM_TOP(4) = 99; PWM_CC(4) = 7; PWM_CSR(4) = 1; {PWM}"), "3ms", **ON_PWM
    )
    rises = pico.changes(trial)[2::2]
    assert rises[1200] - rises[0] == 1200 * 100 * 10**9 // 48_000_000
    assert "at 48 MHz" in trial.runs[0].notes[0]


@pytest.mark.parametrize(("nops", "doubted"), [(0, True), (20, False), (200, True)])
def test_the_ring_oscillator_is_doubted_where_its_range_reaches_a_limit(pico, nops, doubted):
    """A low of N cycles is N / 12 to N / 1.8 µs long, and must be from 0.3 to 100 µs."""
    fall, rise = "ldr r0, =0xd0000000; movs r1, #32; str r1, [r0, #24]", "str r1, [r0, #20]"
    low = f'ASM("{fall}; .rept {nops + 2}; nop; .endr; {rise}");'
    top = f'__attribute__((section(".ram_code"), noinline)) void pulse(void) {{ {low} }} void start_clocks(void) {{}}'
    trial = pico.run(pico.c("output(5); GPIO_SET = 1 << 5; pulse();", top))
    assert [v.rule for v in trial.runs[0].violations] == ["host.ring_oscillator"] * doubted


def test_a_tick_that_was_never_started_is_doubted(pico):
    trial = pico.run(pico.c("output(5); wait_us(5); GPIO_SET = 1 << 5;", "void start_clocks(void) {}"))
    assert [v.rule for v in trial.runs[0].violations] == ["host.unmodelled"]


def test_pulls_and_overrides(pico, tmp_path):
    steps = {
        "PAD(5) = 0x5a;": 1,  # the pull-up
        "PAD(5) = 0x5e;": 1,  # both pulls keep the level
        "PAD(5) = 0x56;": 0,
        "GPIO_CTRL(5) = 0x3105;": 1,  # always an output, and inverted
        "PAD(5) = 0xd6;": 0,  # the pad's output is disabled
        "PAD(5) = 0x56;  ": 1,
        "REG(RESETS + 0x2000) = 1 << 5;": 0,  # IO_BANK0 in reset
        "GPIO_CTRL(5) = 0x3305;": 0,
    }
    main = "".join(
        f"while (MICROS < {100 * n + 100}); {step} show(GPIO_IN >> 5 & 1);" for n, step in enumerate(steps)
    )
    board = tmp_path / "bare.toml"
    board.write_text('[chips.U1]\npart = "BD1754HFN"\n[nets.EN]\npull = "none"\n')
    at = [(f"{100 * n + 190}us", f"expect EN {level}") for n, level in enumerate(steps.values())]
    trial = pico.run(pico.c("quick_uart();" + main), board=str(board), at=at)
    assert pico.shown(trial) == list(steps.values())
    assert trial.runs[0].failures == ()
    assert "input.floating" not in [violation.rule for violation in trial.runs[0].violations]
    assert any("IO_BANK0 while RESETS held it" in note for note in trial.runs[0].notes)


def test_a_narrow_write_is_repeated_across_a_register(pico):
    main = """quick_uart(); *(volatile uint8_t *)&GPIO_SET = 0x21; show(REG(0xd0000010));
    ((volatile uint16_t *)&PWM_CC(0))[1] = 0x1234; show(PWM_CC(0));"""
    assert pico.shown(pico.run(pico.c(main))) == [0x21212121, 0x12341234]


def test_what_has_nothing_attached_is_named(pico):
    main = "REG(0x4004c000) = 5; REG(0x50110040) = 1; REG(0x4003c004) = 2; REG(0x4003c008) = 1;"
    [run] = pico.run(pico.c(f"output(5); GPIO_SET = 1 << 5; {main}")).runs
    assert [sum(word in note for note in run.notes) for word in ("the ADC", "USB", "SPI0")] == [1, 1, 1]
    assert run.violations == ()


def test_a_transfer_is_doubted_within_a_width_that_has_a_maximum(pico):
    low = "GPIO_CLR = 1 << 5; REG(0x4003c008) = 1; wait_us(2); GPIO_SET = 1 << 5;"
    [run] = pico.run(pico.c(f"REG(0x4003c004) = 2; output(5); GPIO_SET = 1 << 5; wait_us(2); {low}")).runs
    assert [(v.rule, "SPI0" in v.message) for v in run.violations] == [("host.unmodelled", True)]


def test_printing_waits_once_the_uarts_fifo_is_full(pico):
    text = "x" * 43
    trial = pico.run(pico.c(f'output(5); GPIO_SET = 1 << 5; print("{text}"); GPIO_CLR = 1 << 5;'), "2ms")
    # The FIFO and the shift register take 33. Each of the other ten takes ten bits of 16 × 67.8125 cycles.
    assert pico.widths(trial)[0] == pytest.approx(10 * 10 * 16 * 67.8125, abs=60)
    assert trial.runs[0].printed[0].endswith(f": {text}")


PINS = "PWMPOW=GP7,PWMDRV=GP8,FAILFLAG=GP2"


def test_failflag_interrupts(pico):
    at = [("20ms", "expect state on"), ("20ms", "fault open LED3")]
    trial = pico.run(pico.example("failflag"), "30ms", "BD6150MUV", PINS, at=at, after=["expect state off"])
    assert trial.reasons(Policy(strict=True)) == []
    # The synchroniser takes 2 cycles, the entry 15, and the handler a few to reach its store.
    assert 17 * 8 < pico.changes(trial, "PWMPOW")[1] - pico.changes(trial, "FAILFLAG")[0] < 30 * 8
    assert [line.partition(": ")[2] for line in trial.runs[0].printed] == [
        "backlight on",
        "fault: backlight off",
    ]


def test_pio_follows_every_change_of_failflag(pico):
    # mov pins, pins
    copy = "PIO_CODE(0) = 0xa000; PIO_EXECCTRL = 0;"
    copy += "PIO_PINCTRL = 1 << 26 | 1 << 20 | 2 << 15 | 5 << 5 | 5; PIO_INSTR = 0xe081;"
    start = "output(7); GPIO_SET = 1 << 7; wait_us(2000); output(8); GPIO_SET = 1 << 8;"
    program = pico.c(f"{copy} PIO_CLKDIV = 100 << 16; PIO_CTRL = 1; {start} GPIO_CTRL(5) = FUNCTION_PIO0;")
    at = [(f"{10_000_000 + 300_007 * n}ns", ("fault open diode", "repair diode")[n % 2]) for n in range(8)]
    trial = pico.run(program, "13ms", "BD6150MUV", f"{PINS},FSEL=GP5", at=at)
    flag, pin = pico.changes(trial, "FAILFLAG"), pico.changes(trial, "FSEL")[1:]
    assert len(flag) == len(pin) >= 8
    assert all(2 * 8 <= effect - cause <= 103 * 8 for cause, effect in zip(flag, pin, strict=True))
    assert not any("never read" in reason for reason in trial.reasons(Policy()))


def test_a_flag_that_is_never_read_fails(pico):
    trial = pico.run(pico.c("output(7); GPIO_SET = 1 << 7;"), "1ms", "BD6150MUV", "PWMPOW=GP7,FAILFLAG=GP2")
    assert "never read" in trial.reasons(Policy())[0]


def test_text_and_another_pin_reach_the_firmware(pico):
    main = """output(5); GPIO_CTRL(1) = 2;
    for (char text[2] = ""; text[0] != '\\n'; print(text)) {
        while (REG(0x40034018) & 0x10) {}
        text[0] = REG(0x40034000);
    }
    while (!(GPIO_IN & 8)) {}
    GPIO_SET = 1 << 5;"""
    trial = pico.run(pico.c(main), "3ms", at=[("1ms", "uart 48"), ("2ms", "host GP3 1")])
    # A character is ten bits at 115207 baud, or 86.8 µs, and the echo takes some more.
    assert trial.runs[0].printed[0].startswith("UART at 1.087 ")
    assert trial.runs[0].printed[0].endswith(": 48")
    assert 2_000_000 < pico.changes(trial)[0] < 2_000_300


def test_a_second_boot_stage_with_a_wrong_checksum_fails(pico, tmp_path):
    first, *rest = pico.uf2(pico.example("naive"))
    (tmp_path / "a.uf2").write_bytes(b"".join([first[:200] + b"\1" + first[201:], *rest]))
    [finding] = pico.run(tmp_path / "a.uf2", "3ms").runs[0].verdict.findings
    assert (finding.rule, finding.severity) == ("host.boot_stage", "error")
