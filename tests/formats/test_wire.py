"""The bytes of every kind of message, packed here from docs/protocol.md, and all copies of the layout."""

import random
import re
import struct
from struct import pack

import pytest
from support import ROOT
from wire import name

from ledtwin import Board
from ledtwin.protocol import codec, findings, packed, wire
from ledtwin.protocol import messages as m

# Every byte of these differs, so a field that is narrowed, swapped or reordered shows.
A, B, C = 0x0102030405060708, 0x1112131415161718, 0x2122232425262728
WORD, HALF = 0x31323334, 0x4142


def text(words):
    data = words if isinstance(words, bytes) else words.encode()
    return pack("<I", len(data)) + data


def names(*words):
    return pack("<H", len(words)) + b"".join(map(name, words))


EVENT = findings.Event("off", "U1", 5, {"step": 3})
EVENT_JSON = text('{"type": "event", "name": "off", "chip": "U1", "time_ns": 5, "details": {"step": 3}}')
PINNED = [
    (0x01, m.Hello(A), pack("<Q", A)),
    (0x02, m.Stop(), b""),
    (0x03, m.Subscribe(("on", "off")), names("on", "off")),
    (0x04, m.NewBoard("b", (("seed", 7),), "µ"), name("b") + text('{"seed": 7}') + text("µ")),
    (0x10, m.Set("EN", 1.1, "V"), name("EN") + pack("<d", 1.1) + name("V")),
    (0x11, m.Ramp("EN", 1.1, "V", A), name("EN") + pack("<d", 1.1) + name("V") + pack("<Q", A)),
    (0x12, m.Wait(A), pack("<Q", A)),
    (0x13, m.WaitFor(A, "on", True), pack("<Q", A) + name("on") + b"\1"),
    (0x14, m.Pulse("EN", A, B, C), name("EN") + pack("<QQQ", A, B, C)),
    (0x15, m.Pwm("EN", A, B), name("EN") + pack("<QQ", A, B)),
    (0x16, m.Play("EN", 1, 4, b"abcd", A), name("EN") + b"\1\4" + text("abcd") + pack("<Q", A)),
    (0x17, m.Edges(("EN", "X"), pack("<Q", A)), names("EN", "X") + pack("<Q", A)),
    (0x18, m.Slopes(("EN",), bytes(range(32))), names("EN") + bytes(range(32))),
    (0x19, m.Sampling("EN", A, True), name("EN") + pack("<Q", A) + b"\1"),
    (0x1A, m.Idle("EN"), name("EN")),
    (0x1B, m.Fault("short", "LED1", HALF), name("short") + name("LED1") + pack("<H", HALF)),
    (0x1C, m.Repair("LED1"), name("LED1")),
    (0x1D, m.Mark(), b""),
    (0x1E, m.WaitUntil(A), pack("<Q", A)),
    (0x20, m.Read(("step", "state")), names("step", "state")),
    (0x21, m.Expect("LED1", "<", "1mA", "2%"), b"".join(map(name, ("LED1", "<", "1mA", "2%")))),
    (0x22, m.Claim("off", True, A, B), name("off") + pack("<?qq", True, A, B)),
    (0x22, m.Claim("off", False), name("off") + pack("<?qq", False, -1, -1)),
    (0x23, m.ExpectClean(), b""),
    (0x24, m.Allow("en.pwm"), name("en.pwm")),
    (0x25, m.Describe(), b""),
    (0x26, m.Judge(), b""),
    (0x27, m.Recall(WORD), pack("<I", WORD)),
    (0x30, m.Snapshot(), b""),
    (0x31, m.Restore(b"abc"), b"abc"),
    (0x32, m.Trace(WORD), pack("<I", WORD)),
    (0x33, m.Drain(), b""),
    (0x80, m.Done(), b""),
    (0x81, m.Welcome(A, True), pack("<Q?", A, True)),
    (0x82, m.Values((-A,)), pack("<HBq", 1, 0, -A)),
    (0x82, m.Values((1.1,)), pack("<HBd", 1, 1, 1.1)),
    (0x82, m.Values(("on", frozenset({9, 0}))), b"\2\0\2" + name("on") + b"\3\2\0\0\x09"),
    (0x83, m.Blob(b"abc"), b"abc"),
    (0x84, EVENT, EVENT_JSON),
    (
        0x85,
        m.Samples(A, True, (m.Signal("EN", "V", b"t", b"vv", b"sss"),)),
        pack("<Q?H", A, True, 1) + name("EN") + name("V") + text("t") + text("vv") + text("sss"),
    ),
    (0xC0, m.Working(), b""),
    (0xC1, m.Notice(EVENT, A), EVENT_JSON + pack("<Q", A)),
    (0xE0, m.Refusal(3, "busy"), b"\3" + text("busy")),
]


