"""`ledtwin check` on long captures: its memory, how its time grows, and its time beside sigrok-cli's."""

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate
from pathlib import Path

from harness import Row, medians, usage

BATCH = 10_000  # edges; the file is this pattern over and over
MEMORY_MB = 200


def pattern() -> list[int]:
    """Legal widths in µs, low first, with an off gap before every 100 pulses."""
    rng = random.Random(1)
    return [1002 if index % 200 == 0 else rng.randint(2, 20) for index in range(BATCH)]


def starts(edges: int) -> Iterator[list[int]]:
    """When each level starts, a batch at a time; the last batch is the end."""
    *offsets, length = accumulate(pattern(), initial=0)
    for batch in range(edges // BATCH):
        yield [batch * length + offset for offset in offsets]
    yield [edges // BATCH * length]


def write_sr(path: Path, edges: int) -> None:
    samples = b"".join(bytes([index & 1]) * width for index, width in enumerate(pattern()))
    device = "capturefile=logic-1\ntotal probes=1\nsamplerate=1 MHz\nprobe1=EN\nunitsize=1\n"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", f"[global]\nsigrok version=0.5.2\n\n[device 1]\n{device}")
        for chunk in range(edges // BATCH):
            archive.writestr(f"logic-1-{chunk + 1}", samples)


def write_text(head: str, low: str, high: str, path: Path, edges: int) -> None:
    with open(path, "w") as file:
        file.write(head)
        for times in starts(edges):
            form = (low + high) * (BATCH // 2) if len(times) > 1 else high
            file.write(form % tuple(times))


_VCD = "$timescale 1 us $end\n$scope module top $end\n$var wire 1 ! EN $end\n$upscope $end\n$enddefinitions $end\n"
WRITERS: dict[str, Callable[[Path, int], None]] = {
    "sr": write_sr,
    "vcd": partial(write_text, _VCD, "#%d 0!\n", "#%d 1!\n"),
    "csv": partial(write_text, "Time [us],EN\n", "%d,0\n", "%d,1\n"),
}


def check(path: Path, edges: int, peaks: list[float], *flags: str) -> float:
    """The whole command, start-up included. It must pass, having seen every rise."""
    command = [sys.executable, "-m", "ledtwin", "check", "BD1754HFN", str(path), "--strict", *flags]
    command += ["--expect", f"EN.rises {edges // 2}"]
    used = usage(command)
    peaks.append(used.megabytes)
    return used.seconds


def decode(path: Path, edges: int) -> float:
    """sigrok-cli's timing decoder, which must print the width of every whole level."""
    command = ["sigrok-cli", "-i", str(path), "-P", "timing:data=EN:avg_period=0", "-A", "timing=time"]
    began = time.perf_counter()
    done = subprocess.run(command + ["-I", "vcd"] * (path.suffix == ".vcd"), capture_output=True, check=True)
    seconds = time.perf_counter() - began
    if (widths := done.stdout.count(b"\n")) != edges - 2:
        raise RuntimeError(f"sigrok-cli gave {widths} widths for {path.name}")
    return seconds


def _rows(kind: str, folder: str, sizes: tuple[int, int, int], rounds: int) -> Iterator[Row]:
    shared, part, whole = sizes
    paths = {edges: Path(folder, f"{edges}.{kind}") for edges in sizes}
    for edges, path in paths.items():
        WRITERS[kind](path, edges)
    peaks: list[float] = []
    contenders = {str(edges): partial(check, path, edges, peaks) for edges, path in paths.items()}
    if kind != "csv" and shutil.which("sigrok-cli"):
        contenders["sigrok-cli"] = partial(decode, paths[shared], shared)
    times = medians(contenders, rounds)
    for path in paths.values():
        os.unlink(path)
    small, middle, large = (times[str(edges)] for edges in sizes)
    title = f"check on .{kind}"
    yield Row(f"{title}, peak memory at {whole:,} edges", max(peaks), "MB", MEMORY_MB, False)
    # The smallest file takes the start-up out of both.
    growth = (large - small) / (whole - shared) / (max(1e-3, middle - small) / (part - shared))
    detail = f"{large:.2f} s for {whole:,} edges, {middle:.2f} s for {part:,}"
    yield Row(f"{title}, time per edge against a shorter file", growth, "×", 1.25, False, detail)
    if peer := times.get("sigrok-cli"):
        detail = f"{small:.2f} s against {peer:.2f} s for {shared:,} edges"
        yield Row(f"{title}, time against sigrok-cli's timing decoder", small / peer, "×", 1, False, detail)


def _noisy_supply(folder: str, rounds: int) -> Row:
    """A scope's 100,000 rows of a lit chip, with 24 mV of noise on VIN and with none."""
    rng, edges, contenders = random.Random(1), 100, {}
    for name, noise in (("noisy", 0.024), ("clean", 0)):
        path = Path(folder, f"{name}.csv")
        rows = (
            f"{row},{int(row >= 50 * edges or row // 50 % 2)},{3.6 + rng.gauss(0, noise):.3f}\n"
            for row in range(100_000)
        )
        path.write_text("Time [us],EN,VIN [V]\n" + "".join(rows))
        contenders[name] = partial(check, path, edges, [], "--pin", "EN=EN,VIN=VIN")
    times = medians(contenders, rounds)
    detail = f"{times['noisy']:.2f} s against {times['clean']:.2f} s"
    title = "check with a noisy supply, time against a clean one"
    return Row(title, times["noisy"] / times["clean"], "×", 3, False, detail)


def measure(quick: bool) -> list[Row]:
    sizes = (50_000, 1_000_000, 2_000_000) if quick else (200_000, 4_000_000, 10_000_000)
    with tempfile.TemporaryDirectory(prefix="ledtwin-") as folder:
        rounds = 1 if quick else 5
        rows = [row for kind in WRITERS for row in _rows(kind, folder, sizes, rounds)]
        return [*rows, _noisy_supply(folder, rounds)]
