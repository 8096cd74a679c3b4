"""Runs Renode with bridge/ inside it, and talks to that in lines of fields parted by tabs.

| We send | It answers with events, and last |
|---|---|
| nothing, at its start | `ready`, and the file of the compiled bridge |
| `load` and settings, each `key=value` | `loaded`, or `refused` and the cause. It ends the run before it |
| `run`, a time in ns, and the inputs' levels | `end` or `finished`, the time, and bits for the pins; or `fault` |
"""

import contextlib
import hashlib
import os
import select
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from ledtwin.clients.checks.host import MachineError
from ledtwin.clients.hosts import child
from ledtwin.clients.hosts.mcu import toolchain
from ledtwin.clients.hosts.mcu.renode import install

START_SECONDS = 300.0
_LAST = {"ready", "loaded", "refused", "end", "finished", "fault"}
# Without --console, Renode listens for commands on port 1234 of every interface, whatever -P says.
FLAGS = ("--console", "--disable-gui", "--hide-log", "--hide-analyzers", "--plain")
_CONFIG = "[general]\nuse-synchronous-logging = True\ncollapse-repeated-log-entries = False\n"
_VARIABLES = {
    "DOTNET_CLI_TELEMETRY_OPTOUT": "true",
    "DOTNET_EnableDiagnostics": "0",
    "DOTNET_LTTNG": "0",
    "DOTNET_TieredPGO": "0",
    "STARTUP_COMMAND": "",
}


def environment(installation: install.Installation, folder: Path) -> dict[str, str]:
    home = dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "TMPDIR"), str(folder))
    return os.environ | _VARIABLES | dict(installation.variables) | home


class RenodeProcess:
    """It has a folder to itself, for its home and its temporary files too."""

    def __init__(self, installation: install.Installation) -> None:
        self._stack = stack = contextlib.ExitStack()
        self._unread = b""
        try:
            self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ledtwin-renode-")))
            self._start(installation)
            overdue = f"Renode had not started after {START_SECONDS:g} s, and was killed"
            self._keep_bridge(self.answer(START_SECONDS, overdue)[-1][-1])
        except BaseException:
            self.close()
            raise

    def _start(self, installation: install.Installation) -> None:
        folder, stack = self._folder, self._stack
        sources = sorted((Path(__file__).parent / "bridge").glob("*.cs"))
        text = b"".join(path.read_bytes() for path in sources)
        (folder / "bridge.cs").write_bytes(text)
        program = os.path.realpath(installation.program)
        key = hashlib.sha256(text + os.fsencode(f"{program} {os.stat(program).st_ctime_ns}")).hexdigest()[:16]
        self._compiled = toolchain.cache() / f"renode-bridge-{key}.dll"
        if self._compiled.is_file():
            (folder / "bridge.dll").symlink_to(self._compiled)
        (folder / "config").write_text(_CONFIG)
        requests, self._requests = os.pipe()
        self._replies, replies = os.pipe()
        stack.callback(os.close, self._requests)
        stack.callback(os.close, self._replies)
        # The monitor's output is lost, so the script says why it failed, and then ends Renode.
        (folder / "serve.py").write_text(_SERVE.format(requests=requests, replies=replies))
        try:
            running = child.supervised(
                [installation.program, *FLAGS, "--config", "config", "-e", "include @serve.py"],
                cwd=folder,
                env=environment(installation, folder),
                pass_fds=(requests, replies),
                stdin=subprocess.PIPE,  # at its end, the console would spin
                stdout=stack.enter_context((folder / "log").open("wb")),
                stderr=subprocess.STDOUT,
            )
            self._child = stack.enter_context(running)
        finally:
            os.close(requests)
            os.close(replies)
        self.alive, self.pid = True, self._child.process.pid

    def _keep_bridge(self, compiled: str) -> None:
        """Compiling it is half of Renode's start. With no room in the cache, it is only compiled again."""
        if self._compiled.is_file():
            return
        with contextlib.suppress(OSError):
            self._compiled.parent.mkdir(parents=True, exist_ok=True)
            partial = self._compiled.with_suffix(f".{self.pid}")
            shutil.copyfile(compiled, partial)
            partial.replace(self._compiled)

    def close(self) -> None:
        self.alive = False
        self._stack.close()

    def send(self, *fields: object) -> None:
        data = memoryview(("\t".join(map(str, fields)) + "\n").encode())
        with contextlib.suppress(BrokenPipeError):  # the next answer shows that it has gone
            while data:
                data = data[os.write(self._requests, data) :]

    def answer(self, seconds: float, overdue: str) -> list[list[str]]:
        """The lines up to the last of an answer. If it takes too long, Renode is killed with the error `overdue`."""
        lines = []
        try:
            for line in self._lines(time.monotonic() + seconds, overdue):
                lines.append(line.decode(errors="replace").split("\t"))
                if lines[-1][0] in _LAST:
                    break
        except BaseException:
            self.close()
            raise
        return lines

    def _lines(self, deadline: float, overdue: str) -> Iterator[bytes]:
        poller = select.poll()
        poller.register(self._replies, select.POLLIN)
        while True:
            if (left := deadline - time.monotonic()) <= 0:
                raise MachineError(overdue)
            if poller.poll(1000 * min(left, 3600)):
                if not (more := os.read(self._replies, 1 << 16)):
                    raise self._died()
                *lines, self._unread = (self._unread + more).split(b"\n")
                yield from lines

    def _died(self) -> MachineError:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.process.wait(5)
        status = self._child.process.returncode
        ending = child.how_it_ended(status) if status else "stopped"
        said = (
            " ".join((self._folder / "log").read_text(errors="replace").split())[:4000] or "it gave no cause"
        )
        return MachineError(
            f"Renode {ending} ({said}). ledtwin is tested with version 1.16.1; {install.ADVICE}"
        )


_SERVE = """\
import System
from Antmicro.Renode.UserInterface import CommandInteractionEater
from Antmicro.Renode.Utilities import TypeManager
transcript = CommandInteractionEater()
try:
    if System.IO.File.Exists("bridge.dll"):
        TypeManager.Instance.ScanFile(System.IO.Path.GetFullPath("bridge.dll"))
    else:
        monitor.Parse("include @bridge.cs", transcript)
    monitor.Parse("emulation ServeLedTwin {requests} {replies}", transcript)
finally:
    System.Console.Error.WriteLine(transcript.GetError())
    System.Environment.Exit(1)
"""
