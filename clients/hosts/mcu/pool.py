"""Keeps an emulator running from one run to the next, since starting it costs far more than a run."""

import atexit
import contextlib
import os
import sys
import threading
from collections.abc import Iterator
from typing import NamedTuple

from ledtwin.clients.hosts.mcu.interface import Emulator, Microcontroller, Pins


class _Kept(NamedTuple):
    key: tuple[Microcontroller, Pins]
    emulator: Emulator
    processes: contextlib.ExitStack


_lock = threading.Lock()
# By process, since a fork inherits emulators that are not its own to use or to end.
_idle: dict[int, list[_Kept]] = {}


def _take(key: tuple[Microcontroller, Pins]) -> _Kept | None:
    """An idle emulator for this key. Those for others are ended on the way."""
    with _lock:
        # A sweep's worker calls nothing that `atexit` has.
        if os.getpid() not in _idle and (exits := sys.modules.get("multiprocessing.util")):
            exits.Finalize(None, close, exitpriority=0)
        idle = _idle.setdefault(os.getpid(), [])
        while idle:
            if (kept := idle.pop()).key == key:
                return kept
            kept.processes.close()
    return None


@contextlib.contextmanager
def borrowed(mcu: Microcontroller, pins: Pins) -> Iterator[Emulator]:
    """An exception that leaves the block ends the emulator."""
    if (kept := _take((mcu, pins))) is None:
        processes = contextlib.ExitStack()
        kept = _Kept((mcu, pins), processes.enter_context(mcu.start(pins)), processes)
    try:
        yield kept.emulator
    except BaseException:
        kept.processes.close()
        raise
    with _lock:
        _idle[os.getpid()].append(kept)


@atexit.register
def close() -> None:
    """End this process's idle emulators."""
    with _lock:
        idle = _idle.setdefault(os.getpid(), [])
        while idle:
            idle.pop().processes.close()
