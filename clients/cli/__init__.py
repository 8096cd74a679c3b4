"""The command line. Each command is a module here with `configure` and `main`, imported only when it is used."""

import atexit
import codecs
import gc
import os
import sys
from importlib import import_module

from ledtwin import __version__

TYPE_CHECKING = False  # importing typing would double the time of `ledtwin --help`
if TYPE_CHECKING:
    from argparse import Namespace

COMMANDS = {
    "test": "build the driver that ledtwin.toml names, explore it, and run the project's checks",
    "serve": "offer a board on a virtual serial port",
    "run": "run scripts, in this process or on a daemon",
    "check": "replay a logic analyser's, oscilloscope's or simulator's file",
    "exec": "run a host-compiled or Python driver against a board",
    "firmware": "run a real binary: an Uno's, an RP2040's, or a Cortex-M's on Renode",
    "cflags": "print the flags and files that link a program to the twin",
    "lint": "check a board's parts at worst case, with no waveform",
    "init": "write a starter board, script, test and workflow into a project",
    "chips": "list the chips, or show one's figures, rules and assumptions",
    "explain": "say what a rule means and how to keep it",
}


def _overview() -> str:
    rows = "".join(f"\n  {name:<10}{job}" for name, job in COMMANDS.items())
    return (
        "usage: ledtwin COMMAND [ARGUMENT ...]\n\n"
        f"A digital twin of five ROHM LED drivers, exact to the nanosecond.\n\ncommands:{rows}\n\n"
        "`ledtwin COMMAND --help` tells more, and `ledtwin --version` gives the version.\n"
        "The exit status is 0 for a pass, 1 for a failed check, and 2 for a doubt or input that could not be used."
    )


def complain(message: object, kind: str = "error") -> None:
    from contextlib import suppress

    from ledtwin.clients.reports.wording import printable

    # A compiler's errors take several lines. Indented, none of them can pass for a line of our own.
    text = "\n  ".join(map(printable, str(message).split("\n")))
    with suppress(OSError):  # the status still tells
        print(f"ledtwin: {kind}: {text}", file=sys.stderr, flush=True)


def machine_trouble(error: MemoryError | OSError, writing: str = "") -> str:
    """One line for what is no fault of the input's. `writing` names the output, if that is what failed."""
    if isinstance(error, MemoryError):
        return "this machine has run out of memory"
    cause = error.strerror or str(error)
    if writing:
        # What is still buffered would fail once more as the process ends.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return f"{writing} cannot be written: {cause}"
    return f"{error.filename}: {cause}" if error.filename else cause


class _Terminated(KeyboardInterrupt):
    """SIGTERM, as from a cancelled CI job. It unwinds as Ctrl-C does, so no process or temporary file is left."""


def _terminate(*_: object) -> None:
    raise _Terminated


def _dispatch(argv: list[str]) -> int:
    from ledtwin.clients.cli.parser import Parser, refuse_empty, spoil_reports
    from ledtwin.protocol.errors import Error, unknown

    try:
        if argv[0] not in COMMANDS:
            error = unknown("command", argv[0], COMMANDS)
            spoil_reports(argv, str(error))
            raise error
        module = import_module(f"{__name__}.{argv[0]}")
        parser = Parser(argv, module.__doc__)
        module.configure(parser)
        arguments = parser.parse()

        def run(arguments: "Namespace") -> int:
            refuse_empty(parser.given)
            for warning in parser.warnings(arguments):
                complain(warning, "warning")
            status: int = module.main(arguments)
            return status

        around = getattr(arguments, "around", None)
        status: int = around(run, arguments) if around else run(arguments)
    except Error as error:
        complain(error)
        return 2
    return status


def _spell_in_ascii(error: UnicodeError) -> tuple[str, int]:
    """Where the terminal cannot show a µ, `100 ?s` would hide the unit."""
    from ledtwin.protocol.units import as_ascii

    assert isinstance(error, UnicodeEncodeError)
    return as_ascii(error.object[error.start : error.end]), error.end


def _is_broken(error: Exception) -> bool:
    """Whether the error came of writing to stdout."""
    try:
        sys.stdout.flush()
    except OSError:
        return True
    return isinstance(error, BrokenPipeError)


def main(argv: list[str] | None = None) -> int:
    if argv is None:
        argv = sys.argv[1:]
        # Collecting while the modules load, and again as the process ends, takes a tenth of a short run.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
        if argv and argv[0] in COMMANDS:
            import signal

            signal.signal(signal.SIGTERM, _terminate)
    codecs.register_error("ledtwin", _spell_in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="ledtwin")
    if sys.stdout is None:  # it was closed, so every write is to fail as it would on a closed descriptor
        sys.stdout = open(os.open(os.devnull, os.O_RDONLY), "w")  # noqa: SIM115
    try:
        if argv and argv[0] not in ("-h", "--help", "--version"):
            status = _dispatch(argv)
        else:
            print(f"ledtwin {__version__}" if argv[:1] == ["--version"] else _overview())
            status = 0 if argv else 2
        sys.stdout.flush()
    except KeyboardInterrupt as interrupt:
        print("ledtwin: interrupted", file=sys.stderr)
        return 143 if isinstance(interrupt, _Terminated) else 130
    except (MemoryError, OSError) as error:
        complain(machine_trouble(error, "the output" if _is_broken(error) else ""))
        return 2
    return status
