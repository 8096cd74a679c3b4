"""`step.unsure`: an expectation holds on the simulated chip, but a real one may be on a step where it does not."""

from ledtwin.boards.design import Chip
from ledtwin.ext import codes
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import CheckError
from ledtwin.protocol.findings import Value
from ledtwin.protocol.units import show_time
from ledtwin.runtime import expect, names, records
from ledtwin.runtime.circuit import Circuit
from ledtwin.runtime.names import Reading

RULE = "step.unsure"
_STEP, _STATE = (codes.READING_CODES[name] for name in ("step", "state"))
_CURRENTS = {codes.READING_CODES[name] for name in ("channel", "mean", "min", "max", "led_current", "light")}
# These already say that the step is unsure, whether they fail the run or a line has excused them.
_EXPLAINING = [
    codes.RULE_CODES[name]
    for name in (
        *records.RECOVERABLE, "t_vinon", "t_vinoff", "supply.range", "input.level", "capture.resolution",
        "capture.ringing", "capture.history", "clock.realtime",
    )
]  # fmt: skip


def _share(chip: Chip, step: int) -> float:
    return (
        chip.sheet.tables["currents"].values[step - 1] if step and "currents" in chip.sheet.tables else step
    )


def _holds_on(chip: Chip, line: m.Expect, reading: Reading, value: Value, simulated: int, step: int) -> bool:
    """Whether the line would hold with the chip on `step`, as far as that can be told from here."""
    if reading.what == _STEP:
        value = step
    elif reading.what == _STATE:
        if not (step and simulated):
            return False
    elif simulated and isinstance(value, float):
        value *= _share(chip, step) / _share(chip, simulated)
    else:
        return False
    try:
        expect.check(line, value, reading.unit)
    except CheckError:
        return False
    return True


def doubt(circuit: Circuit, line: m.Expect, reading: Reading, value: Value) -> str:
    """Why a line that has held is in doubt; empty if it is not."""
    chip, machine = circuit.design.chips[reading.chip], circuit.machine
    rests_on_step = reading.what in (_STEP, _STATE) or (reading.what in _CURRENTS and reading.unit == "A")
    if not (rests_on_step and chip.sheet.steps):
        return ""
    mask, dark = machine.steps_once_settled(reading.chip)
    # Chips that differ only until their off or latch time is over are the corners' business.
    if mask.bit_count() + dark < 2:
        return ""
    simulated, possible = machine.read(_STEP, reading.chip, 0)[1], names.steps(chip, mask, dark)
    if all(_holds_on(chip, line, reading, value, simulated, step) for step in possible - {simulated}):
        return ""
    sure_at = machine.sure_at(reading.chip)
    broken = (code for index, code, _, _ in machine.counts() if index == reading.chip and code in _EXPLAINING)
    if any(machine.tally(reading.chip, code)["last"]["time"] >= sure_at for code in broken):
        return ""
    off = show_time(circuit.controllers[reading.chip].off_ns)
    return (
        f"The expectation on {line.name} holds on the simulated chip, but a real {chip.sheet.part} may be "
        f"{records.steps_in_words(possible)}. Switch it off for {off}, and count again."
    )
