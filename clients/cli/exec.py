"""Run a host-compiled or Python driver against a board, in virtual time."""

from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction, Namespace

from ledtwin.clients.checks.results import Policy
from ledtwin.clients.cli import judging, options, reporting
from ledtwin.clients.hosts.native import streams
from ledtwin.clients.hosts.native.program import ABILITIES, SETTLE, TIMEOUT, Program
from ledtwin.protocol import units
from ledtwin.protocol.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s BOARD --pin NET=PIN [OPTION ...] -- PROGRAM [ARGUMENT ...]"
    options.add_board(parser)
    parser.add_argument("strays", nargs="*", help=SUPPRESS)
    add = parser.add_argument
    add("--pin", action="append", default=[], metavar="NET=PIN", help="wire a net to a pin of the host")
    add("--for", dest="span", metavar="DURATION", help="stop the program after this much virtual time")
    add(
        "--settle",
        default=units.write_time(SETTLE),
        metavar="DURATION",
        help="how long the board runs on after the program exits (default: %(default)s)",
    )
    add("--gpio-cost", metavar="DURATION", help="the time that a GPIO call takes (default: the HAL's own)")
    add("--devices", action="store_true", help="give an ordinary Linux program virtual GPIO and PWM devices")
    add(
        "--release-pins",
        action=BooleanOptionalAction,
        default=True,
        help="when a Python or Linux program exits, let go of its pins if its platform does, or hold them",
    )
    options.add_timeout(parser, TIMEOUT)
    judging.add_lines(parser)
    judging.add_at(parser)
    judging.add_flags(parser, ABILITIES)
    parser.set_defaults(program=[])


def main(arguments: Namespace) -> int:
    if arguments.strays or not arguments.program:
        example = " ".join(arguments.strays) or "./driver"
        raise InputError(f"name the program after two dashes: ledtwin exec BOARD --pin EN=5 -- {example}")
    if not arguments.pin:
        raise InputError("no pin is mapped, so nothing would be checked; add one, as in --pin EN=5")
    program = Program(
        options.board(arguments),
        tuple(arguments.program),
        tuple(arguments.pin),
        tuple(judging.lines(arguments, "before")),
        tuple(judging.lines(arguments, "after")),
        0 if arguments.span is None else options.duration("--for", arguments.span),
        options.duration("--settle", arguments.settle, least=0),
        options.duration("--timeout", arguments.timeout) / 1e9,
        judging.schedule(arguments),
        Policy(arguments.strict, arguments.allow_recovered, arguments.visible),
        devices=arguments.devices,
        releases_pins=arguments.release_pins,
    )
    with streams.summary_held_back():
        outcome = judging.outcome_of(arguments, program.keeping_input())
    return reporting.conclude(arguments, outcome)
