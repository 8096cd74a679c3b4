import random
import re
import struct

import pytest
import wire
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT

from ledtwin.protocol import codec, framing, limits
from ledtwin.protocol import messages as m
from ledtwin.runtime.engine import Engine
from ledtwin.server.arbiter import Arbiter
from ledtwin.server.session import Session

pytestmark = pytest.mark.slow

PAGE = (ROOT / "docs/protocol.md").read_text()


def test_the_page_lists_every_kind():
    listed = {int(kind, 16): name for kind, name in re.findall(r"^\| `(\w\w)` \| (\w+) \|", PAGE, re.M)}
    assert listed == {
        kind: "Record" if kind == 0x84 else made.__name__ for kind, (made, _) in codec.LAYOUTS.items()
    }


def test_the_pages_example(served):
    request, reply = map(bytes.fromhex, re.findall(r"^    (f8 .*)", PAGE, re.M))
    with wire.terminal(served.port) as port:
        wire.say(port, "set EN 1")
        port.write(wire.frame(wire.HELLO, 1, bytes(8)) + request)
        assert [port.readline(), port.readline()][1] == reply


def test_frames_and_lines_share_the_port(served):
    with wire.Client(served.port) as client:
        assert client.call(wire.PULSE, wire.pulse(10)) == (wire.DONE, b"")
        assert wire.say(client.port, "read step") == "ok 55"
        assert client.count("time") == 20_000


@pytest.mark.parametrize(
    ("kind", "body", "cause"),
    [
        (0x7F, b"", b"unknown kind"),
        (wire.WAIT, bytes(7), b"does not fit"),
        (wire.WAIT, bytes(9), b"does not fit"),
        (wire.WAIT, b"\xff" * 8, b"limit"),
        (wire.PULSE, wire.pulse(2**64 - 1, 0, 0), b"limit"),
        (wire.PULSE, wire.pulse(0, 2**63, 2**63), b"limit"),
        (wire.PLAY, wire.name("EN") + struct.pack("<BBI3sQ", 0, 4, 3, b"", 0), b"whole words"),
        (wire.PLAY, wire.name("EN") + struct.pack("<BBIHHQ", 0, 2, 4, 0xFFFF, 1, 0), b"whole words"),
        (wire.PLAY, wire.name("EN") + struct.pack("<BBI3sQ", 0, 2, 3, b"", 0), b"whole words"),
        (0x17, wire.read("EN") + struct.pack("<Q", 1 << 2), b"listed net"),
        (0x18, wire.read("EN") + struct.pack("<qqdII", 0, 0, float("nan"), 0, 0), b"whole records"),
    ],
)
def test_a_bad_request_gets_an_error_frame(served, kind, body, cause):
    with wire.Client(served.port) as client:
        reply, said = client.call(kind, body)
        assert (reply, said[0], cause in said) == (wire.REFUSAL, 1, True)
        assert client.count("time") == 0


def test_a_repeated_reading_follows_the_board_and_the_order_of_requests(served):
    with wire.Client(served.port) as client:
        for pulses in range(3):
            assert [client.count("EN.rises") for _ in range(2)] == [pulses] * 2
            client.call(wire.PULSE, wire.pulse(1))
        client.call(0x04, wire.name("bd1601") + bytes(8))
        assert [client.count("EN.rises") for _ in range(2)] == [0, 0]
        client.request += 1
        assert client.call(wire.READ, wire.read("EN.rises"))[0] == wire.REFUSAL


def test_widths_of_two_bytes(served):
    with wire.Client(served.port) as client:
        body = wire.name("EN") + struct.pack("<BBIHHHIQ", 0, 2, 10, 300, 0xFFFE, 0xFFFF, 70_000, 0)
        assert client.call(wire.PLAY, body) == (wire.DONE, b"")
        assert client.count("time") == 300 + 0xFFFE + 70_000


def test_another_version_is_named(served):
    with wire.terminal(served.port) as port:
        port.write(wire.frame(wire.HELLO, 1, bytes(8), version=2))
        assert b"version 2; this ledtwin speaks 1" in port.readline()


