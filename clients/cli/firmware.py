"""Run real firmware against a board: an Arduino Uno's, an RP2040's, or any Cortex-M's on Renode."""

import contextlib
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ledtwin.clients.cli import complain, judging, options
from ledtwin.clients.hosts.mcu import binary, pool
from ledtwin.clients.hosts.mcu.firmware import ABILITIES, TIMEOUT, Firmware
from ledtwin.clients.hosts.mcu.interface import Microcontroller
from ledtwin.clients.hosts.mcu.rp2040 import image as rp2040
from ledtwin.clients.hosts.mcu.rp2040 import uf2
from ledtwin.clients.hosts.mcu.rp2040.install import RP2040JS
from ledtwin.clients.hosts.mcu.uno import image as uno
from ledtwin.clients.hosts.mcu.uno import sketch
from ledtwin.clients.hosts.mcu.uno.install import AVR8JS
from ledtwin.protocol.errors import InputError

_EXAMPLE = "ledtwin firmware BD1754HFN sketch.elf --pin EN=D5 --for 100ms"
_RENODE_FLAGS = {
    "--cpu-clock": ("FREQUENCY", "the core's clock as the firmware sets it, such as 16MHz"),
    "--slow-cpu": ("N", "cycles an instruction on the slow CPU (default: 4)"),
    "--latency": ("DURATION", "the most that FAILFLAG takes to reach the firmware (default: 100us)"),
    "--uart": (
        "NAME",
        "the platform's UART that the report shows and that gets text (default: those in use)",
    ),
}


def configure(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s BOARD FILE --pin NET=PIN --for DURATION [OPTION ...]\n       %(prog)s --setup"
    add = parser.add_argument
    add("board", nargs="?", metavar="BOARD", help="a part's name, or a TOML file")
    add(
        "file", nargs="?", metavar="FILE", help="the firmware: ELF, Intel HEX, UF2 or BIN, or an Uno's sketch"
    )
    add(
        "--setup", action="store_true", help="fetch the emulators, avr8js and rp2040js, with npm; needed once"
    )
    options.add_with(parser)
    add(
        "--pin",
        action="append",
        default=[],
        metavar="NET=PIN",
        help="wire a net to a pin: D5, GP5, gpioPortA.5; with :active-low, through an inverter",
    )
    add("--for", dest="span", metavar="DURATION", help="how long the firmware runs")
    add("--skip", action="append", default=[], metavar="FUNCTION", help="make this function return 0 at once")
    judging.add_at(parser)
    options.add_timeout(parser, TIMEOUT)
    judging.add_lines(parser)
    judging.add_flags(parser, ABILITIES)
    add = parser.add_argument_group("on Renode").add_argument
    add("--renode", metavar="PLATFORM", help="a .repl or .resc file of your own, or one of Renode's")
    for flag, (metavar, text) in _RENODE_FLAGS.items():
        add(flag, metavar=metavar, help=text)


def _microcontroller(path: str, arguments: Namespace) -> Microcontroller:
    """Without --renode, the file's content tells which it is for."""

    def patched(data: bytes) -> bytes:
        if not arguments.skip:
            return data
        from ledtwin.clients.hosts.mcu import skipping

        return skipping.without(data, arguments.skip)

    def parse(data: bytes) -> Microcontroller:
        is_rp2040 = data.startswith(uf2.MAGIC) or rp2040.is_meant(binary.program(data))
        return rp2040.parse(patched(data)) if is_rp2040 else uno.parse(patched(data))

    if arguments.renode is not None:
        from ledtwin.clients.hosts.mcu import renode
        from ledtwin.clients.hosts.mcu.renode import settings

        chosen = settings.read(arguments)
        return renode.machine(
            binary.load(path, lambda data: renode.parse(patched(data))), arguments.renode, chosen
        )
    for flag in _RENODE_FLAGS:
        if getattr(arguments, flag[2:].replace("-", "_")) is not None:
            raise InputError(f"{flag} goes with --renode; the Uno and the RP2040 keep their own time")
    return binary.load(path, parse)


def _firmware(arguments: Namespace, cleanup: contextlib.ExitStack) -> Firmware:
    board, span, path = options.board(arguments), options.duration("--for", arguments.span), arguments.file
    if sketch.is_sketch(Path(path)):
        folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="ledtwin-sketch-"))
        path = str(sketch.build(Path(path), Path(folder)))
    return Firmware(
        board,
        arguments.file,
        _microcontroller(path, arguments),
        tuple(arguments.pin),
        span,
        tuple(judging.lines(arguments, "before")),
        tuple(judging.lines(arguments, "after")),
        judging.schedule(arguments),
        options.duration("--timeout", arguments.timeout) / 1e9,
        elf=path,
        # Each further process would start a Renode of its own.
        one_at_a_time=arguments.renode is not None and not arguments.jobs,
        notes=tuple(f"{name} was skipped: it returned at once." for name in arguments.skip),
    )


def _set_up() -> None:
    """A registry that has only avr8js is no error, since the Uno needs no more."""
    print(f"{AVR8JS.name} {AVR8JS.version} is ready in {AVR8JS.install()}")
    try:
        print(f"{RP2040JS.name} {RP2040JS.version} is ready in {RP2040JS.install()}")
    except InputError as error:
        complain(f"only the Uno is set up, and not the RP2040: {error}")


def main(arguments: Namespace) -> int:
    if arguments.setup:
        _set_up()
        if arguments.board is None:
            return 0
    if arguments.file is None:
        raise InputError(f"name a board and a firmware file, as in: {_EXAMPLE}")
    if not arguments.pin:
        raise InputError("no pin is mapped, so nothing would be checked; add one, as in --pin EN=D5")
    if arguments.span is None:
        raise InputError("firmware never ends, so say how long it runs, as in --for 100ms")
    with contextlib.ExitStack() as cleanup:
        cleanup.callback(pool.close)
        return judging.conclude(arguments, _firmware(arguments, cleanup))
