"""Small captures in each format, and `ledtwin check` in this process."""

import contextlib
import io
import struct
import zipfile
from itertools import accumulate, pairwise
from typing import NamedTuple

from support import split

from ledtwin.clients import cli, files
from ledtwin.clients.captures.capture import Hints
from ledtwin.clients.captures.replay import Replay
from ledtwin.clients.checks import script

US, MS = 1000, 1_000_000
# Low, then three rises 5 µs apart: BD1754HFN wakes on step 64 and counts down to 62.
WIDTHS = (20 * US, 2 * US, 3 * US, 2 * US, 3 * US, 10 * US)
EDGES = [20 * US, 22 * US, 25 * US, 27 * US, 30 * US]
END = 40 * US
VCD_HEAD = "$timescale 1 ns $end\n$scope module top $end\n$var wire 1 ! EN $end\n$upscope $end\n$enddefinitions $end\n"


def changes(widths=WIDTHS, first=0):
    """(time, level) for the first value and each edge, and then once more for the end."""
    times = [0, *accumulate(widths)]
    return [(time, first ^ (min(index, len(widths) - 1) & 1)) for index, time in enumerate(times)]


def samples(period=US, widths=WIDTHS, first=0):
    return [
        level for (a, level), (b, _) in pairwise(changes(widths, first)) for _ in range((b - a) // period)
    ]


def seconds(ns):
    return f"{'-' * (ns < 0)}{abs(ns) // 10**9}.{abs(ns) % 10**9:09}"


def saleae(widths=WIDTHS, first=0):
    return "Time [s],EN\n" + "".join(f"{seconds(time)},{level}\n" for time, level in changes(widths, first))


def vcd(widths=WIDTHS, first=0):
    return VCD_HEAD + "".join(f"#{time}\n{level}!\n" for time, level in changes(widths, first))


def scope(volts, period, heading="EN (V)"):
    """Each item of `volts` is a sample, or a tuple with one for each channel."""
    rows = (",".join(f"{v:.4f}" for v in (row if isinstance(row, tuple) else [row])) for row in volts)
    return f"Time (s),{heading}\n" + "".join(f"{seconds(i * period)},{row}\n" for i, row in enumerate(rows))


def floats(values):
    return struct.pack(f"<{len(values)}f", *values)


def sigrok(members=None, device="samplerate=1 MHz\nprobe1=EN", version="2", method=zipfile.ZIP_DEFLATED):
    members = {"logic-1-1": bytes(samples())} if members is None else members
    metadata = f"[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\nunitsize=1\n{device}\n"
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in {"version": version, "metadata": metadata, **members}.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return packed.getvalue()


def saved(folder, content, name="capture"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def replay(path, *pins, board="BD1754HFN", before="", after="", hints=Hints(), trace=True):  # noqa: B008
    """The run. `board` may have options after it, and `;` separates script lines."""
    part, *options = board.split()
    placed = [tuple(("line", line) for line in lines.split(";") if line) for lines in (before, after)]
    assert all(script.parse(lines) or not lines for lines in placed)
    new = files.board(part, dict(option.split("=") for option in options))
    trial = Replay(new, str(path), pins, *placed, hints).check(*split(trace=trace))
    assert not trial.errors
    return trial.runs[0]


def edges(run, pin="EN"):
    """The times at which the chip saw the pin change."""
    return list(run.waveforms[pin].times[1:])


def broken(run):
    return {finding.rule: finding.total for finding in run.verdict.findings}


class Done(NamedTuple):
    status: int
    out: str
    err: str


def check(*arguments, board="BD1754HFN", command="check"):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = cli.main([command, *([board] if board else []), *map(str, arguments)])
    return Done(status, out.getvalue(), err.getvalue())


def refusal(*arguments, **options):
    """The message. Input that cannot be used gets no verdict at all."""
    done = check(*arguments, **options)
    assert (done.status, done.out) == (2, "")
    return done.err
