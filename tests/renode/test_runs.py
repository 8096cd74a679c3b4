"""Pulses, PWM, FAILFLAG and stalls, on an STM32F4 and on the nRF52840."""

import os
import socket
from pathlib import Path

import pytest
from exec.kit import US, edges, widths
from renode.kit import FAULT, FLAG, ON, PULSES, PWM, UP, notes, on_slow_cpu, processes, reasons, warnings
from support import split

pytestmark = pytest.mark.slow

both = pytest.mark.parametrize("mcu", ["stm32f4", "nrf52840"])
all_three = pytest.mark.parametrize("mcu", ["stm32f4", "stm32f103", "nrf52840"])


@both
def test_pulses_reach_the_chip_on_both_cpus(workshop, mcu):
    trial = workshop.run(UP + PULSES, mcu=mcu, slow_cpu="4", after=["expect step 60"])
    assert reasons(trial) == ""
    assert [run.name for run in trial.runs] == [
        f"firmware.elf on the {speed} CPU" for speed in ("quick", "slow")
    ]
    assert 5 * US < widths(trial)[1] < widths(on_slow_cpu(trial))[1] < 11 * US


def test_a_width_is_its_instructions_and_must_hold_on_each_cpu(workshop):
    """At 16 MHz, 4 instructions are 250 ns at one cycle each, under t_lo.min, and 1100 are 275 µs at four."""
    trial = workshop.run(UP + "LOW_FOR(3); wait_us(5); LOW_FOR(1099);", slow_cpu="4")
    assert widths(trial)[1::2] == [250, 68_750]
    assert widths(on_slow_cpu(trial))[1::2] == [1000, 275_000]
    assert [[each.rule for each in run.violations] for run in trial.runs] == [["t_lo.min"], ["t_lo.max"]]
    assert "each took 62.5 ns" in notes(trial)
    assert "each took 250 ns" in notes(on_slow_cpu(trial))


def test_a_width_is_exact_at_a_clock_whose_cycle_is_no_whole_nanosecond(workshop):
    trial = workshop.run(UP + "LOW_FOR(18); wait_us(5); LOW_FOR(19);", mcu="nrf52840")
    assert widths(trial)[1::2] == pytest.approx([19 * 1000 / 64, 20 * 1000 / 64], abs=1)
    assert [each.rule for each in trial.runs[0].violations] == ["t_lo.min"]


@all_three
def test_hardware_pwm_takes_a_new_duty_at_its_next_period(workshop, mcu):
    main = ON + "start_pwm(1000, 250); wait_us(1100); set_high(600);"
    trial = workshop.run(main, mcu=mcu, span="5ms", **PWM)
    assert widths(trial, "PWMDRV")[1:6] == pytest.approx([n * US for n in (750, 250, 750, 600, 400)], abs=1)
    assert reasons(trial) == ""
    assert {"stm32f4": "timer3 16 MHz", "stm32f103": "timer3 8 MHz", "nrf52840": "pwm0 16 MHz"}[mcu] in notes(
        trial
    )


HANDLER = "void pin_handler(void) { clear_flag_event(); CLEAR = EN_CLEAR; }"


@all_three
def test_failflag_interrupts_within_the_stated_latency(workshop, mcu):
    main = "en_output(); watch_flag();" + ON + "start_pwm(1000, 1000);"
    trial = workshop.run(main, HANDLER, mcu, latency="20us", **FAULT)
    wave = trial.runs[0].waveforms["FAILFLAG"]
    fell = wave.times[list(wave.values).index(0, 1)]
    assert 0 < edges(trial, "PWMPOW")[1] - fell < 21 * US
    assert "up to 20 µs late" in notes(trial)
    assert "never" not in reasons(trial)


@all_three
@pytest.mark.parametrize(
    ("mistake", "passes"), [("", True), ("AT(0xE000E180) = ~0u;", False)], ids=["enabled", "disabled"]
)
def test_a_flag_that_never_falls_counts_as_read_if_it_could_interrupt(workshop, mcu, mistake, passes):
    main = ON + "watch_flag();" + mistake + "start_pwm(1000, 1000);"
    found = reasons(workshop.run(main, HANDLER, mcu, **FLAG | {"span": "2ms"}))
    assert found == "" if passes else "never read this pin" in found


