"""Firmware files: whole ones read as the GNU tools read them, and any other is refused."""

import subprocess
import sys

import pytest
from support import cli

from ledtwin import InputError
from ledtwin.clients.hosts.mcu import binary
from ledtwin.clients.hosts.mcu.uno import image

pytestmark = pytest.mark.slow

MAIN = "DDRB = value; for (;;);"
TOP = "volatile char value = 5;"


def load(path):
    return binary.load(path, image.parse)


@pytest.fixture(scope="module")
def elf(uno):
    return uno.c(MAIN, TOP)


def test_flash_is_what_objcopy_makes(uno, elf, tmp_path):
    subprocess.run(["avr-objcopy", "-O", "binary", elf, (tmp_path / "flash")], check=True)
    expected = (tmp_path / "flash").read_bytes().ljust(32768, b"\xff")
    assert load(str(elf)).flash == load(str(uno.hex(elf))).flash == expected


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.lower().encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", " \n\n").encode("utf-8-sig"),
        lambda text: text.strip().encode("utf-16"),
    ],
)
def test_hex_however_it_was_saved(uno, elf, tmp_path, save):
    (tmp_path / "saved").write_bytes(save(uno.hex(elf).read_text()))
    assert load(str(tmp_path / "saved")) == load(str(elf))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda lines: lines[:-1], "no end-of-file record"),
        (lambda lines: [*lines[:3], lines[3][:20]], "cut short or damaged: .* line 4"),
        (lambda lines: [lines[0].replace("0C94", "0C95", 1), *lines[1:]], "line 1 has invalid checksum"),
        (lambda lines: lines[:2] + lines[3:], "0x20 to 0x2f are missing"),
        (lambda lines: lines[:3] + lines[2:], "overlap at address 0x20 on line 4"),
        (lambda lines: lines + lines, "more after the end-of-file record"),
        (lambda lines: lines[-1:], "no program at address 0"),
        (lambda lines: [], "the file is empty"),
        (lambda lines: ["void setup() {}"], "neither an ELF nor an Intel HEX"),
    ],
)
def test_damaged_hex(uno, elf, tmp_path, damage, cause):
    (tmp_path / "bad.hex").write_text("\n".join(damage(uno.hex(elf).read_text().split())))
    with pytest.raises(InputError, match=cause):
        load(str(tmp_path / "bad.hex"))


def test_an_elf_cut_anywhere_is_refused(elf, tmp_path):
    data = elf.read_bytes()
    for length in [*range(80), *range(80, len(data), 101), len(data) - 1]:
        (tmp_path / "cut.elf").write_bytes(data[:length])
        with pytest.raises(InputError, match=r"cut\.elf: "):
            load(str(tmp_path / "cut.elf"))


def test_a_damaged_elf_header_is_refused_or_read_whole(elf, tmp_path):
    data, refused = elf.read_bytes(), 0
    for at in range(52 + 3 * 32):
        for byte in (0, 1, 0xFF):
            (tmp_path / "bad.elf").write_bytes(data[:at] + bytes([byte]) + data[at + 1 :])
            try:
                assert len(load(str(tmp_path / "bad.elf")).flash) == 32768
            except InputError:
                refused += 1
    assert refused > 30


@pytest.mark.parametrize("mcu", ["atmega2560", "atmega32u4", "atmega168", "attiny85", "atmega644p"])
def test_firmware_for_another_avr(uno, mcu):
    built = uno.c(MAIN, TOP, mcu)
    for path in (built, uno.hex(built)):
        with pytest.raises(InputError, match="for another CPU"):
            load(str(path))


def test_an_avr_with_the_same_ram_but_other_vectors(uno):
    built = uno.c(MAIN, TOP, "atmega324p")
    for path in (built, uno.hex(built)):
        with pytest.raises(InputError, match="for another CPU"):
            load(str(path))


def test_an_object_that_is_not_linked(uno):
    with pytest.raises(InputError, match="has not been linked"):
        load(str(uno.c(MAIN, TOP, flags=("-c",))))


@pytest.mark.skipif(sys.platform != "linux", reason="this computer's programs are not ELF")
def test_an_elf_for_this_computer():
    done = cli("firmware", "bd1754", "/bin/sh", "--pin", "EN=D5", "--for", "1ms")
    assert (done.returncode, "for another CPU" in done.stderr, done.stdout) == (2, True, "")


def test_relaxed_vectors_are_an_unos(uno):
    built = uno.c(MAIN, TOP, flags=("-mrelax",))
    assert load(str(uno.hex(built))).flash == load(str(built)).flash
