"""The daemon over its pty, against the same pty with nothing behind it."""

import contextlib
import os
import select
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator

import peers
import serial
from harness import Row, medians, timed

import ledtwin

# The least that an asyncio daemon can do: send back what came, or take it all and answer a newline with one.
RAW = """
import asyncio, os, sys, tty
master, slave = os.openpty()
tty.setraw(slave)
print(os.ttyname(slave), flush=True)
def echo(): os.write(master, os.read(master, 65536))
def swallow(): os.read(master, 65536).endswith(b"\\n") and os.write(master, b"\\n")
loop = asyncio.new_event_loop()
loop.add_reader(master, globals()[sys.argv[1]])
loop.run_forever()
"""


@contextlib.contextmanager
def started(*arguments: str) -> Iterator[str]:
    command = [sys.executable, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process.stdout.readline().split()[-1]
        finally:
            process.terminate()


def percentiles(calls: dict[str, Callable[[], object]], count: int) -> dict[str, list[float]]:
    """The calls take turns, a hundred at a time."""
    spans: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(count // 100):
        for name, call in calls.items():
            spans[name] += [timed(call) for _ in range(100)]
    return {name: statistics.quantiles(each, n=100) for name, each in spans.items()}


def pour(fd: int, data: bytes) -> None:
    view = memoryview(data)
    while view:
        select.select([], [fd], [])
        view = view[os.write(fd, view) :]
    select.select([fd], [], [])
    os.read(fd, 1)


def measure(quick: bool) -> list[Row]:
    widths = peers.work(200_000 if quick else 2_000_000)
    with contextlib.ExitStack() as stack:
        board = stack.enter_context(
            ledtwin.connect(stack.enter_context(started("-m", "ledtwin", "serve", "bd1754")))
        )
        echo, sink = (
            stack.enter_context(serial.Serial(stack.enter_context(started("-c", RAW, job)), timeout=10))
            for job in ("echo", "swallow")
        )
        board.pulse("EN", 33)
        time.sleep(0.2)
        request = bytes(21)  # as long as the frame that asks for LED1
        trips = percentiles(
            {
                "twin": lambda: board.read("LED1"),
                "raw": lambda: (echo.write(request), echo.read(len(request))),
            },
            2000 if quick else 30_000,
        )
        data = bytes(widths).replace(b"\n", b" ") + b"\n"
        took = medians(
            {
                "twin": lambda: timed(lambda: board.play("EN", widths)),
                "raw": lambda: timed(lambda: pour(sink.fd, data)),
            },
            3 if quick else 15,
        )
    rows = []
    for rank, target in ((50, 1.5), (99, 2.5)):
        ours, raw = trips["twin"][rank - 1], trips["raw"][rank - 1]
        detail = f"{ours * 1e6:.0f} µs against {raw * 1e6:.0f}"
        rows.append(
            Row(f"A reading's round trip against a raw echo, p{rank}", ours / raw, "×", target, False, detail)
        )
    ours, raw = (len(widths) / took[name] / 1e6 for name in ("twin", "raw"))
    detail = f"{ours:.0f} million edges a second against {raw:.0f}"
    return [
        *rows,
        Row(
            "`play` over the pty, against pouring its 32-bit widths through raw",
            took["raw"] / took["twin"],
            "×",
            0.6,
            True,
            detail,
        ),
    ]
