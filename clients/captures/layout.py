"""Tells what each column of a CSV file's table holds, from its headings, the settings and its first rows."""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ledtwin.clients.captures import grid, headings, limits
from ledtwin.clients.captures.grid import FlawError
from ledtwin.clients.captures.headings import AMPERES, NUMERIC, STAMP, TIME_UNITS, VOLTS, is_number, is_units
from ledtwin.clients.captures.settings import Settings, meaning_of
from ledtwin.protocol.errors import quote

LINES_SEEN = 2 * limits.TITLE_LINES
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")
_LEVEL = re.compile(r"[01](?:[.,]0*)?")
_INDEX = re.compile(r"samples?(?: ?(?:number|index|#))?|sequence|index|nr|no\.?", re.IGNORECASE)
_FREQUENCY = re.compile(r"freq(?:uency|uenz|\.)?", re.IGNORECASE)
_NO_NAME = re.compile(r"|voltage|volts?|value|ampl(?:itude)?", re.IGNORECASE)
_SEGMENT = re.compile(r"(?:segment|frame|run)(?: ?(?:number|index|#))?", re.IGNORECASE)
_BITS = re.compile(r"[01Xx-]+")
_BITS_HEADING = re.compile(r"(\D{1,20})([0-9]{1,2}) ?- ?\1([0-9]{1,2})")
_RUN_OF = re.compile(r"\((?:Run|Step): ?[0-9]+/([0-9]{1,9})\)")


class Column(NamedTuple):
    """`kind` is a channel's. `power` is the power of ten of its unit.

    `label` is its `heading` less a plainly written unit, or else its number among the channels. With no
    `heading` it has its number among the columns. In a column of words of bits,
    `letter` says which is this channel's, counted from 1.
    """

    name: str
    kind: str
    number: int
    power: int = 0
    label: str = ""
    heading: str = ""
    letter: int = 0


class Layout(NamedTuple):
    """The rows start at `line`, and have from `least` to `most` cells.

    `time_column` is -1 for none, and with `counted` it holds the samples' numbers. `time_power` is the power
    of ten of its unit, if it names one. `mark` is the decimal mark, or empty if none has shown yet.
    """

    separator: str
    mark: str
    line: int
    least: int
    most: int
    time_column: int
    time_power: int | None
    counted: bool
    stamped: bool
    headed: bool
    columns: tuple[Column, ...]
    settings: Settings
    rows: tuple[list[str], ...]

    @property
    def is_analog(self) -> bool:
        return any(column.kind in ("volts", "a current") for column in self.columns)


def _cells(rows: Sequence[list[str]], column: int) -> list[str]:
    return [row[column] for row in rows if 0 <= column < len(row)]


def _sigrok_names(above: Sequence[list[str]]) -> list[str]:
    listings = (re.fullmatch(r"; Channels \([0-9/]+\): (.*)", ",".join(row)) for row in above)
    return next(([name.strip() for name in found[1].split(",")] for found in listings if found), [])


def _numbers_are_names(rows: list[list[str]], names: list[str]) -> bool:
    """sigrok may head its columns 0, 1, 2."""
    first = rows[0]
    counting = len(first) > 2 and first == [str(number) for number in range(len(first))]
    return first == names or (counting and all(_LEVEL.fullmatch(cell) for row in rows[1:] for cell in row))


def _without_settings(names: list[str], units: list[str], width: int) -> tuple[list[str], list[str]]:
    """Settings may follow the headings, over no column: `CH1,Start,Increment` or `CH1,tInc = 1e-5`."""
    end = next((at for at in range(width, len(names)) if meaning_of(names[at])), None)
    return names[:end], units[:end]


def _is_heading(row: list[str], width: int) -> bool:
    first = next(filter(None, row), "")
    if headings.names_time(first):
        return grid.heads_times(row) or len(row) == 1
    if headings.COMMENT.match(first) and first != "#":
        return False
    numbers = [cell for cell in row if is_number(cell)]
    setting = numbers and (meaning_of(first) not in ("", "name") or not all(map(str.isdigit, numbers)))
    title = len(set(filter(None, row))) == 1 and len(row) < width and (len(row) == 1 or "" in row[1:])
    return not setting and not title


