"""Finds the values in a sketch that do not fit an Uno's `int`: constants such as `60 * 1000`, and clocks' readings.

The compiler makes no call for those, so the running program cannot tell of them, as it does of other arithmetic.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from ledtwin.clients.hosts.native import overflow

_MOST_INT = 0x7FFF
_TEXT = re.compile(r'"(?:\\.|[^"\\\n])*"')
_CONDITIONAL = re.compile(r"^\s*#\s*if.*?^\s*#\s*endif", re.DOTALL | re.MULTILINE)  # may be another board's
_NAMED = re.compile(
    r"(?:#\s*define|\bconst(?:expr)?\s+int)\s+(\w+)[ \t=]+\(?(\d+)\)?[ \t]*(?:;|$)", re.MULTILINE
)
# After an operator that binds as tightly, or a cast, the first factor may be of a wider type.
_PRODUCT = re.compile(
    r"(?:[=(,?:<>]|(?<!\d[eE])[-+]|\breturn|#\s*define\s+\w+)\s*(\w+(?:\s*\*\s*\w+\b(?!\.))+)"
)
_SHIFT = re.compile(r"[=(,|&]\s*(\d+)\s*<<\s*(\d+)\b")
_DECLARED = re.compile(r"(?<!long )(?<!unsigned )\bint\s+\w+\s*=\s*(\d+)\s*[;,]")
_READING = re.compile(r"\b(\w+)\s*=\s*(millis|micros)\(\)\s*[;,]")
_STEPS = {"millis": 1_000_000, "micros": 1000}


def _overflows(factors: list[str], named: dict[str, str]) -> bool:
    """From the left, up to the first factor that is not a constant of the type `int`."""
    product = 1
    for factor in (named.get(each, each) for each in factors):
        if not factor.isdecimal() or int(factor) > _MOST_INT:
            return False
        product *= int(factor)
        if product > _MOST_INT:
            return True
    return False


def _too_large(line: str, named: dict[str, str]) -> Iterator[str]:
    yield from (each for each in _PRODUCT.findall(line) if _overflows(re.findall(r"\w+", each), named))
    for value, bits in _SHIFT.findall(line):
        if int(value) <= _MOST_INT and int(value) << min(int(bits), 16) > 0xFFFF:  # bit 15 serves as a mask
            yield f"{value} << {bits}"
    yield from (each for each in _DECLARED.findall(line) if int(each) > _MOST_INT)


def _cut_readings(line: str, code: str) -> Iterator[tuple[str, int]]:
    """Each, with the time at which the clock outgrows its variable."""
    for name, clock in _READING.findall(line):
        declared = re.search(rf"(?<!long )\b(unsigned\s+(?:int\s+)?|int\s+){name}\b", code)
        is_wide_elsewhere = re.search(rf"\b(?:long(?:\s+int)?|u?int32_t|auto|float)\s+{name}\b", code)
        if declared and not is_wide_elsewhere:
            most = 0xFFFF if "unsigned" in declared[1] else _MOST_INT
            yield f"{clock}()", (most + 1) * _STEPS[clock]


@lru_cache(maxsize=64)
def _misfits(path: Path) -> list[tuple[str, int]]:
    """Each doubt, with the time from which it holds. A sweep's runs share this, though they end at other times."""
    code = _TEXT.sub('""', overflow.code_of(path))
    code = _CONDITIONAL.sub(lambda found: "\n" * found[0].count("\n"), code)
    named = dict(_NAMED.findall(code))
    return [
        (f"{text} at {path.name}:{number} {overflow.fault('int', 16)}", since)
        for number, line in enumerate(code.split("\n"), 1)
        for text, since in (*((each, 0) for each in _too_large(line, named)), *_cut_readings(line, code))
    ]


def doubts(path: Path, time_ns: int = 0) -> list[str]:
    """Those of a run that has lasted so long."""
    return [message for message, since in _misfits(path) if time_ns >= since]
