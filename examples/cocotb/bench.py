"""A cocotb test in which backlight.v drives the twin through its port, and reads FAILFLAG back.

The simulator owns the clock. Each line for the twin begins with `at` and the simulator's time.
"""

import os

import cocotb
import serial
from cocotb.clock import Clock
from cocotb.handle import HierarchyObject, LogicObject
from cocotb.simtime import get_sim_time
from cocotb.triggers import Timer

POLL_US = 100  # the design sees FAILFLAG fall at most this late


def say(port: serial.Serial, line: str) -> list[str]:
    """Run a line at the simulator's time, and return the values in its reply."""
    port.write(f"at {round(get_sim_time('ns'))}ns {line}\n".encode())
    while (reply := port.readline().decode()).startswith("!"):  # a violation, which the daemon logs too
        pass
    assert reply.startswith("ok"), f"{line}: {reply or 'no reply'}"
    return reply.split()[1:]


async def send_edges(port: serial.Serial, signal: LogicObject, net: str) -> None:
    while True:
        await signal.value_change
        say(port, f"set {net} {signal.value}")


async def read_flag(port: serial.Serial, signal: LogicObject) -> None:
    while True:
        signal.value = int(say(port, "read FAILFLAG")[0])
        await Timer(POLL_US, "us")


@cocotb.test()
async def switches_off_when_the_output_is_shorted(design: HierarchyObject) -> None:
    with serial.Serial(os.environ["LEDTWIN_PORT"], timeout=10) as port:
        cocotb.start_soon(send_edges(port, design.pwmpow, "PWMPOW"))
        cocotb.start_soon(send_edges(port, design.pwmdrv, "PWMDRV"))
        cocotb.start_soon(read_flag(port, design.failflag))
        Clock(design.clock, 4, "us").start(start_high=False)

        await Timer(30, "ms")
        assert not design.failed.value and say(port, "read state") == ["on"]
        say(port, "fault short VOUT")
        await Timer(10, "ms")
        assert design.failed.value and say(port, "read state") == ["off"]
