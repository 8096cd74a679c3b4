"""Puts a Python on the virtual board, from the moment that it imports a GPIO library."""

import os
import sys
import time
from importlib.machinery import ModuleSpec
from types import ModuleType

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ledtwin.clients.hosts.python.host import VirtualHost

MICROPYTHON, CIRCUITPYTHON, RPI, GPIOZERO = "MicroPython", "CircuitPython", "RPi.GPIO", "gpiozero"
# The least and the most that a GPIO call takes; assumed, in ns. The least is the default, since it is the quick host
# that breaks a minimum width.
COSTS = {MICROPYTHON: (1000, 5000), CIRCUITPYTHON: (1000, 5000), RPI: (250, 2500), GPIOZERO: (2000, 5000)}
_ONLY_MICROPYTHONS = "sleep_ms sleep_us ticks_ms ticks_us ticks_cpu ticks_add ticks_diff"
_NOT_MICROPYTHONS = "monotonic monotonic_ns perf_counter perf_counter_ns clock_gettime clock_gettime_ns"

running: "VirtualHost | None" = None
slept = 0  # ns of real sleep before then


def _hide_from_driver(names: str) -> None:
    """Take out of `time` what the platform lacks. Python's own modules and installed packages still find it."""
    from ledtwin.clients.hosts.python import frames

    hidden = {name: vars(time).pop(name) for name in names.split() if name in vars(time)}

    def find(name: str) -> object:
        if name in hidden and not frames.is_own(sys._getframe(1).f_code.co_filename):
            return hidden[name]
        raise AttributeError(f"{host().library}'s module 'time' has no attribute {name!r}")

    vars(time)["__getattr__"] = find


class _ShortNames:
    """MicroPython also knows `struct` as `ustruct`, and so on."""

    _NAMES = "array binascii collections errno hashlib heapq io json math os random re select struct sys"

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name[0] == "u" and name[1:] in self._NAMES.split() else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = __import__(module.__name__[1:])


def use(library: str) -> None:
    """The first library that a program imports sets its platform, and the cost of a GPIO call."""
    global running
    if running or "LEDTWIN_JOURNAL" not in os.environ:
        return
    from ledtwin.clients.hosts.python import guard, own_code, waits
    from ledtwin.clients.hosts.python.host import VirtualHost

    running = VirtualHost(library, *COSTS[library])
    guard.install(running)
    on_linux = library in (RPI, GPIOZERO)
    waits.install(running, on_linux)
    _hide_from_driver(_NOT_MICROPYTHONS if library == MICROPYTHON else _ONLY_MICROPYTHONS)
    if library == MICROPYTHON:
        sys.meta_path.append(_ShortNames())
        # Its compiler knows these two names with no import
        micropython = __import__("micropython")
        vars(sys.modules["builtins"]).update(micropython=micropython, const=micropython.const)
    running.wait(slept)
    own_code.Follower(running, on_linux, locks_heap=library == MICROPYTHON).start()


def host() -> "VirtualHost":
    if running is None:
        raise RuntimeError("there is no board: run this program under `ledtwin exec`")
    return running
