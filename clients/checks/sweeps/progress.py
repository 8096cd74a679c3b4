"""Shows that a sweep is alive: a bar on a terminal, and elsewhere a line every ten seconds."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_LINE_EVERY = 10.0  # seconds


class Progress:
    """Add to `planned` and `done`, and call `show` at least once a second."""

    def __init__(self, name: str = "", bar: Any = None) -> None:
        self.planned = self.done = 0
        self._name, self._bar = name, bar

    def show(self) -> None:
        if self._bar is not None:
            self._bar.total, self._bar.n = self.planned, self.done
            self._bar.refresh()
        elif self._name and _log.is_due():
            with suppress(OSError):
                print(
                    f"ledtwin: {self._name}: {self.done} of {self.planned} runs", file=sys.stderr, flush=True
                )


class _Log:
    """One for the process, since many short sweeps in a row are one long wait."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def is_due(self) -> bool:
        due = time.monotonic() - self._last >= _LINE_EVERY
        if due:
            self._last = time.monotonic()
        return due


_log = _Log()


@contextmanager
def shown(name: str) -> Iterator[Progress]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield Progress(name if sys.stderr else "")
        return
    from tqdm import tqdm

    # A thread of tqdm's own would be running when the workers are forked.
    tqdm.monitor_interval = 0
    with tqdm(total=1, desc=name, unit="run", leave=False) as bar:
        yield Progress(name, bar)
