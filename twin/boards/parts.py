"""Holds a board's parts against the ranges that the datasheet states, for `board.parts`."""

from collections.abc import Iterator
from typing import NamedTuple

from ledtwin.boards.design import Chip
from ledtwin.catalog import electrics
from ledtwin.protocol.units import show

_SLACK = 1 + 1e-9


class Note(NamedTuple):
    part: str
    measured: float
    limit: float
    unit: str
    text: str
    barred: bool = False  # the datasheet does not allow the part, so it is an error


def dimming_with_cocp(chip: Chip) -> Note:
    """The one note that only the waveform can bring."""
    text = (
        f"cocp of {show(chip.values['cocp'], 'F')} is fitted while PWMPOW dims; {chip.sheet.part} allows none "
        "then. The current limit starts from 0 at every rise, so the LEDs dim. Remove cocp, or dim with PWMDRV."
    )
    return Note("cocp", chip.values["cocp"], 0.0, "F", text, barred=True)


def _meant(chip: Chip, part: str, what: str, amps: float, figure: str, result: str) -> Iterator[Note]:
    low, high = chip.values[f"{figure}_min"], chip.values[f"{figure}_max"]
    if not low / _SLACK <= amps <= high * _SLACK:
        text = (
            f"{part} of {show(chip.values[part], 'Ω')} gives {what} of {show(amps, 'A', 4)}; {chip.sheet.part} is "
            f"meant for {show(low, 'A')} to {show(high, 'A')}. {result} Choose a {part} within that range."
        )
        yield Note(part, amps, low if amps < low else high, "A", text)


def _currents(chip: Chip) -> Iterator[Note]:
    # Nominal figures, so that the notes are the same at every corner.
    values = electrics.nominal(chip.values) | {
        "ocp_gain": 1.0,
        "i_limit_open": 0.0,
        "i_set_short": 0.0,
        "i_limiter": float("inf"),
    }
    loose = "The current's accuracy is not guaranteed."
    yield from _meant(
        chip, electrics.set_resistor(values), "a current", electrics.full_current(values), "i_set", loose
    )
    if electrics.starting_current(values):
        yield from _meant(
            chip, "risetl", "a starting current", electrics.starting_current(values), "i_start", loose
        )
    if "rocp" in values:
        result = "The LEDs may stay dark, or the switch go unprotected."
        yield from _meant(chip, "rocp", "a current limit", electrics.current_limit(values), "i_limit", result)


def _converter(chip: Chip) -> Iterator[Note]:
    values, name = chip.values, chip.sheet.part
    coil, cout, barred = values["coil"], values["cout"], values["coil_barred"]
    pairs = list(zip(chip.sheet.tables["coils"].values, chip.sheet.tables["couts"].values, strict=True))
    if coil <= barred * _SLACK:
        text = (
            f"coil is {show(coil, 'H')}; {name} does not allow {show(barred, 'H')} or less. The peak current "
            f"rises and the loop may be unstable. Use {show(pairs[0][0], 'H')}."
        )
        yield Note("coil", coil, barred, "H", text, barred=True)
    wanted = max((farads for henries, farads in pairs if henries <= coil * _SLACK), default=pairs[0][1])
    if cout * _SLACK < wanted:
        text = (
            f"cout is {show(cout, 'F')}; with a coil of {show(coil, 'H')}, {name} wants at least "
            f"{show(wanted, 'F')}. The loop may be unstable. Fit more capacitance."
        )
        yield Note("cout", cout, wanted, "F", text)


def _strings(chip: Chip) -> Iterator[Note]:
    values, name = chip.values, chip.sheet.part
    series = max(string.series for string in chip.strings)
    amps = electrics.full_current(electrics.nominal(values) | {"i_limiter": values["i_set_max"]})
    drop = max(chip.drop(string, amps * len(string.sinks)) for string in chip.strings)
    advice = "Over-voltage may act before the string is fully lit. Use shorter strings."
    if series > values["series_max"]:
        text = (
            f"series is {series}; {name} is rated for at most {values['series_max']} LEDs in series. {advice}"
        )
        yield Note("series", series, values["series_max"], "", text)
    elif drop > values["v_rated"] * _SLACK:
        text = f"vf makes a string drop {show(drop, 'V')}; {name} is rated for {show(values['v_rated'], 'V')}. {advice}"
        yield Note("vf", drop, values["v_rated"], "V", text)


def notes(chip: Chip) -> list[Note]:
    if "coil_barred" not in chip.values:
        return []
    return [*_currents(chip), *_converter(chip), *_strings(chip)]
