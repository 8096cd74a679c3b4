"""Reads scripts."""

import os
import re
import stat
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from ledtwin.clients import files
from ledtwin.protocol import limits, text
from ledtwin.protocol import messages as m
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.script import Blocks, Loop, Step, walk

SUFFIX = ".twin"
Lines = tuple[tuple[str, str], ...]  # (place, line)
EXPECTATIONS = (m.Expect, m.Claim, m.ExpectClean, m.WaitFor)
_ONLY_AT_THE_PORT = (m.Subscribe, m.Stop)
_LINE_END = re.compile(r"\r\n?|\n")


class Script(list[Step | Loop]):
    """`skipped` has the places of the expectations that a `repeat 0` keeps from running."""

    skipped: tuple[str, ...] = ()


def _one_by_one(lines: Iterable[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """A flag's value may hold several lines, and a comment ends with its own."""
    for place, given in lines:
        if "\n" in given or "\r" in given:
            parts = _LINE_END.split(given)
            yield from ((f"{place}, line {number}", part) for number, part in enumerate(parts, 1))
        else:
            yield place, given


def parse(lines: Iterable[tuple[str, str]], folder: str = "") -> Script:
    """Lines, each with its place, as steps. A board file is looked for in `folder`, and read now."""
    blocks, steps = Blocks(), Script()
    parse_line = cache(text.parse_line)  # a long script says the same few things again and again
    for place, line in _one_by_one(lines):
        try:
            statement = parse_line(line)
            if isinstance(statement, _ONLY_AT_THE_PORT):
                raise InputError(f"{line.split()[0]} works only when typed at the port")
            if isinstance(statement, m.NewBoard):
                statement = files.board(statement.name, dict(statement.options), folder)
            if isinstance(statement, EXPECTATIONS) and not all(loop.times for loop in blocks.open):
                steps.skipped += (place,)
            if statement is not None and (step := blocks.add(place, line.strip(), statement)):
                steps.append(step)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    if blocks.open:
        raise InputError(f"{blocks.open[-1].place}: this repeat has no end")
    return steps


def driven_nets(lines: Iterable[tuple[str, str]]) -> Iterator[str]:
    """The nets that these lines drive, as they spell them."""
    return (step.command.net for step in walk(parse(lines)) if isinstance(step.command, m.DRIVING_ONE_NET))


def parse_text(source: str, name: str, folder: str = "") -> Script:
    steps = parse(((f"{name}:{number}", line) for number, line in enumerate(source.split("\n"), 1)), folder)
    if next(walk(steps), None) is None:
        raise InputError(f"{name}: the script is empty, so it checks nothing")
    return steps


def load(path: str, board: m.NewBoard | None = None) -> Script:
    """With a `board`, the script starts on that unless its first line names its own."""
    steps = parse_text(files.read_text(path, limits.SCRIPT_FILE), path, os.path.dirname(path))
    if board and not isinstance(next(walk(steps)).command, m.NewBoard):
        steps.insert(0, Step(path, f"board {board.name}", board))
    return steps


def _is_folder(path: str) -> bool:
    """A broken link may have led to a folder of scripts, unless it is named like a file."""
    try:
        return stat.S_ISDIR(os.stat(path).st_mode)
    except FileNotFoundError:
        if os.path.splitext(path)[1]:
            return False
        raise


def _inside(folder: str, seen: set[str]) -> Iterator[str]:
    """Links are followed, but no folder is read twice."""
    if (real := os.path.realpath(folder)) in seen:
        return
    seen.add(real)
    try:
        names = sorted(name for name in os.listdir(folder) if not name.startswith("."))
        for name in names:
            path = os.path.join(folder, name)
            if name.lower().endswith(SUFFIX) and not os.path.isdir(path):
                yield path
            elif _is_folder(path):
                yield from _inside(path, seen)
    except OSError as error:
        raise InputError(
            f"{error.filename}: {error.strerror}, so any scripts there would go unchecked"
        ) from None


def find(paths: Sequence[str]) -> list[str]:
    """The scripts among these files and folders, the folders' in order of name."""
    found = []
    for path in paths:
        if not os.path.isdir(path):
            found.append(path)
        elif inside := sorted(_inside(path, set())):
            found += inside
        else:
            raise InputError(f"{path}: the folder holds no {SUFFIX} script, so it checks nothing")
    return found