def test_an_exti_line_of_another_port_hears_nothing(workshop):
    main = ON + "watch_flag(); AT(0x4001380C) = 2 << 4; start_pwm(1000, 1000);"
    trial = workshop.run(main, HANDLER, **FAULT)
    assert len(edges(trial, "PWMPOW")) == 1
    assert "FAILFLAG" in reasons(trial)


@both
def test_a_stall_stretches_the_pulse_unless_interrupts_are_masked(workshop, mcu):
    main = UP + "MASK(); LOW_FOR(63); UNMASK(); wait_us(5); LOW_FOR(63);"
    check = workshop.firmware(workshop.build(main, mcu=mcu), mcu).check
    calm = check(*split(trace=True))
    # The pin's mode, its first rise, the masked pulse as a whole, and each edge of the other.
    assert calm.stall_points == 5
    stalled = [check(*split(trace=True, stall_point=n, stall_ns=300 * US, sources=False)) for n in (2, 4)]
    low = {"stm32f4": 4000, "nrf52840": 1000}[mcu]
    assert edges(stalled[0])[1] - edges(calm)[1] == 300 * US
    assert widths(stalled[0])[1::2] == [low, low]
    assert widths(stalled[1])[1::2] == [low, low + 300 * US]


def test_systick_runs_at_the_given_clock_or_an_eighth_of_it(workshop):
    top = "void tick_handler(void) { PORT_A(ODR) ^= EN_SET; }"
    main = (
        "en_output(); SYSTICK_LOAD = 159; SYSTICK_VAL = 0; SYSTICK_CTRL = 7; wait_us(45); SYSTICK_CTRL = 3;"
    )
    found = widths(workshop.run(main, top, span="300us"))
    assert found[:3] == [10 * US] * 3
    assert found[-1] == 80 * US


def test_a_port_that_has_no_model_of_ours(workshop):
    """A SAM D21's DIRSET, OUTSET and OUTCLR. Its flash is at 0, as the nRF52840's is."""
    main = """AT(0x41004408) = 32; AT(0x41004418) = 32;
              for (volatile int i = 0; i < 20; i++) {}
              __asm__("str %0, [%1, #0x14]; nop; nop; nop; str %0, [%1, #0x18]" ::"l"(32), "l"(0x41004400));"""
    elf = workshop.build(main, mcu="nrf52840", cpu="cortex-m0plus")
    firmware = workshop.firmware(elf, pins="EN=gpio_a.5", renode="atsamd21j17d-aft", cpu_clock="8MHz")
    trial = firmware.check(*split(trace=True))
    assert widths(trial)[1] == 4 * 125
    assert trial.stall_points == 3
    assert "does not show the direction or the pulls of gpio_a.5" in warnings(trial)


def test_printing_inside_a_pulse_is_doubted(workshop):
    trial = workshop.run(UP + 'CLEAR = EN_CLEAR; print("down\\n"); SET = EN_SET;')
    assert "host.uart_time: The firmware sent 5 characters" in warnings(trial)
    assert "down" in "".join(trial.runs[0].printed)


def test_renodes_processes_hold_no_network_socket(workshop):
    workshop.run(ON)
    members = processes(session=workshop.running.pid)
    links = {os.readlink(path) for member in members for path in (member / "fd").iterdir()}
    assert any(link.endswith("Renode.dll") for link in links)
    with socket.create_server(("127.0.0.1", 0)) as ours:
        tables = "".join(path.read_text() for path in Path("/proc/net").glob("[tu][cd]p*") if path.is_file())
        sockets = {f"socket:[{line.split()[9]}]" for line in tables.splitlines()}
        assert os.readlink(f"/proc/self/fd/{ours.fileno()}") in sockets  # so one of Renode's would show
    assert not links & sockets
