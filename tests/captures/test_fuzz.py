"""Seeded damage to small captures: each gets a verdict or a refusal, and nothing else.

Set LEDTWIN_FUZZ to a number of rounds for a longer run.
"""

import os
import random

import pytest
from captures import kit, test_formats

from ledtwin.protocol.errors import InputError

pytestmark = pytest.mark.slow

ROUNDS = int(os.environ.get("LEDTWIN_FUZZ", "50"))
PIECES = [
    *(bytes([byte]) for byte in b'\0\n\r\t ,;"#$.-+exzbr019[]()\xff'),
    *b"1e999 -1e-999 nan 99999999999999999999999999999999999999 $end $var $dumpoff $scope [9:0] Time".split(),
    *b"Sequence Start,Increment logic (V) 2024-01-01T00:00:00 \xef\xbb\xbf \xc2\xb2 \xd9\xa3 0 Hz".split(),
]
OWN = (
    "$version ledtwin 1 $end $timescale 1 ns $end $scope module board $end $var real 64 A EN_voltage $end\n"
    "$var string 1 B EN_voltage_ramp $end $var reg 4 C p [3:0] $end $upscope $end $enddefinitions $end\n"
    "#0 $dumpvars r0 A snone B bx C $end\n#5 s1.8V/100ns/on B\n#50 r0.9 A b10 C\n#105 r1.8 A snone B\n#900\n"
)
TEXTS = {name: ((), text) for name, text in (test_formats.LOGIC | test_formats.SAMPLED).items()}
TEXTS |= {name: ((f"EN={channel}",), text) for name, (channel, text) in test_formats.SCOPES.items()}
TEXTS |= {"VCD": ((), kit.vcd()), "our VCD": ((), OWN), "vector": (("EN=p[1]",), OWN)}
DEVICE = b"samplerate=1 MHz\nunitsize=1\nprobe1=EN\nanalog9=VIN"
MEMBERS = {"logic-1-1": bytes(kit.samples()), "analog-1-9-1": kit.floats([3.3] * 40)}


def damaged(data, rng):
    for _ in range(rng.choice((1, 1, 2, 5))):
        at = rng.randrange(min(len(data), rng.choice((100, 10_000))) + 1)
        other = rng.randrange(len(data) + 1)
        new = rng.choice(
            (b"", rng.choice(PIECES), rng.choice(PIECES), data[other : other + 30], rng.randbytes(1))
        )
        data = data[:at] + new + data[at + rng.choice((0, 0, 1, 1, 4, 20, 9999)) :]
    return data


def scrambled(data, rng):
    return bytes(byte if rng.random() < 0.97 else rng.randrange(256) for byte in data)


def outcomes(folder, make, pins=()):
    found = set()
    for seed in range(ROUNDS):
        path = kit.saved(folder, make(random.Random(seed)))
        try:
            kit.replay(path, *pins, trace=False)
            found.add("verdict")
        except InputError as error:
            assert str(error).startswith((str(path), "--pin")), f"seed {seed}"
            found.add("refusal")
    return found


@pytest.mark.parametrize("name", TEXTS)
def test_text(tmp_path, name):
    pins, text = TEXTS[name]
    assert outcomes(tmp_path, lambda rng: damaged(text.encode(), rng), pins) == {"verdict", "refusal"}


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: damaged(kit.sigrok(MEMBERS, DEVICE.decode()), rng),
        lambda rng: kit.sigrok(MEMBERS, damaged(DEVICE, rng).decode(errors="replace")),
        lambda rng: kit.sigrok(
            {name: scrambled(data, rng) for name, data in MEMBERS.items()}, DEVICE.decode()
        ),
    ],
    ids=["archive", "metadata", "samples"],
)
def test_sigrok(tmp_path, make):
    assert outcomes(tmp_path, make) == {"verdict", "refusal"}
