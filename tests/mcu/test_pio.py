"""PIO, against the cycles of section 3 of the RP2040 datasheet."""

import pytest

from ledtwin.clients.checks.results import Policy

pytestmark = pytest.mark.slow

X, PINDIRS, EXEC = 1, 4, 7
SET_PIN, OUT_PIN, SIDE_PIN = 1 << 26 | 5 << 5, 1 << 20 | 5, 5 << 10
PULL, NOP = 0x80A0, 0xA042


def jmp(address, condition=0):
    return condition << 5 | address


def set_(target, value):
    return 0xE000 | target << 5 | value


def out(target, bits):
    return 0x6000 | target << 5 | bits % 32


def after(instruction, field):
    """`field` has the delay, under any side-set."""
    return instruction | field << 8


def program(code, setup="", then="", pins=SET_PIN, execctrl=0):
    return (
        "".join(f"PIO_CODE({address}) = {word};" for address, word in enumerate(code))
        + f"PIO_PINCTRL = {SET_PIN}; PIO_INSTR = {set_(PINDIRS, 1)}; PIO_PINCTRL = {pins}u;"
        + f"PIO_EXECCTRL = {len(code) - 1 << 12 | execctrl}; "
        + f"GPIO_CTRL(5) = FUNCTION_PIO0; {setup} PIO_CTRL |= 1; {then}"
    )


SQUARE = [after(set_(0, 1), 2), after(set_(0, 0), 6)]
AUTOPULL = "PIO_SHIFTCTRL = 1 << 17 | 1 << 19 | 4 << 25;"  # four bits a word, the lowest first
WAVES = {
    "delays": (program(SQUARE), [3, 7] * 4),
    "a divider": (program(SQUARE, "PIO_CLKDIV = 10 << 16;"), [30, 70] * 4),
    "a fraction": (program([set_(0, 1), set_(0, 0)], "PIO_CLKDIV = 2 << 16 | 128 << 8;"), [2, 3] * 4),
    "a loop": (program([set_(X, 9), set_(0, 1), after(jmp(2, 2), 3), set_(0, 0)]), [1 + 10 * 4, 2] * 4),
    "side-set": (program([after(NOP, 0b10011), after(NOP, 0b00001)], pins=1 << 29 | SIDE_PIN), [4, 2] * 4),
    "optional side-set": (
        program(
            [after(NOP, 0b11001), after(NOP, 0b00010), after(NOP, 0b10000)],
            pins=2 << 29 | SIDE_PIN,
            execctrl=1 << 30,
        ),
        [2 + 3, 1] * 4,
    ),
    "autopull costs no cycle": (
        program([after(out(0, 1), 4)], f"{AUTOPULL} PIO_TXF = 0b1101; PIO_TXF = 0b0101;", pins=OUT_PIN),
        [5, 5, 15, 5, 5],
    ),
    "an instruction from the FIFO": (
        program(
            [out(EXEC, 16)],
            f"PIO_SHIFTCTRL = 5 << 17 | 16 << 25; PIO_TXF = {SQUARE[0]}; PIO_TXF = {SQUARE[1]};",
        ),
        [3 + 1],
    ),
    # The second machine answers flag 0 with flag 1. Each sees the other's a cycle later.
    "flags": (
        program(
            [set_(0, 1), 0xC000, 0x20C1, set_(0, 0)],
            f"PIO_CODE(8) = {after(0x20C0, 9)}; PIO_CODE(9) = 0xc001; PIO_CODE(10) = 8;"
            "REG(0x502000f0) = 8; PIO_CTRL = 2;",
        ),
        [2 + 10 + 1 + 1, 1] * 4,
    ),
}


@pytest.mark.parametrize("name", WAVES)
def test_widths(pico, name):
    main, wanted = WAVES[name]
    widths = pico.widths(pico.run(pico.c(main), "30us"))[:8]
    assert widths == wanted or (name == "a fraction" and widths == wanted[::-1])


def test_a_loop_that_is_stopped_and_started_loses_no_turn(pico):
    """The machine is disabled for 1000 cycles in mid-loop. The two stores to CTRL take the same time."""
    pause = 'ASM("ldr r0, =0x50200000\\nmovs r1, #0\\nmovs r2, #1\\nldr r3, =333\\n'
    pause += 'str r1, [r0]\\n1: subs r3, #1\\nbne 1b\\nstr r2, [r0]");'
    code = [PULL, out(X, 32), set_(0, 1), after(jmp(3, 2), 2), set_(0, 0)]
    trial = pico.run(pico.c(program(code, "PIO_TXF = 4999;", f"wait_us(20); {pause}")))
    assert pico.widths(trial) == [1 + 5000 * 3 + (333 * 3 - 1 + 2)]


def test_the_fifos_join_and_autopush_shifts(pico):
    code = [PULL, out(X, 32), 0x4000 | X << 5 | 8]  # in x, 8
    fill = "quick_uart(); PIO_SHIFTCTRL = 1 << 30; for (int n = 0; n < 9; n++) PIO_TXF = n; show(REG(0x5020000c));"
    send = "PIO_SHIFTCTRL = 1 << 16 | 16 << 20; PIO_TXF = 0x112; PIO_TXF = 0x134;"
    trial = pico.run(
        pico.c(program(code, fill + send, "wait_us(1); show(REG(0x50200020)); show(REG(0x50200008));"))
    )
    overflowed, stalled = 1 << 16, 1 << 24
    assert pico.shown(trial) == [8, 0x1234, overflowed | stalled]


def test_a_pulse_train_sets_the_step(pico):
    trial = pico.run(pico.example("pio_steps"), "3ms", after=["expect step 48"])
    assert trial.reasons(Policy(strict=True)) == []
    assert pico.widths(trial) == [250] * 32
