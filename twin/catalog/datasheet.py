"""Builds a chip's datasheet from its TOML, held to its kind, and loads those in `seeds/`."""

import os
import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, TypeVar

from ledtwin.catalog import consistency, entries, kinds
from ledtwin.catalog.kinds import KIND_KEYS, SECTIONS, Feature, Kind
from ledtwin.catalog.sheet import FOLDER, Figure, Invalid, Pin, read_seed
from ledtwin.catalog.sheet import Datasheet as Datasheet
from ledtwin.protocol import units
from ledtwin.protocol.errors import InputError, quote, unknown

T = TypeVar("T")
Data = dict[str, Any]  # a chip's TOML
KEYS = (
    "part", "datasheet", "summary", "control", "converter", "sinks", *KIND_KEYS, "supply_pin", "sink_pin",
    "behaviour", *SECTIONS,
)  # fmt: skip
_SUPPLY_PINS = ("VBAT", "VIN", "VCC", "VDD")
_SINK_PINS = ("LED", "L", "D", "CH", "OUT", "FB", "ISINK")
_NOUNS = {"figures": "figure", "parts": "part", "tables": "table", "rules": "rule", "pins": "pin"}


def at(key: str, read: Callable[..., T], *arguments: Any) -> T:
    """Calls `read`, and puts the key before any error."""
    try:
        return read(*arguments)
    except InputError as error:
        raise Invalid(key, error) from None


def merge(layers: Iterable[Data]) -> Data:
    """A later layer's entries replace an earlier one's, and its behaviour is added."""
    data: Data = {"behaviour": [], **{section: {} for section in SECTIONS}}
    for layer in layers:
        for key, value in layer.items():
            if key == "behaviour":
                data[key] = data[key] + value
            else:
                data[key] = data[key] | value if key in SECTIONS else value
    return data


def entry_keys(data: Data) -> list[str]:
    return [f"{section}.{name}" for section in SECTIONS for name in data.get(section, ())]


def _needed(data: Data, key: str) -> Any:
    if key not in data:
        raise Invalid(key, "it is missing; give it, or name the chip to start from with `like`")
    return data[key]


def kind_of(data: Data) -> tuple[str, str, Kind]:
    control = at("control", entries.word, "control", _needed(data, "control"), kinds.KINDS)
    converters = kinds.KINDS[control]
    converter = at(
        "converter", entries.word, f"converter for a {control}:", _needed(data, "converter"), converters
    )
    return control, converter, converters[converter]


def pin_figures(data: Data) -> dict[str, str]:
    """The voltages that only a pin's limits name, and their unit."""
    named = (pin.get(key) for pin in data["pins"].values() for key in entries.PIN_LIMITS)
    return {name: "V" for name in named if isinstance(name, str)}


def _stranger(section: str, name: str, allowed: Iterable[str]) -> InputError:
    """The error for a name that this kind lacks."""
    error, homes = unknown(_NOUNS[section], name, allowed), kinds.sections_with(name)
    if section in homes:
        return InputError(f"this kind of chip never uses it: {error}")
    return InputError(f"{error} ({name} belongs under [{homes[0]}])") if homes else error


def _declared(data: Data, kind: Kind) -> Feature:
    """What the chip's kind asks of it, once the chip is known to have just that."""
    possible, of_pins = kind.possible(), pin_figures(data)
    for section in SECTIONS:
        allowed = [*getattr(possible, section), *(of_pins if section == "figures" else ())]
        for name, entry in data[section].items():
            if name not in allowed and not (section == "figures" and entry.get("shown")):
                raise Invalid(f"{section}.{name}", _stranger(section, name, allowed))
    for name in of_pins:
        free = name.startswith(("v_", "vih_")) and not kinds.sections_with(name)
        if not free and (possible.figures.get(name) != "V" or name in kinds.VARYING):
            cause = (
                f"{quote(name)} cannot be a pin's limit; name a fixed voltage in [figures], such as v_en_max"
            )
            raise Invalid("pins", cause)
    present = set(entry_keys(data))
    declared = kind.actual(present)
    declared = declared._replace(figures={**declared.figures, **of_pins})
    for key in declared.entries():
        if key not in present:
            company = [
                each for feature in kind.optional if key in feature.entries() for each in feature.entries()
            ]
            found = next((each for each in company if each in present), "")
            why = f"{found} does nothing without it" if found else "this kind of chip needs it"
            section, _, name = key.partition(".")
            how = f'; add "{name}" = "error" under [rules]' if section == "rules" else ""
            raise Invalid(key, f"it is missing, and {why}{how}")
    return declared


