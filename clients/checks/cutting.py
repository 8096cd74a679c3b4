"""Cuts a command that takes time in two, so that a line can run in between."""

import struct
import sys
from array import array

from ledtwin.protocol import messages as m
from ledtwin.protocol import packed

_SLOPE = struct.Struct(m.SLOPE_FORMAT)
# The low bytes of the words that tell of a range of time. What stands in the place of their delay takes none.
_RANGE_WORDS = {packed.edge_word(0, slot, m.EDGE_WAIT) for slot in range(m.RANGE_FORK, m.RANGE_SHORTER + 1)}


def length(command: m.Command) -> int:
    """The time that a command takes, at most."""
    if isinstance(command, m.Wait | m.WaitFor):
        return command.span
    if isinstance(command, m.Pulse):
        return command.times * (command.low + command.high)
    if isinstance(command, m.Play) and command.size in (4, 8):
        return packed.measure(command.data, command.size)[0]
    if isinstance(command, m.Edges):
        return packed.measure_edges(command.data)[0]
    if isinstance(command, m.Slopes) and len(command.data) % _SLOPE.size == 0:
        return sum(record[0] for record in _SLOPE.iter_unpack(command.data))
    return 0


def _edges(command: m.Edges, span: int) -> tuple[list[m.Command], list[m.Command]]:
    data, index = memoryview(command.data).cast("B"), 0
    for word in data.cast("Q"):
        delay = 0 if word & 0xFF in _RANGE_WORDS else word >> 8
        if delay > span:
            break
        span -= delay
        index += 8
    first = (word - (span << 8)).to_bytes(8, sys.byteorder)
    head = command._replace(data=bytes(data[:index]))
    return [head, m.Wait(span)], [command._replace(data=first + data[index + 8 :])]


def _slopes(command: m.Slopes, span: int) -> tuple[list[m.Command], list[m.Command]]:
    data, offset = bytes(command.data), 0
    while (record := _SLOPE.unpack_from(data, offset))[0] <= span:
        span -= record[0]
        offset += _SLOPE.size
    tail = _SLOPE.pack(record[0] - span, *record[1:]) + data[offset + _SLOPE.size :]
    return [command._replace(data=data[:offset]), m.Wait(span)], [command._replace(data=tail)]


def _play(command: m.Play, span: int) -> tuple[list[m.Command], list[m.Command]]:
    widths, index = array("I" if command.size == 4 else "Q", bytes(command.data)), 0
    while widths[index] <= span:
        span -= widths[index]
        index += 1
    head, tail = widths[: index + 1], widths[index:]
    head[-1] = span
    tail[0] -= span
    later = command._replace(first=command.first ^ (index & 1), data=tail.tobytes())
    return [command._replace(data=head.tobytes())], [later]


def cut(command: m.Command, span: int) -> tuple[list[m.Command], list[m.Command]]:
    """Commands for its first `span` ns, which is less than its length, and commands for the rest."""
    if isinstance(command, m.Edges):
        return _edges(command, span)
    if isinstance(command, m.Slopes):
        return _slopes(command, span)
    if isinstance(command, m.Play):
        return _play(command, span)
    if isinstance(command, m.Pulse):
        whole, span = divmod(span, command.low + command.high)
        head, tail = _play(m.Play(command.net, 0, 8, array("Q", [command.low, command.high]).tobytes()), span)
        rest = command._replace(times=command.times - whole - 1)
        return [command._replace(times=whole), *head], [*tail, rest]
    assert isinstance(command, m.Wait | m.WaitFor)
    return [command._replace(span=span)], [command._replace(span=command.span - span)]
