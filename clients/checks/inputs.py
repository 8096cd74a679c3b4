"""The `--at` lines that go to the host, and not to the board: `uart 48` and `host D3 0`."""

from typing import NamedTuple

from ledtwin.protocol.errors import InputError


class Input(NamedTuple):
    """At `time_ns` since its start, the host's `pin` is driven to `level`. With no pin, it receives `text`."""

    time_ns: int
    place: str
    pin: str = ""
    level: int = 0
    text: str = ""  # with its newline


def parse(time_ns: int, place: str, line: str) -> Input | None:
    """None for a line of the board's."""
    verb, _, rest = line.lstrip().partition(" ")
    if verb.lower() == "uart":
        return Input(time_ns, place, text=f"{rest}\n")
    if verb.lower() != "host":
        return None
    words = rest.split()
    if len(words) != 2 or words[1] not in ("0", "1"):
        raise InputError(f"{place}: give one of the host's pins and a level, as in `host D3 0`")
    return Input(time_ns, place, words[0], int(words[1]))
