"""The one definition of the wire, in construct. docs/protocol.md describes the same layout in words.

Code that cannot use construct, for speed or because it stands alone, is held to this file by
tests/formats/test_wire.py.
"""

import json
from collections.abc import Callable
from typing import Any

import construct as c

from ledtwin.protocol import commands, findings
from ledtwin.protocol import messages as m

VERSION = 1
Header = c.Struct("version" / c.Int8ul, "kind" / c.Int8ul, "request" / c.Int32ul)


def _adapt(layout: Any, decode: Callable[[Any], Any], encode: Callable[[Any], Any]) -> Any:
    return c.ExprAdapter(layout, lambda value, _: decode(value), lambda value, _: encode(value))


def _list(item: Any) -> Any:
    return _adapt(c.PrefixedArray(c.Int16ul, item), tuple, list)


def _fields(message: Any, /, **fields: Any) -> Any:
    """A named tuple, as its fields in their order. The names must be the tuple's own."""
    if tuple(fields) != message._fields:
        raise TypeError(f"the fields of {message.__name__} are {message._fields}, not {tuple(fields)}")
    layout = c.Sequence(*(name / field for name, field in fields.items()))
    return _adapt(layout, lambda values: message(*values), list)


def _message(message: Any, /, **fields: Any) -> tuple[Any, Any]:
    return message, _fields(message, **fields)


def _options(text: str) -> Any:
    return commands.options(json.loads(text or "{}"))


def _record(text: str) -> Any:
    data = json.loads(text)
    return findings.from_data(findings.RECORDS[data["type"]], data)


def _json(record: Any) -> str:
    return json.dumps({"type": type(record).__name__.lower()} | findings.to_data(record))


def _tagged(value: findings.Value) -> dict[str, Any]:
    tag = _VALUE_TYPES.index(type(value))
    return {"tag": tag, "value": sorted(value) if isinstance(value, frozenset) else value}


_VALUE_TYPES = (int, float, str, frozenset)
Name = c.PascalString(c.Int16ul, "utf8")
Text = c.PascalString(c.Int32ul, "utf8")
Bytes = c.Prefixed(c.Int32ul, c.GreedyBytes)
Rest = _adapt(c.GreedyBytes, bytes, bytes)
Time = Count = c.Int64ul
Optional = _adapt(c.Int64sl, lambda n: None if n == -1 else n, lambda n: -1 if n is None else n)
Options = _adapt(Text, _options, lambda pairs: json.dumps(dict(pairs)))
Record = _adapt(Text, _record, _json)
Value = _adapt(
    c.Struct(
        "tag" / c.Int8ul,
        "value" / c.Switch(c.this.tag, {0: c.Int64sl, 1: c.Float64l, 2: Name, 3: _list(c.Int8ul)}, c.Error),
    ),
    lambda parsed: _VALUE_TYPES[parsed.tag](parsed.value),
    _tagged,
)
Signal = _fields(m.Signal, name=Name, unit=Name, times=Bytes, values=Bytes, sloped=Bytes)

# Wait for the delay, then give the level to the net in that slot of the message's list.
EdgeWord = c.ByteSwapped(
    c.BitStruct("delay" / c.BitsInteger(56), "slot" / c.BitsInteger(6), "level" / c.BitsInteger(2))
)
# Wait for the delay, then ramp to the volts over the span. With `passing`, the net does not rest on arriving.
Slope = c.Struct(
    "delay" / c.Int64sl, "span" / c.Int64sl, "volts" / c.Float64l, "slot" / c.Int32ul, "passing" / c.Int32ul
)

DOCUMENT = 0x84  # any of `findings.RECORDS`, as JSON
# By each kind's number: its message and its layout. Replies have the top bit set.
LAYOUTS: dict[int, tuple[Any, Any]] = {
    0x01: _message(m.Hello, nonce=Count),
    0x02: _message(m.Stop),
    0x03: _message(m.Subscribe, names=_list(Name)),
    0x04: _message(m.NewBoard, name=Name, options=Options, source=Text),
    0x10: _message(m.Set, net=Name, value=c.Float64l, unit=Name),
    0x11: _message(m.Ramp, net=Name, value=c.Float64l, unit=Name, span=Time),
    0x12: _message(m.Wait, span=Time),
    0x13: _message(m.WaitFor, span=Time, name=Name, event=c.Flag),
    0x14: _message(m.Pulse, net=Name, times=Count, low=Time, high=Time),
    0x15: _message(m.Pwm, net=Name, high=Time, low=Time),
    0x16: _message(
        m.Play, net=Name, first=c.Int8ul, size=c.Int8ul, data=_adapt(Bytes, bytes, bytes), rest=Time
    ),
    0x17: _message(m.Edges, nets=_list(Name), data=Rest),
    0x18: _message(m.Slopes, nets=_list(Name), data=Rest),
    0x19: _message(m.Sampling, net=Name, period=Time, cut=c.Flag),
    0x1A: _message(m.Idle, net=Name),
    0x1B: _message(m.Fault, kind=Name, target=Name, leds=c.Int16ul),
    0x1C: _message(m.Repair, target=Name),
    0x1D: _message(m.Mark),
    0x1E: _message(m.WaitUntil, time=Time),
    0x20: _message(m.Read, names=_list(Name)),
    0x21: _message(m.Expect, name=Name, operator=Name, value=Name, tolerance=Name),
    0x22: _message(m.Claim, name=Name, event=c.Flag, at=Optional, times=Optional),
    0x23: _message(m.ExpectClean),
    0x24: _message(m.Allow, rule=Name),
    0x25: _message(m.Describe),
    0x26: _message(m.Judge),
    0x27: _message(m.Recall, start=c.Int32ul),
    0x30: _message(m.Snapshot),
    0x31: _message(m.Restore, data=Rest),
    0x32: _message(m.Trace, capacity=c.Int32ul),
    0x33: _message(m.Drain),
    0x80: _message(m.Done),
    0x81: _message(m.Welcome, nonce=Count, realtime=c.Flag),
    0x82: _message(m.Values, values=_list(Value)),
    0x83: _message(m.Blob, data=Rest),
    DOCUMENT: (None, Record),
    0x85: _message(m.Samples, lost=Count, more=c.Flag, signals=_list(Signal)),
    0xC0: _message(m.Working),
    0xC1: _message(m.Notice, record=Record, unlisted=Count),
    0xE0: _message(m.Refusal, kind=c.Int8ul, message=Text),
}
