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
_UNSIGNED = r"\b(?:uint16_t|u16|word|unsigned\s+short)\b"
_PLAIN_LONG = r"\blong\b|\d[lL]\b"
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_MOST_BYTES = 1 << 20


@lru_cache(maxsize=64)
def code_of(path: Path) -> str:
    """With its comments blanked, and its lines where they were."""
    try:
        with path.open(errors="replace") as file:
            return _COMMENT.sub(lambda found: "\n" * found[0].count("\n"), file.read(_MOST_BYTES))
    except OSError:
        return ""


def _has_type(pattern: str, computed: str, code: str) -> bool:
    """Whether the text names such a type, or a name that is declared with one."""
    names = "|".join(set(re.findall(r"\b[A-Za-z_]\w*", computed))) or "$^"
    declared = rf"(?:{pattern})[\w\s*&]*?(?:[^;(){{}}\n]*,)?[\s*&]*\b(?:{names})\s*[=;,()\[]"
    defined = rf"#\s*define\s+(?:{names})\b.*(?:{pattern})"
    return any(re.search(*each) for each in ((pattern, computed), (declared, code), (defined, code)))


def _computed(line: str, sign: str) -> str:
    """The line's statements that have this operator, less what they assign to, whose type does not count."""
    statements = line.split(";")
    chosen = [each for each in statements if sign in each] or statements
    return " ".join(re.sub(r"^[^=(]*(?<![-+*=!<>])=(?!=)", "", each) for each in chosen)


@lru_cache(maxsize=256)
def _is_meant(kind: str, place: sources.Place, operation: str) -> bool:
    path = Path(place.file)
    lines = code_of(path).split("\n")
    if not 0 < place.line <= len(lines) or not lines[place.line - 1]:
        return True
    first, sign, second = operation.split()
    computed = _computed(lines[place.line - 1], sign)
    headers = re.findall(r'#\s*include\s*"([^"]+)"', code_of(path))
    code = "\n".join([code_of(path), *(code_of(path.parent / name) for name in headers)])
    if kind == "long":
        return _has_type(_PLAIN_LONG, computed, code) and not _has_type(_WIDER_LONG, computed, code)
    # Where `int` has 16 bits, `uint16_t` is `unsigned`, whose sums are often meant to wrap.
    if (sign != "*" or 0 <= int(first) * int(second) <= 0xFFFF) and _has_type(_UNSIGNED, computed, code):
        return False
    return not _has_type(_WIDER_INT, computed, code)


def fault(kind: str, bits: int) -> str:
    return f"does not fit the target's {kind} of {bits} bits, so the real result is another."


def doubt(stack: sources.Stack, kind: str, bits: int, operation: str) -> str:
    """The words of the doubt, or none. `kind` is the type that this computer took it for."""
    if not sources.has_lines(stack.elf):
        return f"{operation} {fault(kind, bits)} If its type is a wider one, build with -g, which shows that."
    place = sources.locate(stack)
    if place and (bits == _OWN_BITS[kind] or _is_meant(kind, place, operation)):
        return f"{operation} at {place} {fault(kind, bits)}"
    return ""