def _headings(above: list[list[str]], width: int) -> tuple[list[str], list[str]]:
    """The columns' names and their units. Either may be empty."""
    rows = [row for row in above if any(row)]
    if len(rows) > 1 and is_units((pair := _without_settings(rows[-2], rows[-1], width))[1]):
        rows[-2:] = pair
    units = rows.pop() if rows and is_units(rows[-1]) else []
    if units and _sigrok_names(above):
        return [], units
    names = _without_settings(rows[-1], [], width)[0] if rows else []
    # One row may be all that there is: A and W are names of channels too.
    if units and len(names) < len(units):
        return (
            (units, []) if not is_units([cell for cell in units if len(cell) > 1] or ["?"]) else ([], units)
        )
    return names if names and _is_heading(names, width) else [], units


def _are_words_of_bits(cells: list[str]) -> bool:
    return len(set(map(len, cells))) == 1 and len(cells[0]) > 1 and all(map(_BITS.fullmatch, cells))


def _bit_names(heading: str, cells: list[str]) -> list[str]:
    """Nordic's Power Profiler writes eight levels as one word, under `D0-D7`. The heading gives their order."""
    if not ((found := _BITS_HEADING.fullmatch(heading)) and _are_words_of_bits(cells)):
        return []
    first, last = int(found[2]), int(found[3])
    way = 1 if first < last else -1
    names = [f"{found[1]}{number}" for number in range(first, last + way, way)]
    return names if len(names) == len(cells[0]) else []


def _kind(cells: list[str], unit: str) -> str:
    filled = [cell for cell in cells if cell not in ("", "X", "x")]
    if unit in AMPERES:
        return "a current"
    if unit in headings.NO_VOLTS or unit in TIME_UNITS:
        return f"in {unit}"
    if not unit and _are_words_of_bits(filled) and any(cell[0] == "0" for cell in filled):
        return "a word of bits"
    if 2 * sum(bool(NUMERIC.fullmatch(cell[:100])) for cell in filled) < max(1, len(filled)):
        return "text" if filled else "empty"
    if unit in VOLTS:
        return "volts"
    # A lone stranger among levels is damage, which the scanner reports with its line.
    others = [cell for cell in filled if is_number(cell) and not _LEVEL.fullmatch(cell)]
    damaged = len(others) == 1 and "1" in filled
    return "logic" if unit == "logic" or not others or damaged else "volts"


def _mark(rows: Sequence[list[str]], numeric: list[int], time_column: int, line: int) -> str:
    cells = (row[at] for row in rows for at in numeric if at < len(row) and NUMERIC.fullmatch(row[at][:100]))
    mark = next((mark for cell in cells for mark in ".," if mark in cell), "")
    times = _cells(rows, time_column)
    marked = [time for time in times if mark and mark in time]
    whole = [time for time in times if mark not in time]
    if (
        marked
        and whole
        and all(map(_GROUPED.fullmatch, marked))
        and all(len(t.lstrip("-")) < 4 for t in whole)
    ):
        cause = f"{quote(marked[0])} may have decimals or grouped thousands; save the times without grouping"
        raise FlawError(cause, line)
    return mark


def _rises(cells: list[str], may_repeat: bool) -> bool:
    """Whether they go up, as times do: at each row, or at each pair of rows."""
    cells = [cell for cell, _ in groupby(cells)] if may_repeat else cells
    if len(cells) < 3 or not all(map(is_number, cells)):
        return False
    if len(cells) > 5 and all(a == b for a, b in zip(cells[::2], cells[1::2], strict=False)):
        cells = cells[::2]
    if STAMP.fullmatch(cells[0]):
        return cells == sorted(set(cells))
    values = [float(cell.replace(",", ".")) for cell in cells if NUMERIC.fullmatch(cell)]
    return all(a < b for a, b in pairwise(values))


