"""PyPI's gpiod: sets a BD1754HFN to step 62, and counts again if Linux held it up. It needs `exec --devices`."""

import signal
import time

import gpiod
from gpiod.line import Direction, Value

EN = 17
LOW, HIGH = Value.INACTIVE, Value.ACTIVE


def count_down(lines, pulses):
    """Returns whether every high and low was surely short enough."""
    began = time.monotonic_ns()
    lines.set_value(EN, HIGH)
    for _ in range(pulses):
        lines.set_value(EN, LOW)
        rising = time.monotonic_ns()
        lines.set_value(EN, HIGH)
        if time.monotonic_ns() - began > 90_000:  # since before the last rise
            return False
        began = rising
    return True


with gpiod.request_lines("/dev/gpiochip0", {EN: gpiod.LineSettings(direction=Direction.OUTPUT)}) as lines:
    while True:
        lines.set_value(EN, LOW)
        time.sleep(0.002)  # over 1 ms low: the chip is off, and will start from 64
        if count_down(lines, 2):
            break
    signal.pause()  # a line keeps its level only while it is requested
