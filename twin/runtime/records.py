"""Puts the engine's records into words."""

from typing import Any

from ledtwin.boards import parts
from ledtwin.boards.design import Chip
from ledtwin.catalog.sheet import event_wordings, wordings
from ledtwin.ext import codes
from ledtwin.protocol import units
from ledtwin.protocol.findings import Event, Option, Protection, Violation
from ledtwin.runtime import names

Record = dict[str, Any]
RULES = {code: name for name, code in codes.RULE_CODES.items()}
EVENTS = {code: name for name, code in codes.EVENT_CODES.items()}
_PLACES = {code: name for name, code in codes.PLACE_CODES.items()}
_EVENT_VALUES = {
    "wrap": "step", "latch": "step", "mode": "mode", "lockout": "voltage", "thermal": "temperature",
    "over_voltage": "voltage", "sink_over_voltage": "voltage", "output_short": "voltage", "diode_open": "voltage",
}  # fmt: skip
_OTHER_PINS = {"ambient": "TA", "die": "TJ", "vout": "VOUT", "flag": "FAILFLAG"}
_CAUSES = {code: name for name, code in codes.CAUSE_CODES.items()}
# What a cause adds to a violation's words.
_REMARKS = {
    "slow edge": "EN lingered between VIL and VIH, so that is the width at the worst threshold that a chip may have.",
    "waits": "That is at a length that the host's waits may have; in this run it was {detail}.",
    "own code": "The driver's own code takes no time here. It may add up to {detail}, but nothing promises that.",
}
_FAULTS = ("fault", "output shorted", "set pin shorted", "coil path open")
# The protections that can cut or dim a string. A lock-out does too, but is the supply's doing.
HARMFUL = (
    "thermal", "over_voltage", "sink_over_voltage", "over_current", "output_short", "diode_open", "line_dropped",
    "latched",
)  # fmt: skip
PROTECTIONS = ("lockout", *HARMFUL)
# The rules that leave the step unsure, and so can be recovered from.
RECOVERABLE = {"t_hi.min", "t_lo.min", "t_lo.max", "t_hi.max", "t_acc", "t_first.min"}
# The events that the eye sees. They tell of the light, and not of what the chip did.
VISIBLE = ("flash", "dropout")


def pin_name(chip: Chip, place: int) -> str:
    sheet, sink = chip.sheet, place - codes.PLACE_CODES["sink"]
    if sink >= 0:
        return sheet.sink_names(sink)[0]
    role = _PLACES[place]
    for name, pin in sheet.pins.items():
        if pin.role == role:
            return name
    return {"supply": sheet.supply_pin, "aux": chip.aux_pin}.get(role) or _OTHER_PINS.get(role, "")


def steps_in_words(possible: frozenset[int]) -> str:
    """Such as "dark or on step 3 or 4"."""
    steps = sorted(possible)
    lit = [str(step) for step in steps if step]
    if len(lit) > 8:
        text = f"on any of {len(lit)} steps from {lit[0]} to {lit[-1]}"
    elif len(lit) > 1:
        text = f"on step {', '.join(lit[:-1])} or {lit[-1]}"
    else:
        text = f"on step {lit[0]}" if lit else ""
    if 0 in steps:
        text = f"dark or {text}" if text else "dark"
    return text


def _steps_sentence(chip: Chip, record: Record) -> str:
    text = steps_in_words(names.steps(chip, record["steps"], record["dark"]))
    if chip.sheet.control == "burst":
        return f"If the burst ends here, the chip may be {text}."
    return f"The chip may be {text}."


def _rate(record: Record) -> str:
    """The slowest sampling that would settle a width, if it is what it seems."""
    gap = abs(record["span"] - record["bound"]) or record["measured"] / 10
    return units.show(1e9 / max(1, gap) * 1.005, "Hz", 3)


class Fields(dict[str, str]):
    """What a rule's wording may name: the fields given, and the chip's figures."""

    def __init__(self, chip: Chip, **fields: str) -> None:
        super().__init__(fields, part=chip.sheet.part, top_step=str(chip.sheet.steps))
        self.chip = chip

    def __missing__(self, key: str) -> str:
        return units.show(self.chip.values[key], self.chip.sheet.figures[key].unit)


def forbidden(chip: Chip, rule: str) -> tuple[int, ...]:
    """The ends of the range of widths that a rule forbids; none for a plain minimum or maximum."""
    upper = {"t_lo.max": "t_off_sure", "t_hi.max": "t_latch_sure"}.get(rule, "")
    if upper not in chip.values:
        return ()
    return int(chip.values[chip.sheet.rules[rule].limit]), int(chip.values[upper])


