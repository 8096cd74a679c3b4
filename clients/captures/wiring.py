"""Which of a capture's channels drives each net of the board: by `--pin NET=CHANNEL`, or by name."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from ledtwin.boards.design import Design, Net
from ledtwin.clients.captures.capture import Capture, Channel
from ledtwin.protocol import limits
from ledtwin.protocol.errors import InputError, quote, unknown
from ledtwin.runtime.names import Names

_LISTED = 24
_LETTERS = 100  # of a name in a list
_USABLE = ("logic", "volts")


class Wire(NamedTuple):
    """The net reads low at or below `vil`, and high at or above `vih`, for every pin on it."""

    net: str
    channel: Channel
    supply: bool
    pulled_up: bool
    vil: float
    vih: float


def _wire(design: Design, net: Net, channel: Channel) -> Wire:
    nets = set(design.fed_by(net.name))
    chips = [chip.values for chip in design.chips if nets & set(chip.pins.values()) and net.kind == "input"]
    vil = min((values["vil"] for values in chips), default=-math.inf)
    vih = max((values["vih"] for values in chips), default=-math.inf)
    return Wire(net.name, channel, net.kind == "supply", net.pull == "up", vil, vih)


def _label(channel: Channel) -> str:
    if channel.kind == "vector" and channel.bits:
        return f"{channel.name}[{channel.bits[-1]}:{channel.bits[0]}]"
    return channel.name if channel.kind == "logic" else f"{channel.name} ({channel.kind})"


def _distinct(channels: Sequence[Channel]) -> list[Channel]:
    """Each signal once, under its first name."""
    found: dict[object, Channel] = {}
    for channel in channels:
        found.setdefault(channel.key, channel)
    return list(found.values())


def _shortened(labels: list[str]) -> list[str]:
    """Long names lose their middle, where scopes stand, unless two would then look alike."""
    head, tail = _LETTERS // 4, 3 * _LETTERS // 4
    short = [label if len(label) <= _LETTERS else f"{label[:head]}...{label[-tail:]}" for label in labels]
    return [label if short.count(cut) > 1 else cut for label, cut in zip(labels, short, strict=True)]


def listing(channels: Sequence[Channel]) -> str:
    channels = _distinct(channels)
    more = f" and {len(channels) - _LISTED} more" if len(channels) > _LISTED else ""
    return ", ".join(_shortened([_label(channel) for channel in channels[:_LISTED]])) + more or "none"


def _loose(name: str) -> str:
    return "".join(name.casefold().split())


def named(channels: Sequence[Channel], name: str) -> list[Channel]:
    """The signals that answer best to a name. Scopes may be left off its front."""
    loose = _loose(name)
    near = [channel for channel in channels if f".{_loose(channel.name)}".endswith(f".{loose}")]
    for found in (
        [channel for channel in channels if channel.alias == name],
        [channel for channel in near if channel.name == name],
        [channel for channel in near if _loose(channel.name) == loose],
        [channel for channel in near if channel.name.endswith(f".{name}")],
        [channel for channel in channels if channel.alias and _loose(channel.alias) == loose],
        near,
        [channel for channel in channels if _loose(channel.name).endswith(f"/{loose}")],
        [channel for channel in channels if channel.heading and _loose(channel.heading) == loose],
    ):
        if found:
            return _distinct(found)
    return []


def _only(capture: Capture, name: str, found: list[Channel]) -> Channel:
    if len(found) > 1:
        raise capture.error(
            f"several channels are called {quote(name)}: {listing(found)}; choose one with --pin"
        )
    return found[0]


def find(capture: Capture, name: str) -> Channel:
    found = named(capture.channels, name)
    picked = re.fullmatch(r"(.+)\[(-?[0-9]{1,9})\]", name)
    if not found and picked and (vectors := named(capture.channels, picked[1])):
        vector, index = _only(capture, picked[1], vectors), int(picked[2])
        if index not in vector.bits:
            raise capture.error(f"{_label(vector)} has no bit {index}")
        return Channel(f"{vector.name}[{index}]", "logic", vector.key, bit=vector.bits.index(index))
    if not found:
        leaves = (channel.name.rpartition(".")[2] for channel in capture.channels[:5000])
        guess = re.search(r"; did you mean .*\?$", str(unknown("channel", name, leaves)))
        nearest = f" ({guess[0][2:]})" if guess else ""
        raise capture.error(
            f"no channel is called {quote(name)}{nearest}; the file has {listing(capture.channels)}"
        )
    only = _only(capture, name, found)
    if only.kind == "vector":
        raise capture.error(f"{_label(only)} is a vector; choose a bit, as in {name}[{only.bits.start}]")
    return only


def pairs(words: Sequence[str]) -> list[str]:
    """A comma parts two pairs, unless it is in a channel's name."""
    return [pair for word in words for pair in re.split(r",(?=[^,=]+=)", word)]


