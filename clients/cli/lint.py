"""Check a board's parts at worst case, with no waveform. The options vf_spread, supply_min and supply_max
say how far the LEDs and the supply may stray."""

from argparse import ArgumentParser, Namespace

from ledtwin.boards.lint import lint
from ledtwin.clients.checks.explore.results import ProjectResult, Topic
from ledtwin.clients.cli import options, reporting


def configure(parser: ArgumentParser) -> None:
    options.add_board(parser)
    reporting.add_flags(parser)


def main(arguments: Namespace) -> int:
    board = options.board(arguments)
    results = lint(board)
    topics = tuple(Topic(each.name, "pass" if each.passes else "fail", each.words()) for each in results)
    status = int(not all(each.passes for each in results))
    project = ProjectResult(file=board.name, identity=board.name, status=status, topics=topics)
    return reporting.conclude(arguments, reporting.blank(arguments)._replace(project=project))
