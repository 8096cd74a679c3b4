"""Checks a board at worst case, and looks for a part value that mends each line that fails."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from ledtwin.boards import boardfile, worst_case
from ledtwin.boards.design import Chip, Design
from ledtwin.boards.extremes import Line
from ledtwin.protocol import units
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.messages import NewBoard

_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
_E96 = tuple(round(100 * 10 ** (i / 96)) for i in range(96))
_RAILS = (0.5, 1.8, 3.3, 5.0, 12.0, 24.0)
_WHOLE_BOARD = ("logic", "ambient", "supply", "vled", "vcoil", "vdac")


class Result(NamedTuple):
    """`fix` is an option such as `rocp=75k` with which a failing line passes, or empty if none was found."""

    chip: Chip
    line: Line
    fix: str = ""

    @property
    def name(self) -> str:
        """No two lines of a board share one."""
        return self.chip.prefix + self.line.name

    @property
    def passes(self) -> bool:
        return self.line.passes

    def words(self) -> str:
        """The worst case against its limit, and for a failing line what mends it."""
        line = self.line
        if line.limit is None:
            return f"{line.what}: {units.show(line.worst, line.unit, 4)}; no limit is stated"
        worst, limit = units.show_apart(line.worst, line.limit, line.unit)
        text = f"{line.what}: {worst}; at {'least' if line.floor else 'most'} {limit}"
        margin = units.show(abs(line.margin), line.unit, 3)
        if line.passes:
            return f"{text}, {margin} to spare"
        return f"{text}, {margin} beyond it; " + (
            f"passes with {self.fix}" if self.fix else "no one part mends this"
        )


def _at(board: NewBoard, corner: str, **changes: str) -> Design:
    options = {key.lower(): value for key, value in board.options}
    kept = {key: value for key, value in options.items() if key.rpartition(".")[2] not in ("corner", "seed")}
    return boardfile.build(board._replace(options=tuple((kept | changes | {"corner": corner}).items())))


def _lines(board: NewBoard, **changes: str) -> list[list[Line]]:
    lowest, highest = _at(board, "min", **changes), _at(board, "max", **changes)
    return [worst_case.lines(lowest, highest, index) for index in range(len(highest.chips))]


def _candidates(chip: Chip, lever: str) -> list[str]:
    """Values that can be bought or set, nearest the present one first."""
    if lever in ("lines", "layers", "series"):
        count = max(s.series for s in chip.strings) if lever == "series" else chip.sheet.sinks
        return [str(n) for n in sorted(range(1, 15), key=lambda n: abs(n - count))]
    figure = (chip.sheet.parts | chip.sheet.figures)[lever]
    now, unit = chip.values[lever], figure.unit
    if unit in ("V", "C"):
        step = 5 if unit == "C" else 0.5 if now > 8 else 0.1
        values = [round((round(now / step) + i) * step, 1) for i in range(-40, 41)]
        values += _RAILS if unit == "V" else ()
        return [f"{value:g}{unit}" for value in sorted(values, key=lambda value: abs(value - now))]
    now = now if 0 < now < math.inf else figure.columns[1] or 1e4
    # A divider's window is narrow, and coils come in few values.
    series = _E96 if lever == "rbottom" else _E24 if unit == "Ω" else _E24[::4]
    decade = math.floor(math.log10(now / series[0]))
    values = [digits * 10.0 ** (decade + shift) for shift in range(-2, 3) for digits in series]
    nearest = sorted(values, key=lambda value: abs(math.log(value / now)))[:100]
    return [units.show(value, unit).replace(" ", "").replace("Ω", "").replace("µ", "u") for value in nearest]


def _failing(chips: list[list[Line]]) -> set[tuple[int, str]]:
    return {(index, line.name) for index, lines in enumerate(chips) for line in lines if not line.passes}


def _options(chip: Chip, line: Line) -> Iterator[tuple[str, str]]:
    for lever in line.levers:
        if lever in chip.values or lever == "lines":
            key = lever if lever in _WHOLE_BOARD else chip.prefix + lever
            yield from ((key, value) for value in _candidates(chip, lever))


def _fix(board: NewBoard, index: int, chip: Chip, line: Line, failing: set[tuple[int, str]]) -> str:
    """One change that mends this line; if it can be had, one that breaks no other."""
    second_best = ""
    for key, value in _options(chip, line):
        try:
            after = _failing(_lines(board, **{key.lower(): value}))
        except InputError:
            continue
        if (index, line.name) not in after:
            if after <= failing:
                return f"{key}={value}"
            second_best = second_best or f"{key}={value}"
    return second_best


@lru_cache(maxsize=64)
def failing_lines(board: NewBoard) -> tuple[str, ...]:
    """The names of the lines that fail. It looks for no fix, so it is quick enough for every run."""
    lowest, highest = _at(board, "min"), _at(board, "max")
    return tuple(
        chip.prefix + line.name
        for index, chip in enumerate(highest.chips)
        for line in worst_case.lines(lowest, highest, index)
        if not line.passes
    )


def lint(board: NewBoard) -> list[Result]:
    """Every line of every chip. The board's own corner or seed plays no part."""
    chips, found = boardfile.build(board).chips, _lines(board)
    failing = _failing(found)
    return [
        Result(chip, line, "" if line.passes else _fix(board, index, chip, line, failing))
        for index, (chip, lines) in enumerate(zip(chips, found, strict=True))
        for line in lines
    ]
