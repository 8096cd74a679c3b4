"""What a Python does before its program's first line, which may be `from time import sleep`."""

import _thread
import atexit
import gc
import sys

from ledtwin.clients.hosts.python import clocks, spread, start, zero

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _finish() -> None:
    if start.running:
        from ledtwin.clients.hosts.python import ending

        ending.end(start.running)


def _guarded(start_thread: "Any") -> "Any":
    def guarded(*arguments: object, **named: object) -> object:
        if start.running:
            from ledtwin.clients.hosts.python import guard

            start.running.link.lack(guard.THREAD)
        return start_thread(*arguments, **named)

    return guarded


def _charged(collect: "Any") -> "Any":
    def charged(*arguments: object, **named: object) -> object:
        if start.running:
            start.running.link.spread.present.code += spread.UNKNOWN
        return collect(*arguments, **named)

    return charged


def prepare() -> None:
    gc.collect = _charged(gc.collect)
    for module, prefix in ((_thread, ""), (sys.modules.get("threading"), "_")):
        for name in (f"{prefix}start_new_thread", f"{prefix}start_joinable_thread"):
            if hasattr(module, name):
                setattr(module, name, _guarded(getattr(module, name)))
    clocks.install()
    zero.install()
    atexit.register(_finish)  # the first to register is the last to run
