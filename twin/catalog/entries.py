"""Reads single entries of a chip's TOML: a figure, a table, a rule or a pin. Each raises InputError."""

import re
from collections.abc import Collection, Iterable
from typing import Any

from ledtwin.catalog.sheet import COLUMNS, MARKS, Figure, Pin, Rule, Table
from ledtwin.protocol import units
from ledtwin.protocol.errors import InputError, quote, unknown
from ledtwin.protocol.findings import SEVERITIES

Entry = dict[str, Any]
# The keys of a pin that name a figure.
PIN_LIMITS = ("vih", "high_max", "abs_max", "abs_above_supply")
# The keys of a figure that say how the model uses it, and not what it is on one chip.
USES = ("unit", "range", "choices", "real", "opens", "typical", "typical_seeds")
_SLASH = re.compile(r"/(?!\s*[°º]?C)")  # but not that of mW/C
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f]")
_DASHES = ("-", "–", "—", "−", "")


def only(entry: Iterable[str], allowed: Collection[str]) -> None:
    for key in entry:
        if key not in allowed:
            raise unknown("key", key, allowed)


def text(value: object) -> str:
    """As one line."""
    if not isinstance(value, str) or len(value) > 1000 or _CONTROL.search(value):
        raise InputError(f"plain text of up to 1000 characters is needed, not {quote(value)}")
    return " ".join(value.split())


def word(kind: str, value: object, choices: Collection[str]) -> str:
    """One of `choices`, in any letter case."""
    for choice in choices:
        if str(value).casefold() == choice.casefold():
            return choice
    raise unknown(kind, value, choices)


def switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"true or false is needed, without quotes, not {quote(value)}")
    return value


def items(value: object) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"a list is needed, not {quote(value)}")
    return value


def mark(name: str, value: object) -> str:
    if not isinstance(value, str) or value.upper() not in MARKS:
        meanings = ", ".join(f"{letter} ({meaning})" for letter, meaning in MARKS.items())
        raise InputError(f"there is no valid mark on {name}; choose from {meanings}")
    return value.upper()


def _value(figure: Figure, written: str) -> float:
    """A bare 20 could be meant as milliamperes, so only a resistance may leave its unit out, as in 120k."""
    value = figure.parse(written)
    if figure.unit not in ("", "Ω") and not units.any_quantity(written)[1]:
        raise InputError(
            f"{quote(written)} has no unit; {units.KINDS[figure.unit]} is needed, in {figure.unit}"
        )
    return value


def _columns(entry: Entry, varies: bool) -> list[str | None]:
    written = entry.get("is", "-")
    words = [
        str(each).strip() for each in (written if isinstance(written, list) else _SLASH.split(str(written)))
    ]
    columns = [None if each in _DASHES else each for each in words]
    given = [each for each in columns if each]
    if len(columns) not in (1, 3) or (not given and "unit" not in entry):
        raise InputError(f"{quote(written)} is neither one value nor min / typ / max")
    if not varies and len(set(given)) > 1:
        raise InputError(
            "this figure is the same on every chip, so give one value: the one that is guaranteed"
        )
    if not varies or len(columns) == 1:
        return [None, given[0] if given else None, None]
    if columns[1] is None:
        raise InputError(f"{quote(written)} has no typical value, which the simulated chip needs")
    return columns


def figure(name: str, entry: Entry, unit: str | None, varies: bool) -> Figure:
    """With no `unit`, the figure is only listed, and may have any."""
    only(entry, ("is", "mark", "about", "assumed", "shown", *USES))
    written = _columns(entry, varies)
    shown = unit is None
    if switch(entry.get("shown", False)) != shown:
        raise InputError("the model uses this figure, so it cannot be only `shown`")
    if unit is None:
        unit = units.any_quantity(written[1] or "")[1]
    found = Figure(
        name,
        unit,
        (None, None, None),
        text(entry.get("about", "")),
        mark(name, entry.get("mark")),
        tuple(word("column", column, COLUMNS) for column in items(entry.get("assumed", []))),
        range=(-float("inf"), float("inf")),
        choices=tuple(entry.get("choices", ())),
        real=shown or entry.get("real", False),
        opens=entry.get("opens", False),
        shown=shown,
        typical=entry.get("typical", False),
        typical_seeds=entry.get("typical_seeds", False),
    )
    if "range" in entry:
        least, most = map(found.parse, entry["range"])
        found = found._replace(range=(least, most))
    elif not shown:
        found = found._replace(range=None)
    low, typical, high = (None if each is None else _value(found, each) for each in written)
    given = [column for column in (low, typical, high) if column is not None]
    if given != sorted(given) and not found.typical_seeds:
        raise InputError("its columns are out of order; write min / typ / max")
    return found._replace(columns=(low, typical, high))


def table(name: str, entry: Entry, unit: str) -> Table:
    only(entry, ("is", "mark", "about"))
    each = Figure(name, unit, (None, None, None), "")
    values = tuple(_value(each, str(written)) for written in items(entry.get("is")))
    if not values or min(values) <= 0:
        raise InputError("it needs values, each above 0")
    return Table(values, unit, mark(name, entry.get("mark")), text(entry.get("about", "")))


def rule(name: str, entry: Entry, limit: str, wording: str) -> Rule:
    only(entry, ("severity", "mark", "limit"))
    if entry.get("limit", limit) != limit:
        fixed = f"its limit is always {limit}" if limit else "it has no limit"
        raise InputError(f"unknown figure {quote(entry['limit'])[1:-1]} for this rule; {fixed}")
    severity = word("severity", entry.get("severity"), SEVERITIES)
    return Rule(severity, mark(name, entry.get("mark")), limit, wording)


def pin(entry: Entry, declared: Pin) -> Pin:
    only(entry, ("pull", "within_supply", *PIN_LIMITS))
    limits: dict[str, Any] = {key: text(entry[key]) for key in PIN_LIMITS if key in entry}
    return declared._replace(
        pull=word("pull", entry.get("pull", "board"), ("board", "chip")),
        within_supply=switch(entry.get("within_supply", False)),
        **limits,
    )
