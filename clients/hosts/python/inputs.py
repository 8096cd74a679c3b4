"""`--at TIME 'host PIN LEVEL'`: the levels on the host's other pins, such as a button's."""

import functools
from collections.abc import Callable, Container

from ledtwin.clients.hosts import journal as j
from ledtwin.clients.hosts.python.link import setting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ledtwin.clients.hosts.python.host import VirtualHost


class Inputs:
    """Each of the `watchers` is called when one has changed."""

    def __init__(self, host: "VirtualHost") -> None:
        self.watchers: list[Callable[[], object]] = []
        self._host = host
        self._given: list[tuple[str, int]] = []
        host.link.numbers[j.FLAGS] |= j.TAKES_INPUTS
        for time, kind, *rest in map(str.split, setting("INPUTS").splitlines()):
            if kind != "host":
                host.link.fail(f"not modelled: input on a UART, under {host.library}")
            host.at(host.origin + int(time), functools.partial(self._drive, rest[0].casefold(), int(rest[1])))

    def _drive(self, pin: str, level: int) -> None:
        self._given.append((pin, level))
        self._host.handled += 1  # which wakes a loop that polls it
        for watcher in self.watchers:
            watcher()

    def level(self, names: Container[str], default: int) -> int:
        """The latest for a pin with these names, in lower case."""
        return next((level for pin, level in reversed(self._given) if pin in names), default)
