"""The names of C++ functions, as they were written."""

import contextlib
import subprocess


def demangled(symbols: str) -> str:
    """Each symbol in that text, if binutils is here to tell."""
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        return subprocess.check_output(["c++filt"], input=symbols, text=True, timeout=10)
    return symbols
