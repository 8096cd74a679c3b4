"""Say what a rule or an event means, and how to keep the rule."""

from argparse import ArgumentParser, Namespace

from ledtwin.clients import reference


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("rule", metavar="NAME", help="a rule or an event, such as t_lo.min or line_dropped")


def main(arguments: Namespace) -> int:
    print(*reference.explain(arguments.rule), sep="\n")
    return 0