@given(st.lists(st.binary(min_size=1, max_size=40) | st.binary(min_size=300, max_size=600)), st.data())
def test_frames_survive_any_cutting_of_the_stream(contents, data):
    stream = b"".join(framing.frame(content) + b"line\r\n" for content in contents)
    cuts = sorted(data.draw(st.lists(st.integers(0, len(stream)))))
    splitter = framing.Splitter()
    items = [
        item for a, b in zip([0, *cuts], [*cuts, None], strict=True) for item in splitter.feed(stream[a:b])
    ]
    assert items == [item for content in contents for item in (framing.Frame(content), "line")]


def test_an_endless_frame_is_not_kept():
    splitter = framing.Splitter()
    assert splitter.feed(b"\xf8") == []
    for _ in range(3):
        assert splitter.feed(bytes(limits.FRAME)) == []
    assert len(splitter._pending) <= 2 * limits.FRAME + 64
    damage, line = splitter.feed(b"\xf9\nmark\n")
    assert ("longer than the limit" in damage.cause, line) == (True, "mark")


COMMANDS = [
    m.NewBoard("bd6150", (("lines", 4),)), m.NewBoard("b", (), '[chips.U1]\npart="bd6150"'),
    m.Set("PWMPOW", 1, m.LOGIC),
    m.Ramp("VBAT", 9.0, "V", 500), m.Wait(1000), m.WaitFor(1000, "state", False), m.Pulse("PWMDRV", 2, 5, 5),
    m.Pwm("FSEL", 500, 500), m.Play("PWMDRV", 1, 4, bytes(8)), m.Edges(("PWMDRV", "FSEL"), bytes(16)),
    m.Slopes(("VBAT",), bytes(32)), m.Sampling("PWMDRV", 40, True), m.Idle("FSEL"), m.Fault("short", "LED1", 2),
    m.Repair("LED1"), m.Mark(), m.Read(("LED1", "lines")), m.Expect("LED1", "=", "1mA", "1%"),
    m.ExpectClean(), m.Allow("abs_max"), m.Describe(), m.Judge(), m.Recall(0), m.Restore(b"x"), m.Trace(100),
    m.Drain(), m.Claim("on", True, 1, 1), m.Subscribe(("events",)), m.Stop(),
]  # fmt: skip


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: type(command).__name__)
def test_a_command_survives_the_codec(command):
    decoded = codec.decode(codec.encode(7, command))
    assert (type(decoded), decoded) == (type(command), command)


@pytest.mark.parametrize(
    "values", [(-3,), (2**62,), (0.016,), ("on",), ("sixsix",), (frozenset(range(6)),), (1, 2.0), ()]
)
def test_values_have_one_layout_whichever_way_they_are_packed(values):
    content = codec.encode(7, m.Values(values))
    assert codec.lone_number(content, 7) == (
        m.Values(values) if values in [(-3,), (2**62,), (0.016,)] else None
    )
    assert codec.lone_number(content, 8) is None
    assert content[6:] == codec.LAYOUTS[wire.VALUES][1].build([values])
    assert [(type(value), value) for value in codec.decode(content).values] == [(type(v), v) for v in values]


def fuzz(seed, rounds):
    """Well-framed requests with mangled bodies: each gets exactly one reply."""
    draw, sent, kinds = random.Random(seed), [], set()
    arbiter = Arbiter(Engine(m.NewBoard("bd6150")))
    session = Session(arbiter, sent.append)
    session.feed(wire.frame(wire.HELLO, 0, bytes(8)))
    for request in range(1, rounds):
        content = bytearray(codec.encode(request, draw.choice(COMMANDS)))
        for _ in range(draw.randrange(3)):
            at = draw.randint(6, len(content))
            content[at : at + draw.choice([0, 1, 1, 1, 4])] = draw.choice(
                [b"", b"\xff", b"\0", draw.randbytes(1)]
            )
        sent.clear()
        session.feed(framing.frame(bytes(content)))
        while session.work():
            arbiter.stops += 1
        replies = [
            kind for kind, number, _ in map(wire.unframe, sent) if number == request and kind != wire.WORKING
        ]
        assert len(replies) == 1, content
        kinds.update(replies)
    return kinds


def test_mangled_requests_never_crash():
    assert {wire.DONE, wire.VALUES, wire.REFUSAL} <= fuzz(seed=1, rounds=3000)
