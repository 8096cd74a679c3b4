"""Makes the calls of `ledtwin test` on a Python driver. clients/project/python.py has compiled it."""

import marshal
import os
import sys
import traceback
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec
from types import CodeType, ModuleType
from typing import Any, NamedTuple, NoReturn

from ledtwin.clients.hosts.python import frames, skipping, start
from ledtwin.clients.hosts.python.host import TIMER, VirtualHost
from ledtwin.clients.hosts.python.link import leave, setting

_POLL = 6  # as in clients/checks/explore/calls.py, which a driver's Python does not import
_LONGEST_CALL = 10**10


class Contents(NamedTuple):
    """`modules` are by their files, of which `source` is the first. Each of the `entries` defines `entry(level)`."""

    library: str
    folders: list[str]
    source: str
    modules: dict[str, CodeType]
    defines: dict[str, object]
    declare: CodeType | None
    entries: dict[int, CodeType]
    poll_every_ns: int


class _Importer:
    """Gives the driver's own modules their guarded code."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents

    def find_spec(self, name: str, path: Any = None, _: object = None) -> ModuleSpec | None:
        spec: Any = PathFinder.find_spec(name, path)
        if spec is None or spec.origin not in self._contents.modules:
            return None
        spec.loader = self
        return spec  # type: ignore[no-any-return]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        names = skipping.Builtins(self._contents.defines)
        vars(module).update(__builtins__=names, __getattr__=names.attribute)
        exec(self._contents.modules[str(module.__file__)], vars(module))

    def import_source(self) -> ModuleType:
        """Under the name that its own imports expect, in its package if it has one."""
        folder, file = os.path.split(self._contents.source)
        parts = [file.removesuffix(".py")] * (file != "__init__.py")
        while os.path.isfile(os.path.join(folder, "__init__.py")):
            folder, package = os.path.split(folder)
            parts.insert(0, package)
        sys.path.append(folder)
        if parts[1:] or file == "__init__.py":
            __import__(".".join(parts))
            return sys.modules[".".join(parts)]
        spec = ModuleSpec(parts[0], self, origin=self._contents.source)  # type: ignore[arg-type]
        spec.has_location = True
        module = sys.modules.setdefault(parts[0], made := module_from_spec(spec)) and made
        self.exec_module(module)
        return module


class _Driver:
    def __init__(self, host: VirtualHost, contents: Contents) -> None:
        self._host, self._contents = host, contents
        self._entries: dict[int, Callable[[int], object]] = {}
        self._next_poll = 0

    def _load(self) -> None:
        contents, importer = self._contents, _Importer(self._contents)
        sys.path += contents.folders  # after the stand-ins, which a driver's own stubs must not hide
        sys.meta_path.insert(0, importer)
        variables = vars(importer.import_source())
        if contents.declare:
            exec(contents.declare, variables)
        for number, code in contents.entries.items():
            made: dict[str, Any] = {}
            exec(code, variables, made)
            self._entries[number] = made["entry"]

    def _crashed(self, error: BaseException) -> NoReturn:
        innermost = traceback.extract_tb(error.__traceback__)[::-1]
        own = next((each for each in innermost if frames.owner(each.filename) == frames.DRIVER), None)
        where = f"{os.path.basename(own.filename)}:{own.lineno}" if own else ""
        if innermost[0].filename.startswith("<driver."):
            self._host.link.fail(
                f"not modelled: {innermost[0].filename[1:-1]} does not fit the driver: {error}"
            )
        if isinstance(error, ImportError):
            self._host.link.fail(f"not modelled: {where} fails here: {error}")
        self._host.link.fail(f"{where}: {error!r} was raised".lstrip(": "))

    def _enter(self, entry: int, level: int) -> None:
        """`frames` knows this name: no line beyond it is the driver's."""
        host = self._host
        host.until = host.now + _LONGEST_CALL
        try:
            if not self._entries:
                self._load()
            if entry in self._entries:
                self._entries[entry](level)
        except BaseException as error:
            self._crashed(error)
        host.until = 0

    def _idle(self, gap: int) -> None:
        host, every = self._host, self._contents.poll_every_ns
        end, self._next_poll = host.now + gap, self._next_poll or host.now + every
        while every and host.now < end and self._next_poll <= end:
            host.wait(max(0, self._next_poll - host.now))
            self._enter(_POLL, 0)
            self._next_poll += ((host.now - self._next_poll) // every + 1) * every
        host.wait(max(0, end - host.now))

    def call(self, index: int, entry: int, level: int, gap: int) -> None:
        host = self._host
        host.link.add_call(host.now, index, False)
        self._enter(entry, level)
        host.link.add_call(host.now, index, True, host.next_alarm(TIMER))
        self._idle(gap)


def main(path: str) -> NoReturn:
    del sys.path[0]  # the build's folder
    with open(path, "rb") as file:
        contents = Contents(*marshal.loads(file.read()))
    start.use(contents.library)
    host = start.host()
    host.makes_calls = True
    driver, numbers = _Driver(host, contents), list(map(int, setting("CALLS").split()))
    for index in range(len(numbers) // 4):
        driver.call(index, *numbers[4 * index : 4 * index + 3])
    host.end_here()
    leave(0)
