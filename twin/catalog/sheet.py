"""A datasheet, and the entries that it is made of."""

import math
import os
import tomllib
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from ledtwin import seeds
from ledtwin.protocol import limits, units
from ledtwin.protocol.errors import InputError, quote

FOLDER = os.path.dirname(seeds.__file__)
COLUMNS = ("min", "typ", "max")
MARKS = {
    "D": "datasheet",
    "A": "assumed",
    "L": "read from a public driver",
    "U": "the user's, with no source",
}
# What any quantity of a kind must lie within, unless its entry has a range of its own.
_RANGES = {
    "s": (1, 10**12), "V": (0, limits.VOLTS), "A": (0, 1e3), "Ω": (1e-6, 1e12), "C": (-273.15, 1e3),
    "Hz": (1, 1e10), "%": (1e-3, 1), "": (0, 1e6), "W": (0, 1e3), "W/C": (1e-6, 1e3), "H": (0, 1), "F": (0, 1),
}  # fmt: skip


class Invalid(InputError, ValueError):
    """A chip's description that cannot be used. `key` says where, such as `figures.t_off`."""

    def __init__(self, key: str, cause: object) -> None:
        super().__init__(key, cause)

    def __str__(self) -> str:
        return f"{self.args[0]}: {self.args[1]}"


class Figure(NamedTuple):
    """A chip's parameter, or a part of its board. Times are nanoseconds."""

    name: str
    unit: str
    columns: tuple[float | None, float | None, float | None]
    about: str
    mark: str = "A"
    assumed: tuple[str, ...] = ()
    range: tuple[float, float] | None = None
    choices: tuple[int, ...] = ()
    real: bool = False  # a plain number that need not be whole
    opens: bool = False  # it may be `open`
    shown: bool = False  # it is listed, and moves nothing
    typical: bool = False  # its spread is the chip's accuracy, so every corner takes typ
    typical_seeds: bool = False

    def parse(self, value: object) -> float:
        """An override of this figure."""
        if self.opens and isinstance(value, str) and value.lower() in ("open", "vreg"):
            return math.inf
        if self.unit == "s":
            number: float = units.duration(value)
        else:
            number = (
                units.quantity(value, self.unit) if self.unit or self.real else units.count(value, "value")
            )
        low, high = self.range or _RANGES[self.unit]
        if self.choices and number not in self.choices:
            raise InputError(f"{quote(value)} is impossible; choose from {', '.join(map(str, self.choices))}")
        if not low <= number <= high:
            span = f"{units.show(low, self.unit, 10)} to {units.show(high, self.unit, 10)}"
            raise InputError(f"{quote(value)} is impossible; it must be from {span}")
        return number


class Table(NamedTuple):
    values: tuple[float, ...]
    unit: str
    mark: str
    about: str


class Pin(NamedTuple):
    """An input. Its thresholds are the names of figures."""

    role: str
    pull: str = "board"
    vih: str = "vih"
    high_max: str = ""
    abs_max: str = ""
    abs_above_supply: str = ""
    within_supply: bool = False
    ordered: bool = False
    slewed: bool = False
    external: bool = False
    needs: str = ""


class Rule(NamedTuple):
    severity: str
    mark: str
    limit: str = ""
    text: str = ""


class Wording(NamedTuple):
    unit: str
    when: str
    what: str
    may: str
    fix: str


class EventWording(NamedTuple):
    when: str
    cause: str = ""  # only a protection has one
    fix: str = ""


class Datasheet(NamedTuple):
    part: str
    datasheet: str
    summary: str
    control: str
    converter: str
    sinks: int
    unused: str
    pins: dict[str, Pin]
    figures: dict[str, Figure]
    parts: dict[str, Figure]
    rules: dict[str, Rule]
    behaviour: list[str]
    tables: dict[str, Table]
    faults: list[str]
    ratios: list[float]
    steps: int = 0
    counts_down: bool = False
    starts_high: bool = False
    counts_waking: bool = False
    dimming: str = "direct"
    supply_pin: str = "VBAT"
    sink_pin: str = "LED"
    own: bool = False  # it is from a user's chip file
    # Whom each entry that its file lacks came from, by keys such as `figures.t_off`.
    inherited: Mapping[str, str] = {}

    def sink_names(self, index: int) -> list[str]:
        """A sink's name, then any alias."""
        alias = f"LED{index + 1}"
        return [alias] if self.sink_pin == "LED" else [f"{self.sink_pin}{index + 1}", alias]

    def wording(self, rule: str) -> Wording:
        """An inherited limit must not pass for this part's own."""
        entry = self.rules[rule]
        wording = wordings()[entry.text or rule]
        origin = self.inherited.get(f"figures.{entry.limit}" if entry.limit else f"rules.{rule}")
        if origin and entry.mark != "A":
            what = "limit" if entry.limit else "rule"
            return wording._replace(fix=f"{wording.fix} This {what} is inherited from {origin}.")
        return wording


def read_seed(*path: str) -> dict[str, Any]:
    with open(os.path.join(FOLDER, *path) + ".toml", "rb") as file:
        return tomllib.load(file)


@cache
def wordings() -> dict[str, Wording]:
    return {name: Wording(**entry) for name, entry in read_seed("rules").items()}


@cache
def event_wordings() -> dict[str, EventWording]:
    return {name: EventWording(**entry) for name, entry in read_seed("events").items()}
