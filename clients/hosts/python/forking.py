"""Repeats a Python program by forking it from `fork_server`, which is ten times quicker than to start it."""

import contextlib
import marshal
import os
import signal
import socket
import subprocess
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ledtwin.clients.checks.host import MachineError
from ledtwin.clients.hosts import child

_SERVE = f"from {__package__} import fork_server; fork_server.serve{{!r}}"
_Task = tuple[str, bool]  # the arguments of `fork_server.serve`
_STREAMS = ("stdin", "stdout", "stderr")


class _Server(NamedTuple):
    """It serves the runs that have its `key`. It ends when its socket closes."""

    key: object
    process: "subprocess.Popen[bytes]"
    requests: socket.socket


class _Copy:
    """As much of `subprocess.Popen` as `child.Child` needs."""

    def __init__(self, run: socket.socket) -> None:
        self._answers = run.makefile("rb", buffering=0)
        self.returncode: int | None = None
        self.pid = self._answer()

    def _answer(self) -> int:
        if not (line := self._answers.readline()):
            raise MachineError("the Python that repeats the program has been killed")
        return int(line)

    def wait(self) -> int:
        if self.returncode is None:
            self.returncode = self._answer()
        return self.returncode

    def end(self) -> None:
        for kill in (os.kill, os.killpg)[self.returncode is not None :]:  # it may have no group yet
            with contextlib.suppress(OSError):
                kill(self.pid, signal.SIGKILL)
        with self._answers, contextlib.suppress(MachineError):
            self.wait()


_lock = threading.Lock()
_servers: list[_Server] = []  # the latest, if any


def _forget() -> None:
    while _servers:
        _servers.pop().requests.close()


os.register_at_fork(after_in_child=_forget)


def _server(python: str, task: _Task, environment: dict[str, str]) -> _Server:
    lasting = {name: value for name, value in environment.items() if not name.startswith("LEDTWIN_")}
    key = python, task, os.getcwd(), lasting
    if _servers and (_servers[0].key != key or _servers[0].process.poll() is not None):
        old = _servers[0].process
        _forget()
        old.wait()
    if not _servers:
        ours, theirs = socket.socketpair()
        with theirs:
            quiet = subprocess.DEVNULL
            process = subprocess.Popen(
                [python, "-P", "-c", _SERVE.format(task)],
                env=environment,
                stdin=theirs.fileno(),
                stdout=quiet,
                stderr=quiet,
                start_new_session=True,
            )
        _servers.append(_Server(key, process, ours))
    return _servers[0]


@contextlib.contextmanager
def _forked(
    python: str, task: _Task, arguments: Sequence[str], options: dict[str, Any]
) -> Iterator[child.Child]:
    run, theirs = socket.socketpair()
    with run:
        with theirs, open(os.devnull, "r+b") as null, _lock:
            streams = [null if options[name] == subprocess.DEVNULL else options[name] for name in _STREAMS]
            requests = _server(python, task, options["env"]).requests
            socket.send_fds(requests, [b"."], [each.fileno() for each in (theirs, *streams)])
        run.sendall(marshal.dumps((list(arguments), options["env"])))
        run.shutdown(socket.SHUT_WR)
        copy = _Copy(run)
        try:
            yield child.Child(copy, run.fileno())  # type: ignore[arg-type]
        finally:
            copy.end()


def supervised(argv: Sequence[str], **options: Any) -> contextlib.AbstractContextManager[child.Child]:
    """As `child.supervised`. Only a run that has streams of its own is forked, since that marks a repeat."""
    if options.keys() == {"env", *_STREAMS} and os.path.basename(argv[0]).startswith("python") and argv[1:]:
        if argv[1].endswith(".py") and os.access(argv[1], os.R_OK):
            return _forked(argv[0], ("", b"gpiozero" in Path(argv[1]).read_bytes()), argv[1:], options)
        if list(argv[1:4]) == ["-P", "-m", "ledtwin.clients.hosts.devices"]:
            return _forked(argv[0], (f"{argv[3]}.__main__", False), argv[4:], options)
    return child.supervised(argv, **options)
