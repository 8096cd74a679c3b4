"""Our boot ROM, called as the datasheet's section 2.8.3 says."""

import math
import re
import struct
import subprocess

import pytest
from support import ROOT

pytestmark = pytest.mark.slow

FOLDER = ROOT / "clients/hosts/mcu/rp2040"
LOOKUP = """static void *find(int table, const char *code) {
    volatile uint16_t *volatile header = (void *)0x14;
    return ((void *(*)(uint32_t, uint32_t))(uint32_t)header[2])(header[table], code[0] | code[1] << 8);
}
typedef uint64_t call(uint32_t, uint32_t, uint32_t, uint32_t);
#define ROM(code, a, b, c) ((call *)find(0, code))(a, b, c, 0)
"""


def test_the_shipped_bytes_are_what_the_source_says_makes_them(pico, tmp_path):
    source = (FOLDER / "bootrom.S").read_text()
    (tmp_path / "bootrom.S").write_text(source)
    subprocess.run(
        " && ".join(re.findall(r"^@   (.*)", source, re.MULTILINE)), shell=True, cwd=tmp_path, check=True
    )
    assert (tmp_path / "bootrom.hex").read_text() == (FOLDER / "bootrom.hex").read_text()


def test_bits(pico):
    words = [0, 1, 2, 0x80000000, 0xFFFFFFFF, 0x12345678, 0x00010000]
    main = "".join(
        f'show(ROM("{code}", {word}u, 0, 0));' for word in words for code in ("P3", "R3", "L3", "T3")
    )
    texts = [f"{word:032b}" for word in words]
    wanted = [
        (t.count("1"), int(t[::-1], 2), 32 - len(t.lstrip("0")), 32 - len(t.rstrip("0"))) for t in texts
    ]
    shown = pico.shown(pico.run(pico.c(f'quick_uart(); {main} show((uint32_t)find(0, "??"));', LOOKUP)))
    assert shown == [*(value for row in wanted for value in row), 0]


def test_memset_and_memcpy_at_any_alignment(pico):
    top = (
        LOOKUP
        + "uint32_t words[16]; const uint32_t from[16] = {0x03020100, 0x07060504, 0x0b0a0908, 0x0f0e0d0c, 0x13121110};"
    )
    calls = [
        ("MS", 0, 0x1AA, 61),
        ("MS", 5, 0x55, 3),
        ("MC", 12, "(uint32_t)from", 19),
        ("MC", 41, "(uint32_t)from + 2", 5),
    ]
    main = "".join(
        f'show(ROM("{c}", (uint32_t)words + {at}, {b}, {n}) - (uint32_t)words);' for c, at, b, n in calls
    )
    wanted = bytearray(b"\xaa" * 61 + bytes(3))
    wanted[5:8], wanted[12:31], wanted[41:46] = b"\x55" * 3, bytes(range(19)), bytes(range(2, 7))
    shown = pico.shown(
        pico.run(pico.c(f"quick_uart(); {main} for (int n = 0; n < 16; n++) show(words[n]);", top))
    )
    assert shown == [0, 5, 12, 41, *struct.unpack("<16I", wanted)]


# A table's offset, the arguments and the result. F is the table's own kind of float, and G the other.
ARITHMETIC = [
    (0x00, "FF", (1.5, 2.25), "F", 3.75), (0x04, "FF", (1.5, 2.25), "F", -0.75), (0x08, "FF", (1.5, -2), "F", -3),
    (0x0C, "FF", (1, 3), "F", 1 / 3), (0x0C, "FF", (1, 0), "F", math.inf), (0x18, "F", (2,), "F", math.sqrt(2)),
    (0x18, "F", (-1,), "F", -math.inf), (0x54, "FF", (1, 2), "i", -1), (0x54, "FF", (2, 2), "i", 0),
    (0x1C, "F", (-2.5,), "i", -3), (0x1C, "F", (1e20,), "i", 2**31 - 1), (0x20, "Fi", (0.5, 16), "i", 0x8000),
    (0x24, "F", (-1,), "I", 0), (0x28, "Fi", (1.25, 31), "I", 5 << 29), (0x2C, "i", (-7,), "F", -7),
    (0x30, "ii", (-3, 1), "F", -1.5), (0x34, "I", (2**31,), "F", 2**31), (0x38, "Ii", (2**31, 32), "F", 0.5),
    (0x3C, "F", (0,), "F", 1), (0x40, "F", (0,), "F", 0), (0x44, "F", (0,), "F", 0), (0x4C, "F", (1,), "F", math.e),
    (0x50, "F", (2,), "F", math.log(2)), (0x58, "FF", (1, 0), "F", math.pi / 2),
    (0x5C, "q", (-(2**40),), "F", -(2**40)),
    (0x60, "qi", (-(2**40), 41), "F", -0.5), (0x64, "Q", (2**63,), "F", 2**63), (0x68, "Qi", (2**63, 64), "F", 0.5),
    (0x6C, "F", (-(2**40),), "q", -(2**40)), (0x70, "Fi", (-0.5, 40), "q", -(2**39)),
    (0x74, "F", (1e30,), "Q", 2**64 - 1),
    (0x78, "Fi", (0.5, 64), "Q", 2**63), (0x7C, "F", (-1.25,), "G", -1.25),
]  # fmt: skip


def test_floating_point(pico):
    main, wanted = "quick_uart(); uint64_t got;", []
    for table, own, other in (("SF", "f", "d"), ("SD", "d", "f")):
        for offset, kinds, arguments, kind, result in ARITHMETIC:
            given = struct.unpack(
                "<4I", struct.pack("<" + kinds.replace("F", own), *arguments).ljust(16, b"\0")
            )
            data = struct.pack("<" + kind.replace("F", own).replace("G", other), result)
            wanted += struct.unpack(f"<{len(data) // 4}I", data)
            main += f'got = ((call **)find(1, "{table}"))[{offset // 4}]({"u, ".join(map(str, given))}u); show(got);'
            main += "show(got >> 32);" if len(data) == 8 else ""
    # math.e is one unit off what exp(1) may give, so doubles are held to all but their last bit.
    shown = pico.shown(pico.run(pico.c(main, LOOKUP), "3ms"))
    assert all(abs(got - word) <= 1 for got, word in zip(shown, wanted, strict=True))
    assert sum(got != word for got, word in zip(shown, wanted, strict=True)) <= 1


def test_flash_is_erased_and_programmed_and_each_run_starts_afresh(pico):
    top = LOOKUP + "uint32_t page[64] = {0x1234f0f0};"
    steps = [
        'ROM("RP", 0x10000, (uint32_t)page, 256);',
        "page[0] = 0xffff00ff;" + 'ROM("RP", 0x10000, (uint32_t)page, 256);',
        'ROM("RE", 0x10000, 4096, 0);',
    ]
    main = "quick_uart(); show(REG(0x10010000));" + "".join(
        f"{step} show(REG(0x10010000));" for step in steps
    )
    program = pico.c(main + steps[0], top)
    for _ in range(2):
        assert pico.shown(pico.run(program, "50ms")) == [0xFFFFFFFF, 0x1234F0F0, 0x123400F0, 0xFFFFFFFF]
