"""Builds C for the tests. What it makes is kept in build/tests by its content, so workers and later runs share it.

CFLAGS is passed on, so `CFLAGS='-fsanitize=address,undefined -fno-sanitize-recover=all'` runs all under those.
"""

import os
import subprocess
from functools import cache
from pathlib import Path

from filelock import FileLock
from support import ROOT, need

from ledtwin.clients.sdk import build

CACHE = ROOT / "build" / "tests"
COMPILERS = {"c": ("gcc", "-std=c99"), "c++": ("g++", "-std=c++11"), "gnu": ("gcc",), "gnu++": ("g++",)}
STRICT = ("-Wall", "-Wextra", "-Werror")
CFLAGS = tuple(os.environ.get("CFLAGS", "").split())
SANITIZED = any(flag.startswith("-fsanitize") for flag in CFLAGS)
# Like firmware, these programs create timers and tasks that they never free.
os.environ.setdefault("ASAN_OPTIONS", "detect_leaks=0")


def _made(name, key, make):
    """The file `name` in the folder of that key. `make` writes it to the path that it is given."""
    path = CACHE / key / name
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_name("lock")):
        if not path.exists():
            make(partial := path.with_name(f"partial-{name}"))
            partial.rename(path)
    return path


def source(text, name="main.c"):
    """A file with this text."""
    return _made(name, build.digest([name, text]), lambda path: path.write_text(text))


@cache
def _headers_in(folder):
    return build.digest([], sorted(folder.rglob("*.h")))


def _inputs(word):
    """What a word of a command stands for: a file with the headers near it, or a folder of headers."""
    path = Path(word[2:] if word.startswith(("-I", "-T")) else word)
    if not path.is_absolute():
        return word
    if path.is_dir():
        return word + _headers_in(path)
    return word + build.digest([_headers_in(path.parent)], [path]) if path.is_file() else word


def compiled(compiler, *arguments, name="program"):
    """What any compiler makes of these arguments, whose paths must be absolute. A warning fails the test."""
    command = [need(compiler), *map(str, arguments)]

    def make(path):
        done = subprocess.run([*command, "-o", path], capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, ""), done.stderr

    return _made(name, build.digest([str(os.stat(command[0]).st_mtime), *map(_inputs, command[1:])]), make)


@cache
def _ours(hal, language, defines):
    compiler = (*COMPILERS[language], *STRICT, *CFLAGS, *build.includes(hal), *defines)
    return [
        *(compiled(*compiler, "-c", each, name="part.o") for each in build.sources(hal)),
        *build.link(hal, CFLAGS),
    ]


def program(*sources, hal=None, language="c", defines=(), flags=()):
    """The path of a program for `ledtwin exec`, as text. The HAL's sources get the `defines`, but no `flags`.

    `language` is a key of COMPILERS. To tolerate a warning, give its -Wno- among the `flags`.
    """
    compiler = (*COMPILERS[language], "-g", *STRICT, *CFLAGS, *build.includes(hal), *defines)
    return str(compiled(*compiler, *sources, *_ours(hal, language, tuple(defines)), "-pthread", *flags))


def check_syntax(path, hal=None, language="c", flags=()):
    """Assert that a file compiles with no warning."""
    compiler = (*COMPILERS[language], *STRICT, *build.includes(hal), *flags)
    compiled(*compiler, "-x", language.replace("gnu", "c"), "-S", path, name="unused.s")
