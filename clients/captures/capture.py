"""What the readers of every format have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from ledtwin.clients.captures.lines import LineError, Lines
from ledtwin.protocol import units
from ledtwin.protocol.errors import InputError, quote

if TYPE_CHECKING:
    from ledtwin.clients.captures.track import Track

NUMBER = r"[-+]?(?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE][-+]?[0-9]{1,3})?"
SECONDS = {"s": 0, "ms": -3, "us": -6, "µs": -6, "\u03bcs": -6, "ns": -9, "ps": -12, "fs": -15}
_RATE = re.compile(rf"({NUMBER}) *([kKMG]?) *(?i:hz|sa?/s|sps)?")
_TIMESCALE = re.compile(rf"({NUMBER}) *({'|'.join(SECONDS)})", re.IGNORECASE)
_SHORTEST, _LONGEST = Fraction(1, 10**6), 10**12


class Channel(NamedTuple):
    """`kind` is `logic`, `volts`, `a current`, `vector`, or what keeps it from driving a net, such as `text`.

    Channels with one `key` are the same signal. A vector's `bits` are its indices, from the right. `alias` is
    a second name, such as a column's number, and `heading` a third: the column's whole heading.
    """

    name: str
    kind: str
    key: Any
    bits: range = range(0)
    bit: int = 0
    alias: str = ""
    heading: str = ""


class Hints(NamedTuple):
    """What is known from outside a file: its sample period and unit of time in ns, and its columns of volts."""

    period: Fraction | None = None
    tick: Fraction | None = None
    volts: tuple[int, ...] = ()


class VoltsAfterAllError(Exception):
    """A column with no unit began as zeros and was taken for levels, so the file must be read again."""

    def __init__(self, column: int) -> None:
        super().__init__(column)
        self.column = column


class Summary(NamedTuple):
    """What a channel did. A time that never came is -1. `first_level` is 0, 1, or 2 between the thresholds."""

    began: int
    first_level: int
    first_edge: int
    edges: int
    lowest: float
    highest: float


class TextScanner(Protocol):
    @property
    def line(self) -> int: ...

    def feed(self, block: bytes) -> None: ...

    def finish(self) -> None: ...


class Capture(ABC):
    """An open file. `tick` is its unit of time and `period` its sample period, in ns; None if it is exact.

    ledtwin itself wrote an `own` one. `notes` are things that the user should know.
    """

    own = False
    numbered = True  # whether the lines that are scanned are the file's own
    tick: Fraction
    period: Fraction | None = None

    def __init__(self, path: str) -> None:
        self.path = path
        self.channels: list[Channel] = []
        self.notes: list[str] = []

    @abstractmethod
    def scan(self, track: "Track", channels: Sequence[Channel]) -> Iterator[float]:
        """Give each channel to its slot of the track, pausing with the share that is done. Volts come first."""

    def error(self, cause: object, place: object = "") -> InputError:
        return InputError(
            f"{self.path}:{place}: {cause}" if place and self.numbered else f"{self.path}: {cause}"
        )

    def settle(self, flag: str, given: Fraction | None, stated: Fraction | None) -> Fraction | None:
        """A flag goes over what the file states, but never silently."""
        if given and stated and given != stated:
            was = show_rate(stated) if flag == "--samplerate" else show_tick(stated)
            self.notes.append(f"{flag} replaces the file's own {was}.")
        return given or stated

    def assume_period(self, period: Fraction | None) -> None:
        """The file states no rate, but its times show that it can have been sampled as coarsely as this."""
        if period:
            self.period = period
            self.notes.append(
                f"The file gives no sample rate, and its times fit one as low as {show_rate(period)}. "
                "If it was higher, give --samplerate."
            )

    def feed(self, scanner: TextScanner, lines: Lines, skip: int) -> Iterator[float]:
        """Scan a text file to its end, from `skip` bytes in."""
        open_ended = False
        try:
            for block in lines.blocks(skip):
                open_ended = bool(block.rpartition(b"\n")[2].strip())
                scanner.feed(block)
                yield lines.share
            scanner.finish()
        except LineError:
            raise
        except InputError as error:
            cut = "the file is cut short: " if open_ended and "cut short" not in str(error) else ""
            raise self.error(f"{cut}{error}", scanner.line) from None
        if open_ended:
            self.notes.append(
                f"Line {scanner.line}, the last, has no line end. Check that the file is whole."
            )


def checked(span: Fraction, text: str) -> Fraction:
    if not _SHORTEST <= span <= _LONGEST:
        raise InputError(f"{quote(text)} is out of range; a step of time must be from 1 fs to 1000 s")
    return span


def period_of(rate: str) -> Fraction:
    """A sample rate such as `24 MHz`, as its period in ns."""
    match = _RATE.fullmatch(rate.strip())
    if not match or Fraction(match[1]) <= 0:
        raise InputError(f"{quote(rate)} is not a sample rate, such as 24MHz")
    return checked(10**9 / (Fraction(match[1]) * 1000 ** " KMG".index(match[2].upper() or " ")), rate)


def tick_of(timescale: str) -> Fraction:
    """A unit of time such as `100 ps`, in ns."""
    match = _TIMESCALE.fullmatch(timescale.strip())
    if not match or match[2].lower() not in SECONDS:
        raise InputError(f"{quote(timescale)} is not a unit of time, such as 1ns")
    return checked(Fraction(match[1]) * Fraction(10) ** (9 + SECONDS[match[2].lower()]), timescale)


def show_rate(period: Fraction) -> str:
    return units.show(float(10**9 / period), "Hz")


def show_tick(tick: Fraction) -> str:
    return units.show_time(int(tick)) if tick.denominator == 1 else f"{float(tick):g} ns"