def _unnamed_clocks(units: list[str], rows: Sequence[list[str]], blocks: list[int], timed: bool) -> list[int]:
    """The first column of each block, if all of those rise."""
    filled = [at for at, cell in enumerate(rows[0]) if cell]
    if len(filled) < 2 or units[filled[0]] not in ("", *headings.HERTZ):
        return []
    firsts = dict.fromkeys(next((at for at in filled if at >= block), filled[0]) for block in blocks or [0])
    seen = rows if timed else rows[:50]
    return list(firsts) if all(_rises(_cells(seen, at), timed) for at in firsts) else []


def _clocks(
    names: list[str], units: list[str], rows: Sequence[list[str]], blocks: list[int], timed: bool
) -> tuple[list[int], bool]:
    """The columns of times, and whether they only count samples. Each block of columns may have its own."""
    counters = [at for at, name in enumerate(names) if _INDEX.fullmatch(name) or units[at] == "sequence"]
    named = [at for at, name in enumerate(names) if headings.TIME.fullmatch(name) and at not in counters]
    clocks = [at for at, unit in enumerate(units) if unit in TIME_UNITS]
    clocks = clocks or [at for at in named if names[at] == names[named[0]]]
    if counters and not clocks:
        return counters[:1], True
    clocks = clocks or _unnamed_clocks(units, rows, blocks, timed)
    if any(len({row[at] for at in clocks if at < len(row)}) > 1 for row in rows):
        raise FlawError("the table has several columns of times; export digital and analog channels apart")
    return clocks, False


def _refuse_what_is_no_waveform(settings: Settings, axis: tuple[str, str]) -> None:
    """`axis` has the name and the unit of the column that the others are plotted against."""
    unit = settings.time_unit()
    if _FREQUENCY.fullmatch(axis[0]) or {unit, axis[1]} & headings.HERTZ:
        raise FlawError(
            "this is a spectrum, against Hz; export the channel's own waveform, as volts against time"
        )
    if unit in VOLTS or unit in headings.NO_VOLTS:
        raise FlawError(
            f"its horizontal unit is {quote(settings.word('time unit'))}; export volts against time"
        )
    if settings.word("mode").lower() == "fast":
        raise FlawError(
            "it was saved in Fast mode, as the converter's counts; save it in Detail mode, as volts"
        )


def _refuse_several_runs(
    settings: Settings, lines: Sequence[str], names: list[str], rows: Sequence[list[str]]
) -> None:
    counts = [
        settings.count("segments"),
        *(int(found[1]) for line in lines[:20] if (found := _RUN_OF.search(line))),
    ]
    numbered = (at for at, name in enumerate(names) if _SEGMENT.fullmatch(name))
    # RUN may be a pin's name too, and then it holds levels.
    seen = (set(_cells(rows, at)) for at in numbered)
    counts += [len(cells) for cells in seen if not all(map(_LEVEL.fullmatch, cells))]
    if max(counts) > 1:
        raise FlawError(
            f"the file holds {max(counts)} segments or runs; ledtwin checks one at a time, so export one"
        )


def _bit_columns(heads: list[str], at: int, bits: list[str]) -> list[Column]:
    """A file may write each level in a column of its own as well, and then that one is taken."""
    own = ((letter, bit) for letter, bit in enumerate(bits, 1) if bit not in heads)
    return [Column(bit, "logic", at, label=bit, letter=letter) for letter, bit in own]


def _name_and_unit(head: str, unit: str, at: int, numeric: list[int], settings: Settings) -> tuple[str, str]:
    """What the headings leave out of those of a column of numbers, the settings may give."""
    name, alone = headings.name_and_unit(head)[0], len(numeric) == max(1, len(settings.blocks()))
    if at not in numeric:
        return name, unit
    if _NO_NAME.fullmatch(name):
        name = settings.of_column("name", at, alone) or name
        name = name or (f"CH{numeric.index(at) + 1}" if settings.beside else "")
    if unit in ("", "value") and not _INDEX.fullmatch(name):
        unit = settings.unit(at, alone)
    return name, unit


