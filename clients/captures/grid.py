"""Finds the table among a CSV file's first lines: its separator, its first row, and what stands around it."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from ledtwin.clients.captures import limits
from ledtwin.clients.captures.foreign import READABLE
from ledtwin.clients.captures.headings import is_number, is_unit, is_units, names_time
from ledtwin.clients.captures.settings import meaning_of
from ledtwin.protocol.errors import InputError

_DECODER = re.compile(
    r"packet id|start_time|(?:parity|framing) error|analyzer name|decoded protocol result|ack/nak|\d+:\w+: .*",
    re.IGNORECASE,
)
_ANNOTATION = re.compile(r"(?:[0-9]+-[0-9]+ )?[a-z]\w*-[0-9]+: ")
_DECODED = "this is a protocol decoder's export, which holds no levels; export the raw channels instead"
NO_ROWS = "the table has headings, but no rows of samples"
_DATE = re.compile(r"[0-9]:[0-9]{2}\b|[0-9][-/.]\w+[-/.][0-9]")
_WORDS = re.compile(r"(?!nan|inf|null|none)[a-z][a-z ]{2,}.*", re.IGNORECASE)
_SIDE_ROWS = 100  # settings beside the samples end within so many rows


class Grid(NamedTuple):
    """`rows` has the cells of each line, less the settings beside the table, which are in `aside`."""

    separator: str
    rows: list[list[str]]
    aside: list[list[str]]
    start: int


class FlawError(InputError):
    """A cause, with its line if it has one."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(cause)
        self.line = line


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _cells(line: str, separator: str) -> list[str]:
    if separator == " " or '"' not in line:
        cells = line.split(separator.strip(" ") or None)
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
    return _trimmed([cell.strip() for cell in cells])


def _side_columns(rows: list[list[str]]) -> set[int]:
    """Settings beside the samples: a column of keys with no number in it, and what follows up to the samples."""
    rows = [row for row in rows[: 2 * _SIDE_ROWS] if any(row)]
    late = rows[len(rows) // 2 :]
    width = min(max(map(len, rows), default=0), limits.COLUMNS)
    if width < 4:
        return set()

    def column(at: int, among: list[list[str]]) -> list[str]:
        return [row[at] for row in among if at < len(row) and row[at]]

    samples = [at for at in range(width) if 10 * sum(map(is_number, column(at, late))) >= 9 * len(late)]
    side: set[int] = set()
    for before, at in zip([-1, *samples], samples, strict=False):
        for key in range(before + 1, at - 1):
            cells = column(key, rows)
            ends = len(cells) > 1 and not column(key, late[-3:]) and not column(key + 1, late[-3:])
            if cells and not any(map(is_number, cells)) and (ends or any(map(meaning_of, cells))):
                side.update(range(key, at))
                break
    # To the right of the samples there may be remarks instead, such as `Start`, so one key is too few.
    for key in range(samples[-1] + 1, width - 1) if samples else ():
        meanings = set(map(meaning_of, column(key, rows))) - {""}
        if len(meanings) > 1 and not column(key, late[-3:]):
            side.update(range(key, width))
            break
    return side


def _split(rows: list[list[str]]) -> tuple[list[list[str]], list[list[str]]]:
    """The rows without the settings that stand beside the table, and those alone."""
    if not (side := _side_columns(rows)):
        return rows, []
    table = [_trimmed(["" if at in side else cell for at, cell in enumerate(row)]) for row in rows]
    aside = [
        _trimmed([cell if at in side else "" for at, cell in enumerate(row)]) for row in rows[:_SIDE_ROWS]
    ]
    return table, [row for row in aside if row]


def heads_times(row: list[str]) -> bool:
    """`Time,EN` heads a table. `Time,02-Jan-24 09:00` says when the file was saved."""
    others = [cell for cell in row if cell and not names_time(cell)]
    return any(map(names_time, row)) and bool(others) and not any(_DATE.search(cell[:100]) for cell in others)


def _start(rows: list[list[str]]) -> int | None:
    """The first row of samples."""
    clocks: list[int] = []  # the columns of times, in a heading just above
    headed, width = 0, 0  # the row after the last heading of times, and that heading's width
    for index, row in enumerate(rows[: limits.TITLE_LINES]):
        filled = [cell for cell in row if cell]
        if not filled:
            continue
        if any(is_number(cell) for at in clocks for cell in row[at : at + 1]):
            return index
        if is_number(filled[0]) and any(map(is_number, filled[1:])):
            # What lies between such a heading and the numbers may be a damaged row, so it is no title.
            return headed if width == len(row) and index - headed < 8 else index
        if heads_times(row):
            clocks = [at for at, cell in enumerate(row) if names_time(cell)]
            headed, width = index + 1, len(row)
        elif clocks and is_unit(filled[0]) and is_units([cell for cell in filled if not is_number(cell)]):
            headed = index + 1
        else:
            clocks = []
            width = 0 if _WORDS.fullmatch(filled[0][:100]) else width
    return None


def _lone_column(rows: list[list[str]]) -> int | None:
    """The first row of a table that has one number in each row."""
    filled = [[cell for cell in row if cell] for row in rows[: limits.TITLE_LINES + 3]]
    for start, row in enumerate(filled[: limits.TITLE_LINES]):
        if all(
            len(row) == 1 and is_number(row[0]) for row in [row, *filter(None, filled[start : start + 3])]
        ):
            return start
    return None


def _refuse_at_sight(lines: Sequence[str]) -> None:
    for number, line in enumerate(lines[:20], 1):
        cells = [cell.strip('" ') for cell in re.split("[,;\t]", line, maxsplit=limits.COLUMNS)]
        if len(cells) > 1 and any(_DECODER.fullmatch(cell[:100]) for cell in cells):
            raise FlawError(_DECODED, number)
        if len(cells) > limits.COLUMNS:
            raise FlawError(f"the table is past the limit of {limits.COLUMNS} columns", number)


def find(lines: Sequence[str]) -> Grid:
    """The separator is the one whose table starts first."""
    _refuse_at_sight(lines)
    found: list[tuple[int, int, int, Grid]] = []
    for separator in ";\t|, ":
        # A semicolon may start a comment, even where it separates cells.
        rows, aside = _split([[line] if line.startswith("; ") else _cells(line, separator) for line in lines])
        if (start := _start(rows)) is not None and not (separator == " " and found):
            table = [row for row in rows[start : start + 20] if any(row)]
            numbers = min(sum(map(is_number, row)) for row in table[:-1] or table)
            found.append((-min(numbers, 2), start, len(found), Grid(separator, rows, aside, start)))
    if found:
        return min(found)[-1]
    rows = [_cells(line, ",") for line in lines]
    if (start := _lone_column(rows)) is not None:
        return Grid(",", rows, [], start)
    if any(_ANNOTATION.match(line) for line in lines[:3]):
        raise FlawError(_DECODED)
    if len(lines) <= limits.TITLE_LINES and any(len(row) > 1 and names_time(row[0]) for row in rows[:20]):
        raise FlawError(NO_ROWS)
    if len(lines) > limits.TITLE_LINES:
        raise FlawError(
            f"no table of numbers begins within the limit of {limits.TITLE_LINES} lines of titles"
        )
    raise FlawError(f"this is no capture, as it has no table of numbers: {READABLE}")
