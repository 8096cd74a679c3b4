"""Sweeps of the RP2040's firmware, the lines that they name, and the guide."""

import os
import random
from xml.etree import ElementTree

import pytest
from firmware_support import follow_guide, hold_quick_runs_to_plain_ones
from support import ROOT, cli, split

from ledtwin.clients.checks.host import MachineError
from ledtwin.clients.checks.results import Policy, Variation

pytestmark = pytest.mark.slow

TOP = """volatile uint32_t ticks, noted; uint32_t levels[4] = {900, 1800, 2700, 3600};
void on_systick(void) { ticks++; }
void on_gpio(void) { GPIO_INTR(2) = GPIO_FELL(2); GPIO_XOR = 1 << 7; print("!"); }"""
# PIO copies each bit of its FIFO to GP5.
START = """quick_uart(); output(7); GPIO_SET = 1 << 7; PWM_TOP(8) = 6249; PWM_CSR(8) = 1; GPIO_CTRL(8) = FUNCTION_PWM;
REG(0xe000e014) = 60000; REG(0xe000e010) = 7; GPIO_INTE(2) = GPIO_FELL(2); NVIC_ENABLE = 1 << IRQ_GPIO;
PIO_CODE(0) = 0x6701; PIO_EXECCTRL = 0; PIO_SHIFTCTRL = 1 << 17; PIO_CLKDIV = 77 << 16 | 5 << 8;
PIO_PINCTRL = 1 << 26 | 1 << 20 | 5 << 5 | 5; PIO_INSTR = 0xe081; GPIO_CTRL(5) = FUNCTION_PIO0; PIO_CTRL = 1;"""
STATEMENTS = [
    "GPIO_CLR = 1 << 7; wait_us({n}); GPIO_SET = 1 << 7;",
    "mask_interrupts(); GPIO_XOR = 1 << 7; wait_us({n}); GPIO_XOR = 1 << 7; unmask_interrupts();",
    "wait_us({n}0);",
    "for (uint32_t then = ticks; ticks == then;);",
    "wait_for_interrupt();",
    "PWM_CC(8) = {n} * ticks;",
    "PIO_TXF = MICROS * {n};",
    "show(MICROS);",
    "if (!(GPIO_IN & 4)) PWM_CC(8) = 0;",
    # DMA, paced by the slice's wrap
    "REG(0x50000000) = (uint32_t)levels; REG(0x50000004) = (uint32_t)&PWM_CC(8); REG(0x50000008) = 4;"
    "REG(0x5000000c) = 28 << 15 | 0x19;",
]
EN = ("--pin", "EN=GP5", "--for", "3ms")


@pytest.mark.parametrize("seed", range(4))
def test_a_quick_sweep_gives_what_a_plain_one_does(pico, seed):
    chance = random.Random(seed)
    body = "".join(each.format(n=chance.randrange(1, 90)) for each in chance.choices(STATEMENTS, k=14))
    # Runs that end asleep rejoin, but for what they have noted.
    ending = "noted = MICROS; while (MICROS < 6500) wait_for_interrupt(); show(noted);"
    program = pico.c(f"{START} do {{ {body} }} while ({seed % 2}); {ending}", TOP)
    faults = [(f"{chance.randrange(2, 5)}.000077ms", "fault open diode"), ("5.5ms", "repair diode")]
    pins = "PWMPOW=GP7,PWMDRV=GP8,FSEL=GP5" + ",FAILFLAG=GP2" * (seed > 0)
    hold_quick_runs_to_plain_ones(pico.firmware(program, "7ms", "BD6150MUV", pins, at=faults), chance)


def stalled_lows(firmware):
    """When each low began that a stall of 200 µs makes too long."""
    points = range(firmware.check(Variation()).stall_points)
    trials = (firmware.check(*split(stall_ns=200_000, stall_point=at, sources=False)) for at in points)
    broken = (found.cases[0] for trial in trials for found in trial.runs[0].verdict.findings)
    return {case.time_ns - case.measured for case in broken if case.rule == "t_lo.max"}


def test_a_stall_breaks_exactly_the_lows_outside_a_critical_section(pico):
    pulse = "GPIO_CLR = 1 << 5; wait_us(1); GPIO_SET = 1 << 5; wait_us(1);"
    masked = f"mask_interrupts(); {pulse} {pulse} unmask_interrupts();"
    program = pico.c(f"output(5); GPIO_SET = 1 << 5; wait_us(9); {pulse} {masked} {pulse}")
    falls = pico.changes(pico.run(program))[1::2]
    assert stalled_lows(pico.firmware(program)) == {falls[0], falls[3]}


