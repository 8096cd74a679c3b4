"""What a cell of a CSV file is: a number, a unit, or a heading with a name and a unit."""

import re

from ledtwin.clients.captures.capture import SECONDS

NUMERIC = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
STAMP = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}:[0-9]{2}\S*")
COMMENT = re.compile(r"(?:#|;|//|%) *")
TIME = re.compile(r"time(?: ?stamp)?|t|x|x-axis|zeit|temps|tiempo|时间", re.IGNORECASE)
# Units, in lower case, with their powers of ten.
TIME_UNITS = SECONDS | {
    f"{prefix}second{plural}": -3 * step
    for step, prefix in enumerate(("", "milli", "micro", "nano", "pico", "femto"))
    for plural in ("", "s")
}  # fmt: skip
TIME_UNITS |= {f"{unit}{ending}": power for unit, power in SECONDS.items() for ending in ("ec", "ecs")}
VOLTS = {"v": 0, "volt": 0, "volts": 0, "v dc": 0, "kv": 3, "mv": -3, "uv": -6, "µv": -6, "\u03bcv": -6}
VOLTS |= {"millivolt": -3, "millivolts": -3, "mvolt": -3, "mvolts": -3}
AMPERES = dict.fromkeys(("a", "amp", "amps", "ampere", "a dc"), 0) | {"ma": -3, "na": -9}
AMPERES |= dict.fromkeys(("ua", "µa", "\u03bca"), -6)
HERTZ = {"hz", "hertz", "khz", "mhz", "ghz"}
NO_VOLTS = HERTZ | set(AMPERES) | {"w", "mw", "%", "hex", "°c"}
NO_VOLTS |= {"db", "dbv", "dbm", "dbmv", "dbuv", "dbµv", "dbvrms", "dbu", "dbfs", "decibel"}
_OTHER_UNITS = {"logic", "sequence", "value", "-"}
# `CH1 (V)`, `t_ns` and `CH1V`. What they leave of a heading answers to --pin too.
_PLAIN = re.compile(r"(.*?) ?(?:[\[(] ?([^\[\]()]{1,12}?) ?[\])]|[_/]([munpµ]?s|m?[vV]))|(CH[0-9])(m?V)")
# `C1 in V`, `0 (Unit: mV)`, `CH1 / mV` and `CH1 Volts`.
_WORDY = re.compile(
    r"(.*?)(?:(?:^| )in | ?[\[(](?i:units?) ?[:=] ?| / | (?=m?V$|Volts?$))([^\s\])]{1,12})[\])]?"
)
# `Time ms` and `TIME_USEC`.
_TIMED = re.compile(rf"({TIME.pattern})[ _/-](\w+)", re.IGNORECASE)
# `X(CH2)` and `CH1_Voltage`, which one maker spells with a c.
_WRAPPED = re.compile(r"[XV]\((CH ?[0-9]+)\)|(CH ?[0-9]+)[_ ][VvCc]oltage")


def is_number(cell: str) -> bool:
    return len(cell) < 100 and bool(NUMERIC.fullmatch(cell) or STAMP.fullmatch(cell))


def bare_unit(word: str) -> str:
    return word.strip("()[] ").lower()


def is_unit(word: str) -> bool:
    return any(bare_unit(word) in units for units in (TIME_UNITS, VOLTS, NO_VOLTS, _OTHER_UNITS))


def plain_name_and_unit(heading: str) -> tuple[str, str]:
    heading = COMMENT.sub("", heading[:200], 1) if COMMENT.match(heading) else heading[:200]
    match = _PLAIN.fullmatch(heading)
    if match and is_unit(unit := match[2] or match[3] or match[5]):
        return (match[4] or match[1]).strip(), unit.lower()
    return heading, ""


def name_and_unit(heading: str) -> tuple[str, str]:
    """The unit is in lower case, and empty if there is none."""
    name, unit = plain_name_and_unit(heading)
    if not unit and (match := _TIMED.fullmatch(name)) and match[2].lower() in TIME_UNITS:
        return match[1], match[2].lower()
    if not unit and (match := _WORDY.fullmatch(name)) and is_unit(match[2]):
        # `Probe in A` is a name, and so is `Phase V`.
        sure = match[2].lower() not in ("a", "w", "v") or re.fullmatch(
            r"(?i)(C|CH|M|MA|REF) ?[0-9]+(?: min| max)?", match[1]
        )
        name, unit = (match[1].strip(), match[2].lower()) if sure else (name, "")
    wrapped = _WRAPPED.fullmatch(name)
    return (wrapped[1] or wrapped[2] if wrapped else name), unit


def names_time(heading: str) -> bool:
    name, unit = name_and_unit(heading)
    return bool(TIME.fullmatch(name)) or unit in TIME_UNITS


def is_units(row: list[str]) -> bool:
    return any(row) and all(is_unit(word) for word in row if word)
