import hashlib
import os
import subprocess

import pytest
from support import ROOT, need, split, unavailable

from ledtwin import InputError
from ledtwin.clients import files
from ledtwin.clients.hosts.mcu.firmware import Firmware
from ledtwin.clients.hosts.mcu.uno import image, install
from ledtwin.protocol.units import duration


class Workshop:
    """Builds firmware in a folder of its own, and runs it in this process."""

    def __init__(self, folder):
        self.folder = folder

    def _source(self, text, suffix):
        path = self.folder / f"{hashlib.sha1(text.encode()).hexdigest()[:12]}{suffix}"
        path.write_text(text)
        return path

    def _build(self, path):
        elf = self.folder / f"{path.stem}.elf"
        if not elf.exists():
            environment = os.environ | {"OUT": str(self.folder)}
            subprocess.run([ROOT / "examples/uno/build", path], env=environment, check=True)
        return elf

    def example(self, name):
        return self._build(ROOT / f"examples/uno/{name}.ino")

    def sketch(self, setup, loop="", top=""):
        return self._build(
            self._source(f"{top}\nvoid setup() {{\n{setup}\n}}\nvoid loop() {{{loop}}}\n", ".ino")
        )

    def c(self, main, top="", mcu="atmega328p", flags=()):
        """A program with no Arduino core, so with no interrupt but its own."""
        headers = ["avr/io", "avr/interrupt", "avr/sleep", "avr/wdt", "avr/eeprom", "util/delay"]
        includes = "".join(f"#include <{name}.h>\n" for name in headers)
        path = self._source(f"// {mcu} {flags}\n{includes}{top}\nint main(void) {{\n{main}\n}}\n", ".c")
        elf = path.with_suffix(".elf")
        command = ["avr-gcc", f"-mmcu={mcu}", "-DF_CPU=16000000L", "-Os", *flags, path, "-o", elf]
        subprocess.run(command, check=True)
        return elf

    def hex(self, elf):
        subprocess.run(
            ["avr-objcopy", "-O", "ihex", "-R", ".eeprom", elf, elf.with_suffix(".hex")], check=True
        )
        return elf.with_suffix(".hex")

    def run(self, path, span="5ms", board="BD1754HFN", pins="EN=D5", before=(), after=(), at=(), **variation):
        firmware = Firmware(
            files.board(board, {}),
            path.name,
            image.load(str(path)),
            (pins,),
            duration(span),
            tuple(("before", line) for line in before),
            tuple(("after", line) for line in after),
            tuple((duration(time), "at", line) for time, line in at),
        )
        return firmware.check(*split(**{"trace": True} | variation))

    @staticmethod
    def changes(trial, name):
        """The times at which a logic level changed."""
        wave = trial.runs[0].waveforms[name]
        return [t for t, a, b in zip(wave.times[1:], wave.values, wave.values[1:], strict=False) if a != b]


@pytest.fixture(scope="session")
def uno(tmp_path_factory):
    for tool in ("node", "npm", "avr-gcc"):
        need(tool)
    if not os.path.isdir(os.environ.get("ARDUINO_AVR", "/usr/share/arduino/hardware/arduino/avr")):
        unavailable("arduino-core-avr is not installed")
    try:
        install.find()
    except InputError as error:
        unavailable(str(error))
    return Workshop(tmp_path_factory.mktemp("uno"))
