"""Reads a command line so that nothing on it is dropped in silence."""

import argparse
import shlex
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NoReturn

from ledtwin.protocol.errors import Error, InputError, quote

_HELP_WIDTH = 80
_CHECKS = {"--sweep", "--expect", "--after", "--at", "--visible"}
_SETTINGS = {"--before", "--strict", "--with", "--pin"}  # a program may well have flags of these names
Given = dict[str, list[str]]  # the values of each flag that takes one


class _Store(argparse.Action):
    """As argparse's own, but the parser remembers every value."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        setattr(namespace, self.dest, value)
        if flag and isinstance(value, str):
            parser.given.setdefault(flag, []).append(value)


class Once(_Store):
    """For a flag that names a run. A second would leave the first unmade."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        if getattr(namespace, self.dest) not in (None, value):
            parser.error(f"{flag} repeats one run, so it can be given only once")
        super().__call__(parser, namespace, value, flag)


class Parser(argparse.ArgumentParser):
    def __init__(self, argv: list[str], description: str | None) -> None:
        super().__init__(
            f"ledtwin {argv[0]}",
            description=description,
            allow_abbrev=False,
            # To ask the terminal's width, argparse would import shutil and its three compressors.
            formatter_class=lambda prog: argparse.HelpFormatter(prog, width=_HELP_WIDTH),
        )
        self.register("action", None, _Store)
        self.argv = argv
        self.given: Given = {}

    def parse(self) -> argparse.Namespace:
        argv = self.argv
        # What follows `--` is a program's own command line, if the command runs one.
        split = argv.index("--") if "--" in argv and self.get_default("program") is not None else len(argv)
        arguments = self.parse_intermixed_args(argv[1:split])
        arguments.argv, arguments.program = argv, argv[split + 1 :]
        return arguments

    def error(self, message: str) -> NoReturn:
        spoil_reports(self.argv, message)
        super().error(message)

    def warnings(self, arguments: argparse.Namespace) -> Iterator[str]:
        """Of flags that have no effect. A wrapper script may rely on a later value. A check that is lost raises."""
        for flag in dict.fromkeys(word.partition("=")[0] for word in arguments.program):
            if flag in _CHECKS:
                raise InputError(
                    f"{flag} comes after --, so it would go to the program and check nothing. Move it before the "
                    "dashes; or if it is the program's own, run that through sh -c"
                )
            if flag in _SETTINGS:
                yield f"{flag} comes after --, so it goes to the program and not to ledtwin"
        given = dict(self.given)
        for word in getattr(arguments, "options", ()):
            key, _, value = word.lower().partition("=")
            given.setdefault(f"--with {key}", []).append(value)
        for flag, values in given.items():
            if len(set(values)) > 1:
                yield f"{flag} is given more than once; only the last, {quote(values[-1])}, holds"


def refuse_empty(given: Given) -> None:
    """An unset variable in a CI job must not switch a flag off."""
    for flag, values in given.items():
        if not all(value.strip() for value in values):
            raise InputError(f"{flag} is empty; give it a value, or leave it out")


def spoil_reports(argv: list[str], cause: str) -> None:
    """The command line is refused, so no earlier report that it names may stand as this run's pass.

    A flag itself may be what was mistyped. So any word will do, but for a VCD or a baseline, which are inputs.
    """
    from ledtwin.clients import reports
    from ledtwin.clients.checks.results import Outcome, Policy, Trial

    outcome = Outcome(shlex.join(["ledtwin", *argv]), Policy(), Trial((), (cause,)))
    own = argv[: argv.index("--")] if "--" in argv else argv
    words = [part for word in own for part in (word.split("=", 1) if word.startswith("--") else [word])]
    for flag, word in zip(["", *words], words, strict=False):
        kind = reports.kind_of(word)
        if kind and flag != "--baseline" and (not kind.startswith("vcd") or flag.startswith("--vcd")):
            with suppress(Error):
                reports.write(kind, word, outcome)
