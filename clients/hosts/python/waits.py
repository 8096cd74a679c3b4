"""The standard library's other ways to take time. With one thread, only a callback can end a wait."""

import contextlib
import select
import sys
import threading
import time
from collections.abc import Sized
from typing import Any

from ledtwin.clients.hosts.python import ranges
from ledtwin.clients.hosts.python.host import VirtualHost

_BYTE = 10 * ranges.SECOND // 115200  # on a serial console


def _time_output(host: VirtualHost, stream: Any, on_linux: bool) -> None:
    write = stream.write

    def timed(text: str) -> int:
        count: int = write(text)
        ranges.output(host, "print", ranges.SLACK * ("\n" in text) if on_linux else _BYTE * len(text))
        return count

    stream.write = timed


def install(host: VirtualHost, on_linux: bool) -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):  # the program has put its own there
            _time_output(host, stream, on_linux)
    real_select = select.select

    def span(call: str, seconds: float | None) -> int | None:
        if seconds is None:
            return None
        asked = max(host.cost, round(seconds * ranges.SECOND))
        slack = ranges.poll_slack(asked) if call == "select" else ranges.SLACK
        return ranges.with_slack(host, call, asked, slack) if on_linux and seconds > 0 else asked

    def condition_wait(condition: Any, timeout: float | None = None) -> bool:
        """Events, queues and semaphores all come down to this."""
        if not condition._is_owned():
            raise RuntimeError("cannot wait on un-acquired lock")
        waiter = threading.Lock()
        waiter.acquire()
        condition._waiters.append(waiter)
        state = condition._release_save()
        try:
            return host.wait(span("a time-out", timeout), lambda: not waiter.locked())
        finally:
            condition._acquire_restore(state)
            if waiter in condition._waiters:
                condition._waiters.remove(waiter)

    def virtual_select(read: Any, write: Any, error: Any, timeout: float | None = None) -> Any:
        if not all(isinstance(files, Sized) and not files for files in (read, write, error)):
            return real_select(read, write, error, timeout)
        host.wait(span("select", timeout))
        return [], [], []

    for owner, name, virtual in (
        (threading.Condition, "wait", condition_wait),
        (threading, "_time", time.monotonic),
        (select, "select", virtual_select),
    ):
        setattr(owner, name, virtual)
