"""Finds and runs a compiler: a microcontroller's, or this computer's."""

import os
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from ledtwin.protocol.errors import InputError

AVR, ARM = "avr-gcc", "arm-none-eabi-gcc"
_PACKAGES = {AVR: "gcc-avr avr-libc arduino-core-avr", ARM: "gcc-arm-none-eabi libnewlib-arm-none-eabi"}
_MOST_LINES = 30


def cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "ledtwin").absolute()


def advice(compiler: str) -> str:
    return f"on Debian, install it with `apt install {_PACKAGES.get(compiler, 'build-essential')}`"


def find(compiler: str) -> str:
    if path := shutil.which(compiler):
        return path
    raise InputError(f"the compiler {compiler} is not on PATH; {advice(compiler)}")


def run(command: Sequence[str | Path], may_fail: bool = False) -> str:
    """Returns what it printed. If it fails, the error has its own words, unless it `may_fail`."""
    find(str(command[0]))
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")
    if done.returncode and not may_fail:
        words = "\n".join(done.stderr.strip().splitlines()[:_MOST_LINES])
        raise InputError(f"the build failed:\n{words or f'the compiler ended with status {done.returncode}'}")
    return done.stdout