def _channels(
    heads: list[str], units: list[str], clocks: list[int], rows: Sequence[list[str]], settings: Settings
) -> list[Column]:
    others = {at: _cells(rows, at) for at in range(len(heads)) if at not in clocks}
    numeric = [at for at, cells in others.items() if any(map(is_number, cells))]
    first = clocks[0] + 1 if clocks and not any(heads) else 0
    columns = []
    for at, cells in others.items():
        if bits := _bit_names(heads[at], list(filter(None, cells))):
            columns += _bit_columns(heads, at, bits)
        elif heads[at] or any(cells):
            name, unit = _name_and_unit(heads[at], units[at], at, numeric, settings)
            label = headings.plain_name_and_unit(heads[at])[0] or str(at - first + 1)
            power, heading = (VOLTS | AMPERES).get(unit, 0), heads[at] or str(at + 1)
            columns.append(Column(name or label, _kind(cells, unit), at, power, label, heading))
    return columns


def _titles(above: list[list[str]], heads: list[str]) -> list[list[str]]:
    """The rows that may hold settings. A channel may be called Mode or Start, so the headings are blanked."""
    return [
        [""] * len(heads) + row[len(heads) :] if heads and row[: len(heads)] == heads else row
        for row in above
    ]


def _names_and_units(heads: list[str], unit_row: list[str]) -> tuple[list[str], list[str]]:
    """A row of units goes over those in the headings."""
    pairs = [headings.name_and_unit(head) for head in heads]
    units = [unit.strip("()[] -").lower() or own for unit, (_, own) in zip(unit_row, pairs, strict=True)]
    return [name for name, _ in pairs], units


def _signal_columns(columns: list[Column], line: int) -> list[int]:
    """Those of levels, volts and currents. Currents alone drive no pin."""
    if not any(column.kind in ("logic", "volts") for column in columns):
        other = next((column for column in columns if column.kind not in ("text", "empty")), None)
        advice = "if this is a protocol decoder's export, export the raw channels"
        advice = f"{quote(other.name)} is {other.kind}" if other else advice
        raise FlawError(f"no column holds levels or volts; {advice}", line)
    return [column.number for column in columns if column.kind in ("logic", "volts", "a current")]


def find(lines: Sequence[str], timed: bool = False) -> Layout:
    """With `timed` the user has said that there are times, so they may be rounded until they repeat."""
    separator, cells_by_line, aside, start = grid.find(lines)
    listed = _sigrok_names(cells_by_line[:start])
    start += _numbers_are_names(cells_by_line[start:], listed)
    above = cells_by_line[:start]
    rows = tuple(row for row in cells_by_line[start:] if any(row) and not re.match("[#;]( |$)", row[0]))
    if not rows:
        raise FlawError(grid.NO_ROWS)
    heads, unit_row = _headings(above, max(map(len, rows[:20])))
    most = max(len(heads), len(unit_row)) or len(rows[0])
    if most > limits.COLUMNS:
        raise FlawError(f"the table is past the limit of {limits.COLUMNS} columns", start + 1)
    if listed and not heads and len(listed) in (most, most - 1):
        heads = ["Time"] * (most - len(listed)) + listed
    settings = Settings(_titles(above, heads), aside)
    heads, unit_row = (row + [""] * (most - len(row)) for row in (heads, unit_row))
    names, units = _names_and_units(heads, unit_row)
    _refuse_several_runs(settings, lines, names, rows)
    clocks, counted = (
        _clocks(names, units, rows, settings.blocks(), timed) if len(listed) != most else ([], False)
    )
    time_column = clocks[0] if clocks else -1
    axis = (names[time_column], units[time_column]) if clocks else ("", "")
    _refuse_what_is_no_waveform(settings, axis)
    columns = _channels(heads, units, clocks, rows, settings)
    numeric = _signal_columns(columns, start + 1)
    settings.mark = _mark(rows, [max(0, time_column), *numeric], time_column, start + 1)
    return Layout(
        separator=separator,
        mark=settings.mark,
        line=start + 1,
        least=max(time_column, *numeric) + 1,
        most=max([most, *map(len, aside)]),
        time_column=time_column,
        time_power=TIME_UNITS.get(axis[1], TIME_UNITS.get(settings.time_unit())) if clocks else None,
        counted=counted,
        stamped=0 <= time_column < len(rows[0]) and bool(STAMP.fullmatch(rows[0][time_column])),
        headed=any(names) or any(units),
        columns=tuple(columns),
        settings=settings,
        rows=rows,
    )
