"""Run scripts, or folders of them, in this process or on a daemon."""

from argparse import ArgumentParser, Namespace

from ledtwin.clients import files
from ledtwin.clients.checks import script
from ledtwin.clients.checks.bench import ABILITIES, Scripts
from ledtwin.clients.cli import judging, options


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("scripts", nargs="+", metavar="SCRIPT", help="a .twin file, or a folder of them")
    parser.add_argument("--port", metavar="PATH", help="a daemon's link, socket or tcp://127.0.0.1:PORT")
    parser.add_argument("--board", metavar="BOARD", help="for scripts that begin with no `board` line")
    options.add_with(parser)
    judging.add_flags(parser, ABILITIES)


def main(arguments: Namespace) -> int:
    board = files.board(arguments.board, {}) if arguments.board else None
    return judging.conclude(arguments, Scripts(tuple(script.find(arguments.scripts)), arguments.port, board))
