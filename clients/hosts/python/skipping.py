"""Under `ledtwin test`, skips the statements of a driver's modules that need something that is not here.

What such a statement would have defined stays undefined, and its cause is kept. A later statement that needs it is
skipped too. An entry point that needs it ends the run, with that cause, so nothing is ever made up.
"""

import builtins
import contextlib
import os
import sys
from types import FrameType, ModuleType, TracebackType
from typing import Any, NoReturn

from ledtwin.clients.hosts.python import frames, line, start
from ledtwin.clients.hosts.python.link import Unavailable

HELPER = "__ledtwin__"  # the name under which the guards find `Guard`


def _refuse(name: str, cause: str) -> NoReturn:
    start.host().link.lack(f"{name}, since {cause}")


class Builtins(dict[str, Any]):
    """Python looks here for a name that its module lacks. `causes` says why each is missing."""

    def __init__(self, defines: dict[str, object]) -> None:
        super().__init__(vars(builtins) | defines | {HELPER: Guard})
        self.causes: dict[str, str] = {}

    def __missing__(self, name: str) -> NoReturn:
        if cause := self.causes.get(name) or self.causes.get("*"):
            _refuse(name, cause)
        raise KeyError(name)

    def attribute(self, name: str) -> NoReturn:
        """The module's `__getattr__`."""
        if cause := self.causes.get(name):
            _refuse(name, cause)
        raise AttributeError(f"the module has no attribute {name!r}")


class _Member:
    def __init__(self, name: str, cause: str) -> None:
        self._name, self._cause = name, cause

    def __get__(self, *_: object) -> NoReturn:
        _refuse(self._name, self._cause)


def _undefine(frame: FrameType, names: tuple[str, ...], cause: str) -> None:
    for name in names:
        if frame.f_locals is frame.f_globals:
            frame.f_globals.pop(name, None)
            frame.f_builtins.causes[name] = cause  # type: ignore[attr-defined]
        else:
            frame.f_locals[name] = _Member(name, cause)


def _undefine_attribute(owner: object, name: str, cause: str) -> None:
    """An object's refusal is in its class, so a later value of its own hides it. A property is left alone."""
    kind = owner if isinstance(owner, type) else type(owner)
    if isinstance(owner, ModuleType) and isinstance(lacking := vars(owner).get("__builtins__"), Builtins):
        vars(owner).pop(name, None)
        lacking.causes[name] = cause
    elif not any(hasattr(vars(each).get(name), "__set__") for each in kind.__mro__):
        with contextlib.suppress(TypeError):  # a built-in class takes no attributes
            setattr(kind, name, _Member(name, cause))
            if owner is not kind:
                vars(owner).pop(name, None)


def _holds_a_mapped_pin(value: object, depth: int = 2) -> bool:
    """A pin has its line, and a driver's object has its pin."""
    if isinstance(value, line.Line):
        return bool(value.nets)
    parts = getattr(value, "__dict__", {}).values() if depth and not isinstance(value, ModuleType) else ()
    return any(_holds_a_mapped_pin(part, depth - 1) for part in parts)


def _place(frame: FrameType) -> str:
    return f"{os.path.basename(frame.f_code.co_filename)}:{frame.f_lineno}"


def _is_for_want(error: BaseException | None) -> bool:
    """Whether it comes of running here, and not on the board."""
    is_of_module = isinstance(error, AttributeError) and isinstance(error.obj, ModuleType)
    return is_of_module or isinstance(error, Unavailable | ImportError | OSError)


class Guard:
    """Stands round one statement, which `binds` and `reads` those names, and may name those `pins`. It `changes`
    those attributes of those variables, or the whole variable where the attribute is empty."""

    def __init__(
        self,
        binds: tuple[str, ...],
        changes: tuple[tuple[str, str], ...],
        reads: tuple[str, ...],
        pins: tuple[str, ...],
    ) -> None:
        self._binds, self._changes, self._reads, self._pins = binds, changes, reads, pins

    @staticmethod
    def refuse(what: str) -> NoReturn:
        start.host().link.lack(what)

    @staticmethod
    def leave_out(binds: tuple[str, ...]) -> None:
        frame = sys._getframe(1)
        unset = tuple(name for name in binds if name not in frame.f_locals)
        _undefine(frame, unset, f"it is set at {_place(frame)}, in or after a main loop, which is not run")

    def __enter__(self) -> None:
        link, variables = start.host().link, sys._getframe(1).f_locals
        self._before = {name: variables[name] for name, _ in self._changes if name in variables}
        self._could_skip, link.may_skip = link.may_skip, True

    def _has_mapped_pin(self, variables: dict[str, Any]) -> bool:
        mapped = {name.casefold().lstrip("gpiodbcm") for name in start.host().link.pins.values()}
        named = {str(variables.get(pin, pin)).casefold().lstrip("gpiodbcm") for pin in self._pins}
        return bool(mapped & named) or any(_holds_a_mapped_pin(variables.get(name)) for name in self._reads)

    def _undefine_changes(self, frame: FrameType, cause: str) -> None:
        """Their old values would pass for those that the statement gives them on the board."""
        for name, attribute in self._changes:
            if name not in self._before or frame.f_locals.get(name) is not self._before[name]:
                continue  # it got as far as setting this one
            if attribute:
                _undefine_attribute(self._before[name], attribute, cause)
            else:
                _undefine(frame, (name,), cause)

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: TracebackType | None) -> bool:
        host, frame = start.host(), sys._getframe(1)
        host.link.may_skip = self._could_skip
        if not _is_for_want(error):
            return False
        cause = str(error) if isinstance(error, Unavailable) else f"{_place(frame)} fails here: {error}"
        if self._has_mapped_pin(frame.f_globals):
            text = f"A statement that uses a mapped pin was skipped{frames.where()}, for want of {cause}."
            host.link.tell("warn", host.now, f"host.skipped_code {text}")
        cause = cause.rpartition(", since ")[2]
        self._undefine_changes(frame, cause)
        _undefine(frame, self._binds, cause)
        return True
