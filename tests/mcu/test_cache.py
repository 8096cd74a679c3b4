"""The warning about misses of the flash's cache. A miss is taken to cost 128 cycles, or 1.024 µs at 125 MHz."""

import pytest

from ledtwin.clients.checks.results import Policy

pytestmark = pytest.mark.slow

IN_RAM, IN_FLASH = ".ram_code", ".text"


def pulse(pico, place, us, nops=0, before=""):
    """One low of a loop of `us`, and `nops` more instructions, of which four fill a line of the cache."""
    loop = f'ASM("ldr r0, ={us * 125 // 3}\\n1: subs r0, #1\\nbne 1b\\n.rept {nops}\\nnop\\n.endr");'
    top = f'__attribute__((section("{place}"), long_call, noinline))'
    top += f"void low(void) {{ GPIO_CLR = 1 << 5; {loop} GPIO_SET = 1 << 5; }}"
    return pico.run(pico.c(f"output(5); GPIO_SET = 1 << 5; {before} low();", top))


@pytest.mark.parametrize(
    ("place", "us", "nops", "doubted"),
    [
        (IN_FLASH, 98, 0, True),
        (IN_RAM, 98, 0, False),
        (IN_FLASH, 90, 0, False),
        (IN_FLASH, 70, 160, True),  # 40 lines that have never been read
        (IN_FLASH, 50, 160, False),
        (IN_RAM, 70, 160, False),
    ],
)
def test_a_low_near_its_maximum_of_100_us(pico, place, us, nops, doubted):
    trial = pulse(pico, place, us, nops)
    reasons = trial.reasons(Policy())
    assert ["host.flash_cache" in reason and "t_lo.max" in reason for reason in reasons] == [True] * doubted


def test_misses_before_a_low_do_not_count_against_it(pico):
    trial = pulse(pico, IN_FLASH, 60, before='ASM(".rept 200\\nnop\\n.endr");')
    assert trial.reasons(Policy(strict=True)) == []


def test_a_width_that_the_pwm_makes_does_not_depend_on_the_cache(pico):
    pwm = "PWM_TOP(4) = 12499; PWM_CC(4) = 100; PWM_CSR(4) = 1; GPIO_CTRL(4) = FUNCTION_PWM;"  # 99.2 µs low
    assert pico.run(pico.c(pwm), pins="EN=GP4", before=["allow en.pwm"]).reasons(Policy(strict=True)) == []
