"""`--pin NET=PIN`: which of the host's pins each net of the board is wired to."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ledtwin.protocol import limits
from ledtwin.protocol.errors import InputError, quote, unknown
from ledtwin.protocol.findings import Description

LONGEST = 63  # bytes in a name; the C client has no heap
_PAIR = re.compile(r"\s*([^\s=,]+)\s*=\s*([^\s=,]+)\s*")


class Wire(NamedTuple):
    """The host may drive the net if `driven`; otherwise it is a chip's output, such as FAILFLAG."""

    net: str
    pin: str
    driven: bool
    is_supply: bool = False


def _nets(board: Description) -> dict[str, str]:
    """The nets that a host can be wired to, under their own names and those of the pins on them."""
    names = {name: name for name in board.nets}
    for chip in board.chips:
        for pin, net in chip.inputs.items():
            names.setdefault(chip.prefix + pin, net)
            names.setdefault(f"{chip.name}.{pin}", net)
    return names


def wires(words: Sequence[str], board: Description, supplies: bool = False) -> tuple[Wire, ...]:
    """Each word is `NET=PIN`, or several of them between commas. One pin may drive several nets.

    With `supplies`, a pin may also switch one of those.
    """
    names = _nets(board)
    folded = {name.casefold(): net for name, net in names.items()}
    kinds = ("input", "flag", "supply") if supplies else ("input", "flag")
    usable = [name for name, net in names.items() if board.nets.get(net) in kinds]
    found: dict[str, Wire] = {}
    for word in (part for group in words for part in group.split(",")):
        place = f"--pin {quote(word)}"
        if not (pair := _PAIR.fullmatch(word)):
            raise InputError(f"{place}: write the board's net and then the host's pin, as in EN=5")
        name, pin = pair.groups()
        if (net := folded.get(name.casefold())) is None:
            if pin.casefold() in folded:
                raise InputError(f"{place}: the board's net comes first; did you mean {pin}={name}?")
            raise InputError(f"{place}: {unknown('net', name, [n for n in usable if n in board.nets])}")
        if net not in usable:
            what = "is a supply" if board.nets.get(net) == "supply" else "is no input or output of the board"
            raise InputError(f"{place}: {name} {what}, so no pin of this host can take it")
        if net in found:
            raise InputError(f"{place}: two drivers on one net: {net} is on pin {found[net].pin} already")
        if max(len(net.encode()), len(pin.encode(errors="replace"))) > LONGEST or len(found) == limits.NAMES:
            raise InputError(f"{place}: the limits are {limits.NAMES} pins, and {LONGEST} bytes in a name")
        found[net] = Wire(net, pin, board.nets[net] != "flag", board.nets[net] == "supply")
    return tuple(sorted(found.values(), key=lambda wire: (not wire.driven, wire.is_supply)))