def soon_enough(chip: Chip, wait: int) -> bool:
    """Whether a step that was certain again after so long has recovered."""
    return wait <= chip.values["t_recover"]


def violation(chip: Chip, record: Record, sure_at: int) -> Violation:
    """`sure_at` is the chip's latest certainty, which stands in while the record has none of its own."""
    rule = RULES[record["code"]]
    severity, time = chip.sheet.rules[rule].severity, record["time"]
    if rule == "board.parts":
        index = int(record["measured"])
        note = parts.dimming_with_cocp(chip) if index < 0 else parts.notes(chip)[index]
        text = chip.prefix + note.text
        severity = "error" if note.barred else severity
        return Violation(
            rule, severity, chip.name, note.part, time, note.measured, note.limit, text, note.unit
        )
    cause = _CAUSES[record["cause"]]
    wording = wordings().get(f"{rule} {cause}") or chip.sheet.wording(rule)
    if wording.unit == "s":
        measured, limit = record["span"], record["bound"]
    else:
        measured, limit = names.tidy(record["measured"]), names.tidy(record["limit"])
    pin = pin_name(chip, record["place"])
    shown = units.show_apart(measured, limit, wording.unit)
    fields = Fields(
        chip, pin=chip.prefix + pin, measured=shown[0], limit=shown[1], about=RULES[record["about"]]
    )
    if "{steps}" in wording.may:
        fields["steps"] = (
            "The chip may then be on another step." if cause == "waits" else _steps_sentence(chip, record)
        )
    if cause or rule == "host.delay_loop":
        times = {"span": record["span"], "detail": record["measured"], "code": record["limit"]}
        fields |= {name: units.show_time(int(time)) for name, time in times.items()}
    if cause in _FAULTS:
        severity = "warning"
    if rule == "capture.resolution":
        fields |= {"sample": units.show(record["measured"], "s"), "rate": _rate(record)}
    said = [wording.what, _REMARKS.get(cause, ""), wording.may, wording.fix]
    message = " ".join(part.format_map(fields) for part in said if part)
    wait = (record["sure"] or sure_at) - time
    recovered = rule in RECOVERABLE and bool(chip.sheet.steps) and wait > 0 and soon_enough(chip, wait)
    as_run = int(record["measured"]) if cause == "waits" or rule == "host.delay_loop" else None
    return Violation(
        rule, severity, chip.name, pin, time, measured, limit, message, wording.unit, recovered, as_run
    )


def event(chip: Chip, record: Record) -> Event:
    name, value = EVENTS[record["code"]], names.tidy(record["measured"])
    details: dict[str, Option] = {}
    if pin := pin_name(chip, record["place"]):
        details["pin"] = pin
    if key := _EVENT_VALUES.get(name, "step" if name == "on" and chip.sheet.steps else ""):
        details[key] = int(value) if key == "step" else value
    if name in VISIBLE:
        details = {"duration_ns": record["span"], "light": value}
        details |= {"before": names.tidy(record["limit"]), "after": names.tidy(record["after"])}
    return Event(name, chip.name, record["time"], details)


def protection(chip: Chip, record: Record) -> Protection:
    name, pin = EVENTS[record["code"]], pin_name(chip, record["place"])
    value = units.show(record["measured"], "C" if name == "thermal" else "V", 4)
    cause = event_wordings()[name].cause.format(pin=chip.prefix + pin, value=value)
    return Protection(name, chip.name, pin, record["time"], cause)


def harm(chip: Chip, record: Record) -> Violation:
    """A protection that cut or dimmed the light of a board with no fault."""
    trip = protection(chip, record)
    message = (
        f"With no fault injected, a protection of {chip.sheet.part} cut or dimmed a fitted string: {trip.cause}. "
        f"{event_wordings()[trip.name].fix}"
    )
    return Violation(trip.name, "error", chip.name, trip.pin, trip.time_ns, 0, 0, message)


def fault_note(chip: Chip, target: str, kind: str) -> str:
    """What really happens under a fault that the model does not follow to its end; empty for any other."""
    if target == "VOUT" and chip.sheet.converter == "boost":
        return (
            f"{chip.prefix}VOUT was shorted. That also shorts the supply through the coil and the diode, which no "
            f"protection of {chip.sheet.part} stops. That current is not modelled."
        )
    if target == "VOUT":
        return f"{chip.prefix}VOUT was shorted. The current into the short, until the chip resets, is not modelled."
    if (target, kind) == ("riseth", "short"):
        return (
            f"{chip.prefix}ISETH was shorted. Only the sinks' limiter then sets the current, at "
            f"{units.show(chip.values['i_limiter'], 'A')} a sink: the LEDs are overdriven as far as the converter "
            "can follow. Damage to them is not modelled."
        )
    return ""
