"""Parts of a library that have no stand-in. A driver may import them, but not use them."""

from collections.abc import Callable
from typing import NoReturn

from ledtwin.clients.hosts.python import start


class _Absent:
    def __init__(self, name: str) -> None:
        self._name = name

    def __call__(self, *_: object, **__: object) -> NoReturn:
        start.host().link.lack(f"{self._name}, which has no stand-in")

    __mro_entries__ = __getitem__ = __setitem__ = __call__


def absent(module: str, names: str) -> Callable[[str], object]:
    """A module's `__getattr__`."""

    def find(name: str) -> object:
        if name not in names.split():
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return _Absent(f"{module}.{name}")

    return find
