"""Gives the real gpiozero a pin factory: its own RPi.GPIO one, on a virtual Raspberry Pi 4."""

import atexit
import contextlib
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder

from ledtwin.clients.hosts.python import start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

REVISION = 0xB03114
_BACKGROUND = (
    "gpiozero's background thread, as virtual time holds for one only; pass background=False, or use a loop"
)


def _unthread(gpiozero: "Any") -> None:
    """Blinking in the foreground starts a thread only to wait for it, so that can run in this one."""

    def refuse(*_: object) -> None:
        start.host().link.lack(_BACKGROUND)

    def begin(thread: "Any") -> None:
        caller = sys._getframe(1)
        if not isinstance(thread, gpiozero.mixins.HoldThread) and caller.f_locals.get("background", True):
            refuse()

    def join(thread: "Any", timeout: float | None = None) -> None:
        if not thread.stopping.is_set():
            thread.run()

    gpiozero.threads.GPIOThread.start, gpiozero.threads.GPIOThread.join = begin, join
    # Every Button has a thread, which only these need.
    hold = gpiozero.mixins.HoldMixin
    hold.when_held = property(lambda _: None, refuse)
    hold.is_held = hold.held_time = property(refuse)


def _adapt(gpiozero: "Any") -> None:
    vars(import_module("gpiozero.pins.local"))["get_pi_revision"] = lambda: REVISION
    factory = import_module("gpiozero.pins.rpigpio").RPiGPIOFactory
    gpiozero.Device._default_pin_factory = staticmethod(factory)
    # `ending` lets go of the pins, unless they are to be held.
    atexit.unregister(gpiozero.devices._shutdown)
    _unthread(gpiozero)


class _Finder:
    """Adapts gpiozero as it is imported, so that a program which does not use it need not have it."""

    preloaded: "Any" = None

    def find_spec(self, name: str, path: "Any" = None, target: "Any" = None) -> ModuleSpec | None:
        spec: Any = PathFinder.find_spec(name, path) if name == "gpiozero" else None
        if spec is None or spec.loader is None:
            return None
        load = spec.loader.exec_module

        def exec_module(module: "Any") -> None:
            start.use(start.GPIOZERO)
            if self.preloaded:
                module = sys.modules[name] = self.preloaded
            else:
                load(module)
            _adapt(module)

        spec.loader.exec_module = exec_module
        found: ModuleSpec = spec
        return found


_finder = _Finder()


def install() -> None:
    sys.meta_path.insert(0, _finder)


def preload() -> None:
    """For the fork server, since the import takes longer than a run. Nothing starts until a program asks for it."""
    sys.meta_path.remove(_finder)
    with contextlib.suppress(ImportError):
        import_module("gpiozero.pins.local")
        _finder.preloaded = sys.modules.pop("gpiozero")
    install()