def _sections(data: Data, kind: Kind, declared: Feature) -> Data:
    def figure(name: str, entry: Data) -> Figure:
        unit = declared.figures.get(name)
        return entries.figure(name, entry, unit, unit is None or name in kinds.VARYING)

    def pin(name: str, entry: Data) -> Pin:
        found = entries.pin(entry, declared.pins[name])
        return found._replace(ordered=found.ordered and "supply.order" in declared.rules)

    readers: dict[str, Callable[[str, Data], object]] = {
        "figures": figure,
        "parts": lambda name, entry: entries.figure(name, {"mark": "A"} | entry, declared.parts[name], False),
        "tables": lambda name, entry: entries.table(name, entry, declared.tables[name]),
        "rules": lambda name, entry: entries.rule(
            name, entry, declared.rules[name], kind.texts.get(name, "")
        ),
        "pins": pin,
    }
    return {
        section: {name: at(f"{section}.{name}", read, name, entry) for name, entry in data[section].items()}
        for section, read in readers.items()
    }


def _size(value: object, what: str, most: int) -> int:
    if not 1 <= (number := units.count(value, f"number of {what}")) <= most:
        raise InputError(f"this kind of chip has from 1 to {most} {what}, not {number}")
    return number


def _part(value: object) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_+-]{0,39}", value):
        raise InputError(f"{quote(value)} is no part's name: use up to 40 letters, digits, -, + and _")
    return value


def _behaviour(line: object) -> str:
    mark, _, sentence = entries.text(line).partition(": ")
    return f"{entries.mark(quote(line), mark)}: {sentence}"


def from_data(data: Data) -> Datasheet:
    """`data` is whole, as `merge` gives it."""
    for key in data.keys() - {*KEYS, "inherited"}:
        raise Invalid(key, unknown("key", key, KEYS))
    control, converter, kind = kind_of(data)
    for key in data.keys() & set(KIND_KEYS) - set(kind.keys):
        raise Invalid(key, f"a chip whose control is {control} has no such key")
    declared = _declared(data, kind)
    sheet = Datasheet(
        part=at("part", _part, _needed(data, "part")),
        datasheet=at("datasheet", entries.text, data.get("datasheet", "")),
        summary=at("summary", entries.text, data.get("summary", "")),
        control=control,
        converter=converter,
        sinks=at("sinks", _size, _needed(data, "sinks"), "sinks", kinds.MOST_SINKS),
        unused=kind.unused,
        behaviour=[at("behaviour", _behaviour, line) for line in data["behaviour"]],
        faults=list(declared.faults),
        ratios=list(kind.ratios),
        steps=at("steps", _size, _needed(data, "steps"), "steps", kind.most_steps) if kind.most_steps else 0,
        counts_down=at("counts_down", entries.switch, data.get("counts_down", False)),
        starts_high=at("starts_high", entries.switch, data.get("starts_high", False)),
        counts_waking=at("counts_waking", entries.switch, data.get("counts_waking", False)),
        dimming=at("dimming", entries.word, "dimming", data.get("dimming", "direct"), ("direct", "filtered")),
        supply_pin=at("supply_pin", entries.word, "name", data.get("supply_pin", "VBAT"), _SUPPLY_PINS),
        sink_pin=at("sink_pin", entries.word, "name", data.get("sink_pin", "LED"), _SINK_PINS),
        own="inherited" in data,
        inherited=data.get("inherited", {}),
        **_sections(data, kind, declared),
    )
    consistency.check(sheet)
    return sheet


def _seed_names(folder: str) -> list[str]:
    files = os.listdir(os.path.join(FOLDER, folder))
    return sorted(name.removesuffix(".toml") for name in files if name.endswith(".toml"))


@cache
def part_names() -> list[str]:
    """A maker's parts are in capitals, and the generic ones are not."""
    return [name if name.startswith("generic") else name.upper() for name in _seed_names("chips")]


def family(name: object) -> Data:
    return read_seed("families", entries.word("family", name, _seed_names("families")))


def find_part(name: str) -> str | None:
    """The part that a name means: in any letter case, with or without its package suffix."""
    for part in part_names():
        digits = "".join(filter(str.isdigit, part))
        if name.upper() in (part.upper(), *((part.partition("-")[0], part[:2] + digits) if digits else ())):
            return part
    return None


def _known(name: str) -> str:
    part = find_part(name)
    if part is None:
        raise unknown("part", name, part_names())
    return part


@cache
def _data(part: str) -> Data:
    own = read_seed("chips", part.lower())
    return merge([*map(family, own.pop("families")), own])


def data_of(name: str) -> Data:
    """A built-in part's whole TOML. It is shared, so change none of it."""
    return _data(_known(name))


@cache
def _load(part: str) -> Datasheet:
    return from_data(_data(part))


def load(name: str) -> Datasheet:
    return _load(_known(name))