def _mapped(capture: Capture, names: Names, words: Sequence[str]) -> dict[Net, Channel]:
    found: dict[Net, Channel] = {}
    for word in pairs(words):
        place = f"--pin {quote(word)}"
        name, _, wanted = (part.strip() for part in word.partition("="))
        if not name or not wanted:
            raise InputError(f"{place}: write the board's net and then the channel, as in EN=D0")
        try:
            net = names.nets[name][1]
        except InputError as error:
            swapped = wanted.casefold() in map(str.casefold, names.nets.listed)
            cause = f"the board's net comes first; did you mean {wanted}={name}?" if swapped else error
            raise InputError(f"{place}: {cause}") from None
        if net.kind not in ("input", "supply"):
            raise InputError(
                f"{place}: {name} is no input or supply of the board, so a capture cannot drive it"
            )
        if net in found:
            raise InputError(f"{place}: two drivers on one net: {net.name} is on {found[net].name} already")
        found[net] = find(capture, wanted)
        if found[net].kind not in _USABLE:
            cause = f"channel {quote(found[net].name)} is {found[net].kind}, so it holds no levels or volts"
            raise capture.error(cause)
        if net.kind == "supply" and found[net].kind != "volts":
            raise InputError(f"{place}: {name} is a supply, so it needs a channel of volts, not of 0 and 1")
    return found


def _matched(capture: Capture, design: Design) -> dict[Net, Channel]:
    found: dict[Net, Channel] = {}
    for net in design.nets.values():
        kinds = {"input": _USABLE, "supply": ("volts",)}.get(net.kind, ())
        usable = [channel for channel in capture.channels if channel.kind in kinds]
        pins = [chip.prefix + pin for chip in design.chips for pin, on in chip.pins.items() if on == net.name]
        # Our own dumps have an input's voltage beside its level, and the voltage says more.
        own = [f"board.{net.name}_voltage", f"board.{net.name}", f"{net.name}_voltage"] * capture.own
        for name in [*own, *pins, net.name]:
            if channels := named(usable, name):
                found[net] = _only(capture, name, channels)
                break
    inputs = [net.name for net in design.nets.values() if net.kind == "input"]
    if inputs and not any(net.kind == "input" for net in found):
        raise capture.error(
            f"no channel is named after an input ({', '.join(inputs)}); the file has {listing(capture.channels)}. "
            f"Map one with --pin {inputs[0]}=CHANNEL"
        )
    return found


def wires(capture: Capture, names: Names, words: Sequence[str]) -> list[Wire]:
    """In the order in which one sample drives them: supplies, other volts, then levels, each as on the board."""
    design = names.design
    found = _mapped(capture, names, words) if words else _matched(capture, design)
    if not 0 < len(found) <= limits.NAMES:
        raise capture.error(f"a check takes from 1 to {limits.NAMES} channels; choose them with --pin")
    made = [_wire(design, net, found[net]) for net in design.nets.values() if net in found]
    return sorted(made, key=lambda wire: (not wire.supply, wire.channel.kind != "volts"))
