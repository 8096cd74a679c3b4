import os
import subprocess

import building
import pytest
from support import ROOT, need, split, unavailable

from ledtwin import InputError
from ledtwin.clients import files
from ledtwin.clients.hosts.mcu.firmware import Firmware
from ledtwin.clients.hosts.mcu.uno import image, install, sketch
from ledtwin.protocol.units import duration


class Workshop:
    """Builds firmware in a folder of its own, and runs it in this process."""

    def __init__(self, folder):
        self.folder = folder

    def _build(self, path):
        folder = self.folder / f"{path.parent.name}-{path.stem}"
        if not folder.exists():
            folder.mkdir()
            sketch.build(path, folder)
        return folder / f"{path.stem}.elf"

    def example(self, name):
        return self._build(ROOT / f"examples/uno/{name}.ino")

    def sketch(self, setup, loop="", top=""):
        text = f"{top}\nvoid setup() {{\n{setup}\n}}\nvoid loop() {{{loop}}}\n"
        return self._build(building.source(text, "sketch.ino"))

    @staticmethod
    def c(main, top="", mcu="atmega328p", flags=()):
        """A program with no Arduino core, so with no interrupt but its own."""
        headers = ["avr/io", "avr/interrupt", "avr/sleep", "avr/wdt", "avr/eeprom", "util/delay"]
        includes = "".join(f"#include <{name}.h>\n" for name in headers)
        path = building.source(f"{includes}{top}\nint main(void) {{\n{main}\n}}\n")
        usual = (f"-mmcu={mcu}", "-DF_CPU=16000000L", "-Os", "-w")
        return building.compiled("avr-gcc", *usual, *flags, path, name="main.elf")

    def hex(self, elf):
        path = self.folder / f"{elf.parent.name}.hex"
        subprocess.run(["avr-objcopy", "-O", "ihex", "-R", ".eeprom", elf, path], check=True)
        return path

    def run(self, path, span="5ms", board="BD1754HFN", pins="EN=D5", before=(), after=(), at=(), **variation):
        firmware = Firmware(
            files.board(board, {}),
            path.name,
            image.parse(path.read_bytes()),
            (pins,),
            duration(span),
            tuple(("before", line) for line in before),
            tuple(("after", line) for line in after),
            tuple((duration(time), "at", line) for time, line in at),
            elf=str(path),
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
