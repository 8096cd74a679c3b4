"""Reads the `#if` groups of a source file or a header, as it was written."""

import os
import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

_COMMENT_OR_TEXT = re.compile(r"""//(?:\\\n|.)*|/\*(?s:.*?)\*/|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'""")
CONDITIONAL = re.compile(r"\s*#\s*(if|ifdef|ifndef|elif|elifdef|elifndef|else|endif)\b(.*)")
WORD = re.compile(r"\b[A-Za-z_]\w*")
_HAS_INCLUDE = re.compile(r"__has_\w+\s*\([^)]*\)")
_OPERATORS = {"defined", "true", "false", "and", "or", "not"}


@dataclass
class Group:
    """From an `#if` to its `#endif`. `bounds` are the lines of its directives, so a branch lies between two."""

    file: str
    bounds: list[int]
    tested: set[str]
    parent: "tuple[Group, int] | None"  # with the number of the branch that holds this one
    unsure: set[str] = field(default_factory=set)
    suspects: tuple[str, ...] = ()  # the absent headers that could define those
    entered: set[str] = field(default_factory=set)  # the headers that it included

    def holds(self, line: int) -> bool:
        return self.bounds[0] <= line <= self.bounds[-1]


@cache
def _lines(file: str, stamp: int) -> list[str]:
    """With no comments or texts. A line that is continued has all of its parts, and empty lines follow it."""
    text = Path(file).read_text(encoding="latin-1")
    lines = _COMMENT_OR_TEXT.sub(lambda match: " " + "\n" * match[0].count("\n"), text).split("\n")
    for number in reversed(range(len(lines) - 1)):
        if lines[number].endswith("\\"):
            lines[number : number + 2] = lines[number][:-1] + lines[number + 1], ""
    return lines


def text_of(file: str, first: int = 1, last: int | None = None) -> str:
    """Of those lines. A `#line` can name a file that does not exist."""
    return (
        "\n".join(_lines(file, os.stat(file).st_mtime_ns)[first - 1 : last]) if os.path.isfile(file) else ""
    )


def _is_include_guard(name: str, following: str) -> bool:
    """`#ifndef LIGHT_H`, then `#define LIGHT_H`. A default, such as `#define PIN 1`, is followed by `#endif`."""
    guard = re.match(rf"\s*#\s*define\s+{name}\b[ \t]*(1?)[ \t]*\n\s*(#\s*e(?:ndif|lse))?", following)
    return bool(
        guard and not guard[2] and (not guard[1] or re.search(r"(?i)_(H|HH|HPP|INC|INCLUDED)_*$", name))
    )


def groups_of(file: str) -> list[Group]:
    lines = text_of(file).split("\n")
    groups: list[Group] = []
    open_groups: list[Group] = []
    for number, line in enumerate(lines, 1):
        if not (directive := CONDITIONAL.match(line)):
            continue
        tested = set(WORD.findall(_HAS_INCLUDE.sub("", directive[2]))) - _OPERATORS
        if directive[1] == "ifndef" and tested:
            following = "\n".join(lines[number : number + 40])
            tested = {name for name in tested if not _is_include_guard(name, following)}
        if directive[1].startswith("if"):
            parent = (open_groups[-1], len(open_groups[-1].bounds) - 1) if open_groups else None
            groups.append(Group(file, [number], tested, parent))
            open_groups.append(groups[-1])
        elif open_groups:
            group = open_groups.pop() if directive[1] == "endif" else open_groups[-1]
            group.bounds.append(number)
            group.tested |= tested
    return groups


def tested_at(file: str, line: int) -> set[str]:
    """By the innermost group round that line."""
    return next((group.tested for group in reversed(groups_of(file)) if group.holds(line)), set())
