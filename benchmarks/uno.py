"""The Uno with the twin, against avr8js alone on the same firmware. Both times include starting Node.js."""

import subprocess
import tempfile
from pathlib import Path

from harness import Row, medians, timed

from ledtwin.clients import files
from ledtwin.clients.checks.results import Policy, Variation
from ledtwin.clients.hosts.mcu import pool
from ledtwin.clients.hosts.mcu.firmware import Firmware
from ledtwin.clients.hosts.mcu.uno import emulator, image, install, sketch

HERE = Path(__file__).parent
EXAMPLES = HERE.parent / "examples/uno"
CASES = {
    "pulse trains": (HERE / "uno_trains.ino", "BD1754HFN", "EN=D5"),
    "PWM and FAILFLAG": (EXAMPLES / "failflag.ino", "BD6150MUV", "PWMPOW=D7,PWMDRV=D9,FAILFLAG=D2"),
}


def _row(name: str, folder: Path, seconds: int, rounds: int) -> Row:
    source, part, pins = CASES[name]
    memory = image.parse(sketch.build(source, folder).read_bytes())
    (folder / "flash").write_bytes(memory.flash)
    firmware = Firmware(files.board(part, {}), source.name, memory, (pins,), seconds * 10**9, timeout=600)
    node, avr8js = install.find()
    peer = [
        node,
        str(HERE / "uno_bare.mjs"),
        avr8js,
        str(folder / "flash"),
        str(emulator.cycles(firmware.span)),
    ]

    def twin() -> None:
        reasons = firmware.check(Variation()).reasons(Policy())
        pool.close()
        if reasons:
            raise RuntimeError(reasons[0])

    times = medians(
        {"bare": lambda: timed(lambda: subprocess.run(peer, check=True)), "twin": lambda: timed(twin)}, rounds
    )
    detail = f"{seconds} s of firmware: {times['twin']:.2f} s with the twin, {times['bare']:.2f} s bare"
    return Row(
        f"Uno, speed against bare avr8js: {name}", times["bare"] / times["twin"], "×", 0.7, True, detail
    )


def measure(quick: bool) -> list[Row]:
    install.install()
    with tempfile.TemporaryDirectory() as folder:
        return [_row(name, Path(folder), *((2, 1) if quick else (10, 5))) for name in CASES]
