"""CSV files: what their times mean, and how finely they were sampled."""

import math
import re
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from ledtwin.clients.captures import layout, sampling
from ledtwin.clients.captures.capture import NUMBER, Capture, Channel, Hints
from ledtwin.clients.captures.grid import FlawError
from ledtwin.clients.captures.lines import Lines
from ledtwin.clients.captures.table_scan import Scanner
from ledtwin.clients.captures.track import Track
from ledtwin.protocol.errors import InputError
from ledtwin.protocol.units import show_time

_SECOND = Fraction(10**9)
_EVEN_ROWS = 16  # fewer may be evenly spaced by chance


def _exact(cell: str) -> Fraction | None:
    cell = cell.replace(",", ".")
    return Fraction(cell) if re.fullmatch(NUMBER, cell) else None


def _is_rounded(times: Sequence[Fraction]) -> bool:
    """Whether even times were written with too few digits. A step of the last digit is then each gap."""
    gaps = {later - earlier for earlier, later in pairwise(times)} - {0}
    return bool(gaps) and all(re.fullmatch("10*", str(max(gap, 1 / gap))) for gap in gaps)


class Table(Capture):
    """A channel's key is its column."""

    def __init__(self, lines: Lines, head: bytes, hints: Hints) -> None:
        super().__init__(lines.path)
        self._lines = lines
        first = head.split(b"\n", layout.LINES_SEEN)[: layout.LINES_SEEN]
        try:
            self._layout = found = layout.find([line.decode() for line in first], timed=bool(hints.tick))
        except FlawError as error:
            raise self.error(error, error.line or "") from None
        self._body = sum(len(line) + 1 for line in first[: found.line - 1])
        self._list(hints)
        self._settings = found.settings
        cells = (row[found.time_column] for row in found.rows if 0 <= found.time_column < len(row))
        self._times = [time for time in map(_exact, cells) if time is not None]
        self._paired = self._is_paired()
        self._times = self._times[::2] if self._paired else self._times
        self._widest_gap = 0
        try:
            self._stated = stated = found.settings.period()
        except InputError as error:
            raise self.error(error) from None
        self.period = self.settle("--samplerate", hints.period, stated)
        self.tick = self._tick(hints, stated)
        if spacing := self._spacing():
            # A scope may save every nth sample, and still state the rate at which it took them.
            if not self.period or spacing > 1.5 * self.period:
                self.period = spacing
            self._widest_gap = math.ceil(1.5 * self.period) + 1
        if self._paired:
            gaps = [b - a for a, b in pairwise(self._times) if a < b]
            self.period = self.period or self.tick * min(gaps, default=2)
            self.notes.append(
                "Its rows come in pairs: the least and the most of each interval, in an unknown order."
            )
        if not self.period and not found.is_analog:  # the last row may be only the capture's end
            self.assume_period(sampling.coarsest_period([time * self.tick for time in self._times[:-1]]))

    def _list(self, hints: Hints) -> None:
        columns = self._layout.columns
        names, labels = Counter(c.name for c in columns), Counter(c.label for c in columns)
        for column in columns:
            name = column.name if names[column.name] == 1 else f"{column.name}#{column.number + 1}"
            label = column.label if labels[column.label] == 1 else f"{column.label}#{column.number + 1}"
            kind = "volts" if column.number in hints.volts else column.kind
            self.channels.append(Channel(name, kind, column, alias=label, heading=column.heading))

    def _is_paired(self) -> bool:
        """In peak detection, a scope writes two rows for each interval: its least and its most."""
        if not self._layout.is_analog:
            return False
        times = self._times
        twice = len(times) > 5 and all(a == b for a, b in zip(times[::2], times[1::2], strict=False))
        twice = twice and all(a < b for a, b in pairwise(times[::2]))  # or they are only rounded
        return twice or self._settings.word("points").lower() in ("env", "envelope")

    def _sigrok_tick(self, period: Fraction) -> Fraction:
        """sigrok counts in the first of s, ms, µs, ... that is no longer than a sample."""
        unit = _SECOND
        while unit > period:
            unit /= 1000
        # Up to 0.5 it adds a rounded step for each row, from the first on: at 24 MHz its clock is 1.6 % slow.
        step = period // unit
        return period / step if self._times[:1] == [step] or "libsigrok 0.5" in self._settings.text else unit

    def _counts_rows(self) -> bool:
        times = self._times
        return len(times) >= _EVEN_ROWS and times[0] in (0, 1) and all(b - a == 1 for a, b in pairwise(times))

    def _tick(self, hints: Hints, stated: Fraction | None) -> Fraction:
        found = self._layout
        if found.time_column < 0 or found.counted:
            if hints.tick:
                raise self.error("the file counts samples, so it takes --samplerate and no --timescale")
            if not self.period:
                raise self.error(
                    "the file has no times and gives no sample rate; give it, as in --samplerate 24MHz. "
                    "If its first column holds rounded times, give their unit, as in --timescale 1s"
                )
            return self.period
        if found.stamped:
            unit: Fraction | None = _SECOND
        elif stated and "generated by libsigrok " in self._settings.text:
            unit = self._sigrok_tick(stated)
        elif stated and not hints.tick and found.time_power is None and self._counts_rows():
            unit = stated
        else:
            unit = None if found.time_power is None else _SECOND * Fraction(10) ** found.time_power
        if tick := self.settle("--timescale", hints.tick, unit):
            return tick
        if not found.headed or all(time.denominator == 1 for time in self._times):
            cause = f"the times in column {found.time_column + 1} have no unit; give it, as in --timescale 1s"
            raise self.error(cause, found.line)
        self.notes.append(
            "The file's times have no unit, and are read as seconds; --timescale gives another."
        )
        return _SECOND

    def _spacing(self) -> Fraction | None:
        """The time between rows, if there is one for each sample. Rows that all hold an edge prove nothing."""
        found, times = self._layout, self._times
        if len(times) < _EVEN_ROWS:
            return None
        gaps = [b - a for a, b in pairwise(times)]
        if found.is_analog and gaps.count(Fraction()) > len(gaps) // 8 and _is_rounded(times):
            return max(gaps) * self.tick
        usual = statistics.median_low(gaps)
        even = [gap for gap in gaps if abs(gap - usual) <= usual / 2]
        # Among volts, a few longer gaps are lost rows. Among levels they may be the pauses of a clock.
        lost = sum(gap > usual * 3 / 2 for gap in gaps) if found.is_analog else 0
        if usual <= 0 or len(even) + min(lost, len(gaps) // _EVEN_ROWS) < len(gaps):
            return None
        step = sum(even, Fraction()) / len(even)
        logic = [column.number for column in found.columns if column.kind == "logic"]
        levels = [[row[at : at + 1] for at in logic] for row in found.rows]
        repeats = sum(a == b for a, b in pairwise(levels))
        return step * self.tick if repeats > len(levels) // 8 and step * self.tick <= 10**12 else None

    def _hold_to_length(self, scanner: Scanner, track: Track) -> None:
        """A file with a row for each sample must have them all. One with a row for each change lasts that long."""
        length, stated = self._settings.count("length"), self._stated
        of_changes = not (self._layout.is_analog or self._widest_gap)
        if of_changes and stated and self._layout.time_column >= 0:
            if not scanner.blind and (end := math.ceil(length * stated)) > track.time:
                self.notes.append(
                    f"The file states {length} samples, so its last levels are held from {show_time(track.time)} "
                    f"to {show_time(end)}."
                )
                track.last_until(end)
            return
        every = max(1, round(self.period / stated)) if stated and self.period and not self._paired else 1
        if (scanner.rows + 1) * every <= length:
            cause = f"the file is cut short: it has {scanner.rows} of a record length of {length}"
            raise self.error(cause, scanner.line)

    def scan(self, track: Track, channels: Sequence[Channel]) -> Iterator[float]:
        columns = [(c.key.number, c.kind != "logic", c.key.power, c.key.letter) for c in channels]
        half = self.period / 2 / self.tick * 10**track.places if self._paired and self.period else 0
        scanner = Scanner(track, self._layout, columns, self._widest_gap, int(half))
        yield from self.feed(scanner, self._lines, self._body)
        self._hold_to_length(scanner, track)
