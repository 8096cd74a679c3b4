"""The RP2040's core, against the cycle table of the Cortex-M0+ manual and the ARMv6-M manual's rules."""

import subprocess

import pytest
from support import ROOT

from ledtwin.clients.checks.results import Policy
from ledtwin.clients.hosts.mcu.rp2040.install import RP2040JS

pytestmark = pytest.mark.slow

ON = "output(5); GPIO_SET = 1 << 5; wait_us(10);"
# With these, `str r1, [r0, #0x1c]` toggles GP5 in one cycle, and r2 points into RAM.
PREPARE = ["movs r0, #0xd", "lsls r0, #28", "movs r1, #32", "movs r2, #0x20", "lsls r2, #24", "adds r2, #128"]
TOGGLE = "str r1, [r0, #0x1c]"


def assembly(*lines):
    return 'ASM("' + "\\n".join([*PREPARE, *lines]) + '");'


@pytest.mark.parametrize(("cycles", "broken"), [(37, [("t_lo.min", 296)]), (38, [])])
def test_a_low_of_37_cycles_is_too_short_and_one_of_38_is_a_step(pico, cycles, broken):
    trial = pico.run(pico.c(ON + assembly(TOGGLE, *["nop"] * (cycles - 1), TOGGLE)))
    assert [(v.rule, v.measured) for v in trial.runs[0].violations] == broken
    if not broken:
        assert trial.reasons(Policy(strict=True)) == []
        assert trial.runs[0].verdict.endings[0].step == 63


INSTRUCTIONS = {
    "movs r3, #1": 1, "adds r3, r4": 1, "muls r3, r4": 1, "adcs r3, r4": 1, "lsrs r3, r4": 1, "rev r3, r3": 1,
    "ldr r3, [r2]": 2, "str r3, [r2]": 2, "ldrh r3, [r2]": 2, "strb r3, [r2]": 2, "ldr r3, [sp]": 2,
    "ldr r3, [r0, #4]": 1, "ldrb r3, [r0, #4]": 1,
    "stmia r2!, {r3, r4, r5}": 1 + 3, "ldmia r2!, {r3, r4}": 1 + 2,
    "push {r4, lr}": 1 + 2, "pop {r3, r4}": 1 + 2,
    "b 1f\\n1:": 2, "cmp r1, r1\\nbeq 1f\\n1:": 1 + 2, "cmp r1, r1\\nbne 1f\\n1:": 1 + 1,
    "bl 8f": 3 + 2, "bl 9f": 3 + (1 + 2) + (3 + 2), "mrs r3, primask": 3, "dmb": 3, "isb": 3, "cpsid i": 1,
    "cpsie i": 1, "sev": 1, "sev\\nwfe": 1 + 2,
    "adr r3, 1f\\nmov pc, r3\\n.align 2\\n1:": 1 + 2, "movs r3, #0\\nadd pc, r3\\nnop": 1 + 2,
    "ldr r3, =8f + 1\\nblx r3": 2 + 2 + 2, "movs r3, #0\\nmsr primask, r3": 1 + 3, "dsb": 3, "yield": 1,
    "str r3, [sp]": 2, "ldrsh r4, [r2, r3]": 2, "strh r3, [r2, r3]": 2, "sxtb r4, r4": 1, "sub sp, #8": 1,
    "movs r4, #0x14\\nstr r3, [r0, r4]": 1 + 1, "strh r3, [r0, #0x18]": 1, "ldr r4, [r0, r3]": 1,
    "ldr r4, =0x50200004\\nldr r3, [r4]": 2 + 2, "ldr r4, =0x40054028\\nldr r3, [r4]": 2 + (1 + 3),
    # The APB bridge takes three cycles to read and four to write, after the cycle of the address.
    "ldr r4, =0x4005800c": 2, "ldr r3, [r4]": 1 + 3, "str r3, [r4]": 1 + 4,
}  # fmt: skip


def test_instructions_take_the_manuals_cycles(pico):
    timed = [line for instruction in INSTRUCTIONS for line in (instruction, TOGGLE)]
    ending = ["b .", "8: bx lr", "9: push {r4, lr}", "pop {r4, pc}", ".ltorg"]
    trial = pico.run(pico.c("output(5);" + assembly(TOGGLE, *timed, *ending)))
    assert dict(zip(INSTRUCTIONS, [width - 1 for width in pico.widths(trial)], strict=True)) == INSTRUCTIONS


def test_an_interrupt_takes_15_cycles_to_enter_and_a_pended_one_runs_once(pico):
    handler = f'__attribute__((naked)) void on_timer(void) {{ __asm__("{TOGGLE}\\nbx lr"); }}'
    pend = "output(5); mask_interrupts(); NVIC_ENABLE = 1; REG(0xe000e200) = 1;"
    trial = pico.run(pico.c(pend + assembly(TOGGLE, "cpsie i"), handler))
    assert pico.widths(trial) == [1 + 15 + 1]


def test_wfi_wakes_with_interrupts_masked_and_priorities_nest(pico):
    top = """void on_timer(void) { show(1); REG(0xe000e200) = 1 << 4; show(3); }
    void on_pwm(void) { show(2); }"""
    main = """quick_uart(); REG(0xe000e400) = 0x80; NVIC_ENABLE = 0x11; mask_interrupts();
    REG(0x40054038) = 1; REG(0x40054010) = MICROS + 50; wait_for_interrupt();
    REG(0x40054034) = 1; show(0); unmask_interrupts(); show(4);"""
    assert pico.shown(pico.run(pico.c(main, top))) == [0, 1, 2, 3, 4]


