"""Tells the driver's own code from ours, Python's and gpiozero's."""

import functools
import os
import sys
from collections.abc import Iterator
from types import FrameType

Place = tuple[int, str]  # a line and its file

_HOSTS = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
_OURS = (_HOSTS + os.sep, "<frozen importlib")
_PYTHONS = (os.path.dirname(os.__file__) + os.sep, "<")
_GPIOZERO = f"{os.sep}gpiozero{os.sep}"
_INSTALLED = (f"{os.sep}site-packages{os.sep}", f"{os.sep}dist-packages{os.sep}")
STAND_IN, LIBRARY, DRIVER = range(3)


@functools.cache
def owner(file: str) -> int:
    """The driver may be an installed package, so only Python's own modules and gpiozero count as libraries."""
    if file.startswith(_OURS):
        return STAND_IN
    is_installed = any(folder in file for folder in _INSTALLED)
    return LIBRARY if _GPIOZERO in file or (file.startswith(_PYTHONS) and not is_installed) else DRIVER


def is_own(file: str) -> bool:
    """Whether the user wrote the file, as far as its folder tells."""
    return owner(file) == DRIVER and not any(folder in file for folder in _INSTALLED)


def is_import_hook(frame: FrameType) -> bool:
    """Whether it runs only to find a module. An installed package's hook also runs when a stand-in imports one."""
    callers = (frame.f_back, frame.f_back and frame.f_back.f_back)
    return any(caller and caller.f_code.co_name == "_find_spec" for caller in callers)


def stack() -> Iterator[FrameType]:
    """From the innermost out, to the start of the program, a callback or an entry point.

    A callback's stack ends there, since the line that it cut into made no edge.
    """
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_code.co_name not in ("_cut_in", "_enter"):
        yield frame
        frame = frame.f_back


def place() -> Place | None:
    """The innermost line of the driver, which may be an installed package."""
    for frame in stack():
        if owner(file := frame.f_code.co_filename) == DRIVER:
            return frame.f_lineno, os.path.abspath(file)
    return None


def where() -> str:
    """That line, to end a sentence with."""
    return f" ({os.path.basename(found[1])}:{found[0]})" if (found := place()) else ""


def callers() -> tuple[tuple[int, int], ...]:
    """The same for two calls only if they came by the same chain of calls."""
    return tuple((id(frame.f_code), frame.f_lasti) for frame in stack())