@pytest.mark.parametrize(("kind", "message", "body"), PINNED, ids=[type(row[1]).__name__ for row in PINNED])
def test_the_bytes_of_a_message(kind, message, body):
    content = pack("<BBI", 1, kind, WORD) + body
    assert codec.encode(WORD, message) == content
    decoded = codec.decode(content)
    assert (type(decoded), decoded) == (type(message), message)


def test_every_kind_is_pinned_and_documented():
    manual = (ROOT / "docs/protocol.md").read_text()
    documented = {int(number, 16) for number in re.findall(r"(?m)^\| `([0-9A-F]{2})` \|", manual)}
    assert {kind for kind, _, _ in PINNED} == set(wire.LAYOUTS) == documented


def test_the_edge_word():
    draw = random.Random(1)
    rows = [
        (2**56 - 1, 58, 3),
        (2**56 - 1, 63, 2),
        *((draw.getrandbits(56), draw.randrange(59), draw.randrange(4)) for _ in range(20)),
    ]
    data = b"".join(
        wire.EdgeWord.build(dict(zip(("delay", "slot", "level"), row, strict=True))) for row in rows
    )
    assert data == b"".join(pack("<Q", delay << 8 | slot << 2 | level) for delay, slot, level in rows)
    assert data == b"".join(pack("<Q", packed.edge_word(*row)) for row in rows)
    assert packed.edges(data) == rows
    assert packed.edge_levels(data) == {(slot, level) for _, slot, level in rows if level < 2}
    driven = {slot for _, slot, level in rows if level != m.EDGE_WAIT}
    assert packed.measure_edges(data) == (sum(row[0] for row in rows), sum(1 << slot for slot in driven))


@pytest.mark.parametrize("slot", range(59, 64))
def test_a_range_word_takes_no_time(slot):
    word = pack("<Q", 700 << 8 | slot << 2 | 3)
    assert (packed.edges(word), packed.measure_edges(word)) == ([(0, slot, 3)], (0, 0))


@pytest.mark.parametrize("fields", [(2**56, 0, 0), (0, 64, 0), (0, 0, 4)])
def test_what_does_not_fit_an_edge_word(fields):
    with pytest.raises(ValueError, match="does not fit"):
        packed.edge_word(*fields)


def test_the_slope_record():
    fields = {"delay": A, "span": B, "volts": 1.1, "slot": WORD, "passing": 1}
    data = wire.Slope.build(fields)
    assert data == pack("<qqdII", *fields.values()) == pack(m.SLOPE_FORMAT, *fields.values())
    assert packed.slopes(data) == [tuple(fields.values())]
    assert packed.SLOPE_SIZE == wire.Slope.sizeof() == struct.calcsize(m.SLOPE_FORMAT)


def test_the_engine_plays_what_construct_builds():
    board = Board("BD6150MUV")
    board.link.execute(
        m.Edges(("PWMDRV", "PWMPOW"), wire.EdgeWord.build({"delay": 700, "slot": 1, "level": 1}))
    )
    slope = {"delay": 50, "span": 1000, "volts": 10.0, "slot": 0, "passing": 0}
    board.link.execute(m.Slopes(("VBAT",), wire.Slope.build(slope)))
    board.wait(1000)
    assert board.read("time", "PWMDRV", "PWMPOW", "VBAT") == (1750, 0, 1, 10.0)


def test_the_c_clients_constants():
    right = {
        re.sub(r"\B(?=[A-Z])", "_", cls.__name__).upper(): kind
        for kind, (cls, _) in wire.LAYOUTS.items()
        if cls
    }
    right |= {"START": 0xF8, "END": 0xF9, "ESCAPE": 0xFA, "DAMAGED": m.DAMAGED, "RECORD": wire.DOCUMENT}
    right |= {"RELEASED": m.EDGE_RELEASE, "NO_CHANGE": m.EDGE_WAIT, "FAILED_EXPECTATION": 2}
    sources = [path.read_text() for path in (ROOT / "clients/sdk").rglob("*.[ch]")]
    (source,) = [each for each in sources if re.search(r"HELLO\b.* = 0x", each)]
    found = {key: int(value, 0) for key, value in re.findall(r"\b([A-Z_]+) = (0x\w+|\d+)\b", source)}
    on_the_wire = {key: value for key, value in found.items() if key in right}
    assert {"HELLO", "EDGES", "READ", "REFUSAL"} <= on_the_wire.keys()
    assert on_the_wire == {key: right[key] for key in on_the_wire}
