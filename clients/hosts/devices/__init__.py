"""`ledtwin exec --devices`: an ordinary Linux program runs on virtual GPIO and PWM devices, in virtual time.

The program is not changed and loads nothing of ours. A tracer (`__main__`) stands between it and the kernel, and is a
host like any other: it talks to `ledtwin exec` as clients/hosts/journal.py says, through the Python host's pins.

    screening, layout   what is refused before the start; the chips that `--pin` asks for
    fence, syscalls     what the kernel itself holds the program to; the calls that stop it for the tracer
    task, scheduler     one stopped thread, and whose turn it is
    stepping            source lines, the cost of its own code, and loops that only wait
    paths, streams, polls, times, processes     the answers to those calls
    files, chardev, sysfs, gpio                 the devices

It fails closed. Without a tracer the kernel fails those calls, and kills the program if the tracer dies.
"""

import sys
from collections.abc import Iterable

from ledtwin.clients.hosts.devices import layout, screening
from ledtwin.clients.hosts.devices.screening import Unfit

__all__ = ["Unfit", "command"]


def command(argv: list[str], pins: Iterable[str]) -> list[str]:
    """The command that runs `argv` under the tracer. Raises `Unfit` if it must not start."""
    layout.Layout(pins)
    screening.check_machine()
    screening.check_first(argv[0])
    return [sys.executable, "-P", "-m", __name__, *argv]