def test_a_stall_before_the_dma_starts_leaves_pio_waiting(pico):
    """The wait ends at a fixed time, so that it swallows any stall that comes earlier."""
    pio = """PIO_CODE(0) = 0x6020; PIO_CODE(1) = 0xa001; PIO_EXECCTRL = 1 << 12; PIO_SHIFTCTRL = 1 << 17;
    PIO_PINCTRL = 1 << 26 | 1 << 20 | 5 << 5 | 5; PIO_INSTR = 0xe081; GPIO_CTRL(5) = FUNCTION_PIO0; PIO_CTRL = 1;"""
    dma = """REG(0x50000000) = (uint32_t)&high; REG(0x50000004) = (uint32_t)&PIO_TXF; REG(0x50000008) = 1;
    REG(0x5000000c) = 9;"""
    main = f"{pio} PIO_TXF = 1; while (MICROS < 500); PIO_TXF = 0; while (MICROS < 550); {dma}"
    firmware = pico.firmware(pico.c(main, "uint32_t high = 1;"))
    last = firmware.check(Variation()).stall_points - 2
    trial = firmware.check(*split(stall_ns=60_000, stall_point=last, trace=True))
    assert 109 * 125 < pico.widths(trial)[1] < 111 * 125


def test_the_report_names_the_lines_of_both_edges(pico, tmp_path):
    lines = (ROOT / "examples/rp2040/naive.c").read_text().splitlines()
    fell, rose = (
        max(n for n, line in enumerate(lines, 1) if word in line) for word in ("GPIO_CLR", "GPIO_SET")
    )
    junit = tmp_path / "junit.xml"
    flags = (*EN, "--stall", "200us@6", "--junit", junit)
    done = cli(
        "firmware", "bd1754", pico.example("naive"), *flags, env=os.environ | {"GITHUB_ACTIONS": "true"}
    )
    assert done.returncode == 1
    assert f"EN fell at naive.c:{fell} and rose at naive.c:{rose}." in done.stdout
    assert f"naive.c,line={rose}" in done.stdout
    assert str(rose) in [case.get("line") for case in ElementTree.parse(junit).iter("testcase")]


def test_lines_in_an_interrupt_handler_that_answers_failflag(pico):
    """The lines come from a second run, which must see the flag fall when the first did."""
    top = "#line 100\nvoid on_gpio(void) { GPIO_CLR = 1 << 8;\nGPIO_SET = 1 << 8; GPIO_INTR(2) = GPIO_FELL(2); }"
    main = """output(7); output(8); GPIO_SET = 1 << 7; wait_us(2000); GPIO_SET = 1 << 8;
    GPIO_INTE(2) = GPIO_FELL(2); NVIC_ENABLE = 1 << IRQ_GPIO;"""
    pins, at = "PWMPOW=GP7,PWMDRV=GP8,FAILFLAG=GP2", [("9ms", "fault open diode")]
    [run] = pico.run(pico.c(main, top), "12ms", "BD6150MUV", pins, at=at, sources=True).runs
    [source] = [source for source in run.sources if source.rule == "pwmdrv.low_min"]
    name = os.path.basename(source.file)
    assert source.text == f"PWMDRV fell at {name}:100 and rose at {name}:101."


def test_firmware_that_takes_a_dark_chip_for_granted_fails_the_start_sweep(pico):
    program = pico.c("GPIO_SET = 1 << 5; output(5);")
    assert pico.run(program, "3ms").reasons(Policy(strict=True)) == []
    done = cli("firmware", "bd1754", program, *EN, "--sweep", "start", "--jobs", "1")
    assert (done.returncode, "wrong after a start from steps 1 to 63" in done.stdout) == (1, True), (
        done.stdout
    )


def test_the_guides_commands(pico, tmp_path):
    output = "".join(follow_guide("rp2040.md", tmp_path))
    guide = (ROOT / "docs/rp2040.md").read_text()
    quoted = [
        line for block in guide.split("```text\n")[1:] for line in block.partition("```")[0].splitlines()
    ]
    assert len(quoted) >= 2
    assert [line for line in quoted if line not in output] == []


def test_a_stall_is_not_left_out_because_the_run_that_finds_its_place_was_cut_short(pico):
    firmware = pico.firmware(pico.example("naive"), "3ms")._replace(timeout=1e-9)
    with pytest.raises(MachineError, match="still running"):
        firmware.check(Variation(stall_ns=200_000, stall_point=6))
