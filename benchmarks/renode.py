"""An STM32F4 with the twin, against Renode alone with its own models and settings, on the same firmware.

Neither time includes starting Renode, and each follows a first run that warms it up. The twin's includes loading the
platform, as each run of a sweep does.
"""

import subprocess
import tempfile
from pathlib import Path

from harness import Row, medians, timed

from ledtwin.clients import files
from ledtwin.clients.checks.results import Policy, Variation
from ledtwin.clients.hosts import child
from ledtwin.clients.hosts.mcu import pool, renode
from ledtwin.clients.hosts.mcu.firmware import Firmware
from ledtwin.clients.hosts.mcu.renode import install, offline, process, settings

SOURCES = Path(__file__).parent.parent / "tests/renode/firmware"
# No program sleeps, since Renode leaps over a sleep.
_SPIN = 'static void spin(int turns) { while (turns--) __asm__ volatile("nop"); }'
_ON = "en_output(); spin(9000);"
_TRAINS = "for (;;) { for (int i = 0; i < 8; i++) { SET = EN_SET; spin(20); CLEAR = EN_CLEAR; spin(20); } spin(9000); }"
_POLLING = "SET = EN_SET; spin(9000); start_pwm(1000, 250); while (PORT_B(IDR) & 1 << 5) spin(500);"
CASES = {
    "pulse trains": (_TRAINS, "BD1754HFN", "EN=gpioPortA.5"),
    "PWM and FAILFLAG": (_POLLING, "BD6150MUV", "PWMPOW=gpioPortA.5,PWMDRV=gpioPortA.6,FAILFLAG=gpioPortB.5"),
}
_BARE = """\
mach create
machine LoadPlatformDescription @bare.repl
sysbus LoadELF @firmware.elf
cpu PerformanceInMips 16
gpioPortB OnGPIO 5 true
emulation SetAdvanceImmediately true
emulation RunFor "{seconds}"
python "import time; began = time.time()"
emulation RunFor "{seconds}"
python "import System; System.IO.File.WriteAllText('seconds', str(time.time() - began))"
quit
"""


def _build(main: str, folder: Path) -> Path:
    source, elf = folder / "firmware.c", folder / "firmware.elf"
    source.write_text(f'#include "stm32f4.h"\n{_SPIN}\nint main(void) {{ {_ON} {main} }}\n')
    flags = ["-mcpu=cortex-m4", "-mthumb", "-Os", "-nostdlib", f"-I{SOURCES}", f"-T{SOURCES / 'link.ld'}"]
    linking = ["-Wl,--defsym=FLASH=0x08000000,--nmagic", "-o", str(elf)]
    subprocess.run(["arm-none-eabi-gcc", *flags, source, SOURCES / "start.c", *linking], check=True)
    return elf


def _bare(folder: Path, ms: int) -> float:
    installation = install.find()
    stock = (installation.root / "platforms/cpus/stm32f4.repl").read_text().splitlines()
    (folder / "bare.repl").write_text("".join(f"{line}\n" for line in stock if not offline.is_needless(line)))
    (folder / "bare.resc").write_text(_BARE.format(seconds=ms / 1000))
    command = [installation.program, *process.FLAGS, "-e", "include @bare.resc"]
    environment = process.environment(installation, folder)
    with child.supervised(
        command, cwd=folder, env=environment, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL
    ) as running:
        running.process.wait(600)
    return float((folder / "seconds").read_text())


def _row(name: str, folder: Path, ms: int, rounds: int) -> Row:
    main, part, pins = CASES[name]
    load = renode.parse(_build(main, folder).read_bytes())
    host = renode.machine(load, "stm32f4", settings.RenodeSettings(16_000_000, slow=1))
    firmware = Firmware(files.board(part, {}), name, host, (pins,), ms * 10**6, timeout=600)

    def twin() -> None:
        if reasons := firmware.check(Variation()).reasons(Policy()):
            raise RuntimeError(reasons[0])

    first = timed(twin)
    times = medians({"bare": lambda: _bare(folder, ms), "twin": lambda: timed(twin)}, rounds)
    pool.close()
    detail = (
        f"{ms} ms of firmware: {times['twin']:.2f} s with the twin, {times['bare']:.2f} s bare; "
        f"{first:.1f} s for the first run, with Renode's start"
    )
    return Row(
        f"STM32F4, speed against bare Renode: {name}", times["bare"] / times["twin"], "×", None, True, detail
    )


def measure(quick: bool) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        return [_row(name, Path(folder), *((300, 1) if quick else (1000, 3))) for name in CASES]
