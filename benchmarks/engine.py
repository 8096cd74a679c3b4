"""The engine in this process: against the peers, under each power stage, at rest, and over a billion edges."""

import subprocess
import sys
import tempfile
from array import array
from collections.abc import Callable
from pathlib import Path

import peers
from harness import Row, medians, timed

import ledtwin

# Each peer's share of the edges, and how many times as fast as it the twin is to be.
PEERS = {
    "Verilator": (1, 1.5),
    "SystemC": (1, 5),
    "Icarus": (10, 150),
    "cocotb": (100, None),
    "Python": (1, 10),
}
Contender = Callable[[], float]


def per_edge(name: str, folder: Path, widths: array) -> Contender:
    peer, expected = peers.prepare(name, folder, widths), peers.twin(widths)

    def contender() -> float:
        answer = peer()
        if not answer.agrees(expected):
            raise RuntimeError(f"{name} gives {answer}, and the twin {expected}")
        return answer.seconds / len(widths)

    return contender


def lit(part: str) -> ledtwin.Board:
    board = ledtwin.Board(part)
    for pin in ("RSTB", "PWMPOW", "PWMDRV", "EN"):
        if pin not in board.describe().nets:
            continue
        board.set(pin, 1)
        board.wait("5ms")
    return board


def clean(board: ledtwin.Board, seconds: float) -> float:
    if board.violations:
        raise RuntimeError(f"the work is not legal: {board.violations[0]}")
    return seconds


def pulses(part: str, widths: array) -> Contender:
    if part == "BD82103GWL":  # a high of 1 ms wakes it, and another latches each burst
        widths = array("I", widths)
        for first in (1, 199):
            widths[first::200] = array("I", [peers.GAP]) * len(widths[first::200])

    def contender() -> float:
        board = ledtwin.Board(part)
        return clean(board, timed(lambda: board.play("EN", widths))) / len(widths)

    return contender


def dimming(part: str, pin: str, period: int, edges: int) -> Contender:
    def contender() -> float:
        board = lit(part)
        board.pwm(pin, period // 4, period - period // 4)
        return clean(board, timed(lambda: board.wait(period * edges // 2))) / edges

    return contender


def idle_hour() -> float:
    board = lit("BD6150MUV")
    return timed(lambda: board.wait("3600s"))


def growth(low: int, pulses: int) -> float:
    """Megabytes that a process of its own gains over these pulses."""
    program = (
        "import ledtwin, os\n"
        "def size(): return int(open('/proc/self/statm').read().split()[1]) * os.sysconf('SC_PAGESIZE')\n"
        "board = ledtwin.Board('BD1754HFN'); before = size()\n"
        f"train = memoryview(__import__('array').array('I', ([{peers.GAP}, 49 if {low} < 300 else 1000]"
        f" + [{low}, 49 if {low} < 300 else 1000] * 99) * 500))\n"
        f"for _ in range({pulses // 50_000}): board.play('EN', train)\n"
        "board.verdict(); print((size() - before) / 1e6)"
    )
    return float(subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout)


def power_stages(widths: array) -> dict[str, Contender]:
    edges = len(widths)
    return {
        "BD1601MUV under pulses": pulses("BD1601MUV", widths),
        "BD82103GWL under bursts": pulses("BD82103GWL", widths),
        "BD6583MUV-A, 10 kHz on PWMDRV": dimming("BD6583MUV-A", "PWMDRV", 100_000, edges),
        "BD6150MUV, 25 kHz on PWMDRV": dimming("BD6150MUV", "PWMDRV", 40_000, edges),
        "BD6150MUV, 1 kHz on PWMPOW": dimming("BD6150MUV", "PWMPOW", 1_000_000, edges // 10),
    }


def measure(quick: bool) -> list[Row]:
    edges = 200_000 if quick else 2_000_000
    widths = peers.work(edges)
    stages = power_stages(widths) | {"generic-pwm, 25 kHz on EN": dimming("generic-pwm", "EN", 40_000, edges)}
    with tempfile.TemporaryDirectory() as folder:
        shares = {"twin": 1, "C": 1} | {name: share for name, (share, _) in PEERS.items()}
        models = {
            name: per_edge(name, Path(folder), widths[: edges // share]) for name, share in shares.items()
        }
        took = medians(models | stages | {"idle": idle_hour}, 3 if quick else 9)

    def against(name: str, other: str) -> str:
        return f"{took[name] * 1e9:.3g} ns an edge against {took[other] * 1e9:.4g}"

    rows = [
        Row("`play`, time against the C loop", took["twin"] / took["C"], "×", 15, False, against("twin", "C"))
    ]
    for name, (_, target) in PEERS.items():
        rows.append(
            Row(
                f"`play`, speed against {name}",
                took[name] / took["twin"],
                "×",
                target,
                True,
                against("twin", name),
            )
        )
    for name in stages:
        rows.append(
            Row(
                f"{name}, time against the C loop", took[name] / took["C"], "×", 30, False, against(name, "C")
            )
        )
    rows.append(Row("An hour with nothing changing", took["idle"] * 1e3, "ms", 1, False))
    rows.append(
        Row(
            "25 kHz dimming on BD6150MUV, against real time",
            20e-6 / took["BD6150MUV, 25 kHz on PWMDRV"],
            "×",
            100,
            True,
        )
    )
    count = 5_000_000 if quick else 500_000_000
    for kind, low in (("legal", 1000), ("violating", 299)):
        rows.append(
            Row(f"Memory gained over {2 * count:,} {kind} edges", growth(low, count), "MB", 20, False)
        )
    return rows
