"""The RP2040 with the twin, against rp2040js alone on the same firmware. Both times include starting Node.js."""

import os
import subprocess
import tempfile
from pathlib import Path

from harness import Row, medians, timed

from ledtwin.clients import files
from ledtwin.clients.checks.results import Policy, Variation
from ledtwin.clients.hosts.mcu import binary, pool
from ledtwin.clients.hosts.mcu.firmware import Firmware
from ledtwin.clients.hosts.mcu.rp2040 import image
from ledtwin.clients.hosts.mcu.rp2040.install import RP2040JS

HERE = Path(__file__).parent
# No program sleeps, since both emulators leap over a sleep. Ours also leaps over the waits of the first.
CASES = {
    "pulse trains": (HERE / "rp2040_trains.c", "BD1754HFN", "EN=GP5"),
    "arithmetic": (HERE / "rp2040_sums.c", "BD1754HFN", "EN=GP5"),
    "PWM and FAILFLAG": (HERE / "rp2040_polling.c", "BD6150MUV", "PWMPOW=GP7,PWMDRV=GP8,FAILFLAG=GP2"),
}


def _row(name: str, folder: Path, ms: int, rounds: int) -> Row:
    source, part, pins = CASES[name]
    build = [HERE.parent / "examples/rp2040/build", source]
    subprocess.run(build, env=os.environ | {"OUT": str(folder)}, check=True, capture_output=True)
    memory = binary.load(str(folder / f"{source.stem}.elf"), image.parse)
    (folder / "flash").write_bytes(memory.pieces[0][1])
    (folder / "rom").write_bytes(bytes.fromhex(Path(image.__file__).with_name("bootrom.hex").read_text()))
    firmware = Firmware(files.board(part, {}), source.name, memory, (pins,), ms * 10**6, timeout=600)
    node, rp2040js = RP2040JS.find()
    peer = [node, HERE / "rp2040_bare.mjs", rp2040js, folder / "rom", folder / "flash", str(firmware.span)]

    def twin() -> None:
        reasons = firmware.check(Variation()).reasons(Policy())
        pool.close()
        if reasons:
            raise RuntimeError(reasons[0])

    times = medians(
        {"bare": lambda: timed(lambda: subprocess.run(peer, check=True)), "twin": lambda: timed(twin)}, rounds
    )
    detail = f"{ms} ms of firmware: {times['twin']:.2f} s with the twin, {times['bare']:.2f} s bare"
    ratio = times["bare"] / times["twin"]
    return Row(f"RP2040, speed against bare rp2040js: {name}", ratio, "×", 0.7, True, detail)


def measure(quick: bool) -> list[Row]:
    RP2040JS.install()
    with tempfile.TemporaryDirectory() as folder:
        return [_row(name, Path(folder), *((300, 1) if quick else (1000, 5))) for name in CASES]
