"""Replay a logic analyser's, oscilloscope's or simulator's file: sigrok's .sr, VCD, FST or CSV."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from fractions import Fraction

from ledtwin.clients.captures.capture import Hints, period_of, tick_of
from ledtwin.clients.captures.replay import ABILITIES, Replay
from ledtwin.clients.cli import judging, options
from ledtwin.protocol.errors import InputError


def configure(parser: ArgumentParser) -> None:
    options.add_board(parser)
    add = parser.add_argument
    add("capture", metavar="CAPTURE", help="a .sr, VCD, FST or CSV file")
    add(
        "--pin",
        action="append",
        default=[],
        metavar="NET=CHANNEL",
        help="drive an input or a supply from a channel (default: match them by name)",
    )
    add(
        "--measured",
        action="append",
        default=[],
        metavar="OUTPUT=CHANNEL",
        help="hold a channel to what any conforming chip gives: LED1=CH2/10ohm through a shunt, or VOUT=CH3",
    )
    add("--samplerate", metavar="RATE", help="how fast the file was sampled, such as 24MHz")
    add("--timescale", metavar="UNIT", help="the unit of the file's times, such as 1ns")
    judging.add_lines(parser)
    judging.add_flags(parser, ABILITIES)


def _hint(flag: str, text: str | None, read: Callable[[str], Fraction]) -> Fraction | None:
    try:
        return None if text is None else read(text)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def main(arguments: Namespace) -> int:
    replay = Replay(
        options.board(arguments),
        arguments.capture,
        tuple(arguments.pin),
        tuple(judging.lines(arguments, "before")),
        tuple(judging.lines(arguments, "after")),
        Hints(
            _hint("--samplerate", arguments.samplerate, period_of),
            _hint("--timescale", arguments.timescale, tick_of),
        ),
        measured=tuple(arguments.measured),
    )
    return judging.conclude(arguments, replay)
