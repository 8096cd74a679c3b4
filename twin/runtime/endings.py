"""Where each chip of a board stands: its state, its step and its light."""

from collections.abc import Callable
from typing import Any

from ledtwin.boards.controllers import Controller
from ledtwin.catalog import electrics
from ledtwin.protocol.findings import Ending

Read = Callable[[str], Any]  # one of the chip's own readings, by its name


def _why_dark(controller: Controller, read: Read, dimmed: bool) -> str:
    chip = controller.chip
    if not any(sink + 1 in read("lines") for string in chip.strings for sink in string.sinks):
        return "every line dropped"
    if controller.steps and not read("step"):
        return "no step is latched"
    low_pins = [] if dimmed else [pin for pin in controller.pins if not read(pin)]
    if cause := controller.why_dark(low_pins):
        return cause
    return "soft start is not over" if read("soft_start") else "no current reaches the LEDs"


def _undimmed(controller: Controller, read: Read) -> float:
    """The light that the lines in use would give at a duty of 100 %."""
    chip, lines = controller.chip, read("lines")
    gain = sum(chip.gains[sink] for string in chip.strings for sink in string.sinks if sink + 1 in lines)
    return gain * electrics.full_current(chip.values, read("VDAC") if "VDAC" in chip.pins else 0.0)


def ending(controller: Controller, read: Read) -> Ending:
    chip, state = controller.chip, read("state")
    sinks = (chip.sheet.sink_names(sink)[0] for sink in range(chip.sheet.sinks))
    currents = {name: read(name) for name in sinks}
    dimmed = read("light.period") > 0
    light = read("light" if dimmed else "ILED")
    if (
        dimmed and light and state == "off" and controller.dimming
    ):  # only for this low of the pin that dims it
        state = "on"
    step, possible = (read("step"), sorted(read("possible_steps"))) if controller.steps else (None, [])
    full = _undimmed(controller, read) if dimmed and controller.dimming else 0
    dark = _why_dark(controller, read, dimmed) if state == "on" and not light else ""
    return Ending(
        chip.name, state, step, tuple(possible), currents, light, light / full if full else None, dark
    )
