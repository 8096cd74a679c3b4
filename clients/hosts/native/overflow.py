"""Decides whether a signed result that would not fit the target's `int` or `long` is of that type at all.

The compiler does the arithmetic of `int32_t` as that of `int`, and of `int64_t` as that of `long`, so the program
cannot tell. The source line can: by its casts and constants, and by how its names are declared in the files near it.
"""

import re
from functools import lru_cache
from pathlib import Path

from ledtwin.clients.hosts import sources

RULE = "host.overflow"
_OWN_BITS = {"int": 32, "long": 64}
_WIDER_INT = r"\b(?:int32_t|int_least32_t|s32)\b"
_WIDER_LONG = r"\b(?:long\s+long|\w*int\w*64_t|intmax_t|s64|ktime_t|k_ticks_t|time_t)\b|\dLL\b|\bINT64_C\b"
_PLAIN_LONG = r"\blong\b|\d[lL]\b"
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_MOST_BYTES = 1 << 20


@lru_cache(maxsize=64)
def _code(path: Path) -> str:
    """With its comments blanked, and its lines where they were."""
    try:
        with path.open(errors="replace") as file:
            return _COMMENT.sub(lambda found: "\n" * found[0].count("\n"), file.read(_MOST_BYTES))
    except OSError:
        return ""


def _has_type(pattern: str, line: str, code: str) -> bool:
    """Whether the line names such a type, or a name that is declared with one. What it assigns to does not count."""
    computed = re.sub(r"^[^=(]*(?<![-+*=!<>])=(?!=)", "", line)
    names = "|".join(set(re.findall(r"\b[A-Za-z_]\w*", computed))) or "$^"
    declared = rf"(?:{pattern})[\w\s*&]*?(?:[^;(){{}}\n]*,)?[\s*&]*\b(?:{names})\s*[=;,()\[]"
    defined = rf"#\s*define\s+(?:{names})\b.*(?:{pattern})"
    return any(re.search(*each) for each in ((pattern, computed), (declared, code), (defined, code)))


@lru_cache(maxsize=256)
def _is_meant(kind: str, place: sources.Place) -> bool:
    path = Path(place.file)
    lines = _code(path).split("\n")
    if not 0 < place.line <= len(lines) or not lines[place.line - 1]:
        return True
    line = lines[place.line - 1]
    headers = re.findall(r'#\s*include\s*"([^"]+)"', _code(path))
    code = "\n".join([_code(path), *(_code(path.parent / name) for name in headers)])
    if kind == "int":
        return not _has_type(_WIDER_INT, line, code)
    return _has_type(_PLAIN_LONG, line, code) and not _has_type(_WIDER_LONG, line, code)


def doubt(stack: sources.Stack, kind: str, bits: int, operation: str) -> str:
    """The words of the doubt, or none. `kind` is the type that this computer took it for."""
    fault = f"does not fit the target's {kind} of {bits} bits, so the real result is another."
    if not sources.has_lines(stack.elf):
        return f"{operation} {fault} If its type is a wider one, build with -g, which shows that."
    place = sources.locate(stack)
    if place and (bits == _OWN_BITS[kind] or _is_meant(kind, place)):
        return f"{operation} at {place} {fault}"
    return ""