def test_a_task_switch_as_an_rtos_makes_it(pico):
    """SVC pends PendSV, whose handler returns into a task on the process stack, by a frame that was made up."""
    top = """__attribute__((aligned(256))) void *table[16]; __attribute__((aligned(8))) uint32_t stack[64];
    void task(uint32_t given) { uint32_t control; __asm__ volatile("mrs %0, control" : "=r"(control));
        show(given); show(control); show((uint32_t *)__builtin_frame_address(0) - stack < 64); for (;;); }
    void call(void) { REG(0xe000ed04) = 1 << 28; show(1); }
    __attribute__((naked)) void pend(void) { __asm__("ldr r0, =stack + 224\\nmsr psp, r0\\nldr r0, =-3\\nbx r0"); }"""
    main = """quick_uart(); table[11] = call; table[14] = pend; REG(0xe000ed08) = (uint32_t)table;
    stack[56] = 77; stack[62] = (uint32_t)task - 1; stack[63] = 1 << 24; REG(0xe000ed20) = 0xc0 << 16;
    ASM("svc #0"); show(99);"""
    assert pico.shown(pico.run(pico.c(main, top))) == [1, 77, 2, 1]


def signed(word):
    return word - (word >> 31 << 32)


def expected(name, a, b, carry):
    """The result, and NZCV with V clear beforehand, in integers of any size."""
    by, overflow = b & 0xFF, False
    if name in ("adcs", "sbcs"):
        b = b if name == "adcs" else b ^ 0xFFFFFFFF
        whole, exact = a + b + carry, signed(a) + signed(b) + carry
        carry, overflow = whole >> 32, signed(whole & 0xFFFFFFFF) != exact
    elif name == "lsls":
        whole = a << by
        carry = whole >> 32 & 1 if by else carry
    else:
        wide = {"lsrs": a, "asrs": signed(a), "rors": sum(a << 32 * turn for turn in range(9))}[name]
        whole, carry = wide >> by, wide >> by - 1 & 1 if by else carry
    result = whole & 0xFFFFFFFF
    return [result, (result >> 31) << 3 | (result == 0) << 2 | carry << 1 | overflow]


def test_carries_and_overflows(pico):
    words = [0, 1, 31, 32, 33, 64, 0x7FFFFFFF, 0x80000000, 0x80000001, 0xFFFFFFFF]
    names = ["adcs", "sbcs", "lsls", "lsrs", "asrs", "rors"]
    each = """for (int i = 0; i < 200; i++) { uint32_t a = words[i / 20], flags = i % 2 << 29;
    __asm__ volatile(".syntax unified\\nmsr apsr_nzcvq, %1\\nNAME %0, %2\\nmrs %1, apsr"
        : "+l"(a), "+l"(flags) : "l"(words[i / 2 % 10]) : "cc"); show(a); show(flags >> 28); }"""
    top = f"const uint32_t words[] = {{{', '.join(map(hex, words))}}};"
    program = pico.c("quick_uart();" + "".join(each.replace("NAME", name) for name in names), top)
    wanted = [
        v for name in names for a in words for b in words for c in (0, 1) for v in expected(name, a, b, c)
    ]
    assert pico.shown(pico.run(program, "30ms")) == wanted


def test_the_common_instructions_do_what_rp2040js_does(pico):
    script = ROOT / "tests/mcu/common_instructions.mjs"
    done = subprocess.run(["node", script, RP2040JS.folder()], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("30000 agree\n", "")


def test_the_divider(pico):
    cases = [(0x68, -7, 2), (0x60, 7, 0), (0x60, 0, 0), (0x68, -7, 0)]
    main = "".join(
        f"REG(0xd0000000 + {at}) = {a}; REG(0xd0000004 + {at}) = {b}; ready = REG(0xd0000078) & 1;"
        "while (!(REG(0xd0000078) & 1)); show(ready); show(REG(0xd0000070));"
        for at, a, b in cases
    )
    shown = pico.shown(pico.run(pico.c(f"quick_uart(); uint32_t ready; {main}")))
    assert list(map(signed, shown)) == [0, -3, 0, -1, 0, -1, 0, 1]


@pytest.mark.parametrize(
    "wait",
    [
        "subs r2, r2, r1; {}; cmp r2, #200; bls 1b",
        "subs r2, r1, r2; {}; cmp r2, r4; bgt 1b",  # it counts down, from 0 to -300
        "{}; cmp r3, r2; bhi 1b",
        "adds r2, r2, r5; {}; cmp r2, r5; bcs 1b",  # until the sum wraps
        "subs r2, r2, r1; adds r4, r4, #1; {}; cmp r4, r2; blt 1b",  # r4 counts the turns, so none may be left out
    ],
)
def test_leaping_over_a_wait_changes_no_time(pico, wait):
    """A loop with `mov r8, r8` in it is never leapt over, and `movs r0, r0` takes the same one cycle."""
    start = (
        "ldr r0, =0x40054028; ldr r1, [r0]; ldr r3, =900; ldr r4, =-300; ldr r5, =-1000; 1: ldr r2, [r0]; "
    )
    programs = (
        pico.c(f'output(5); ASM("{start}{wait.format(filler)}"); GPIO_SET = 1 << 5;')
        for filler in ("mov r8, r8", "movs r0, r0")
    )
    plain, leapt = (pico.changes(pico.run(program, "2ms")) for program in programs)
    assert len(plain) == 1
    assert leapt == plain
