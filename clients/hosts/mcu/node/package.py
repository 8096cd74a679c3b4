"""Puts an emulator from npm in the user's cache, and finds it there."""

import fcntl
import json
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from ledtwin.clients.hosts.mcu import toolchain
from ledtwin.protocol.errors import InputError

COMMAND = "ledtwin firmware --setup"
_PATIENCE = 300


class Package(NamedTuple):
    """A release of a package with no dependencies. `label` is what messages call it."""

    label: str
    name: str
    version: str
    integrity: str

    def folder(self) -> Path:
        return toolchain.cache() / f"{self.name}-{self.version}"

    def _installed(self) -> bool:
        return (self.folder() / "dist/cjs/index.js").is_file()

    def _tool(self, name: str) -> str:
        if path := shutil.which(name):
            return path
        raise InputError(
            f"{self.label} needs {name}: install Node.js and npm (on Debian, `apt install nodejs npm`), "
            f"then run `{COMMAND}`"
        )

    def find(self) -> tuple[str, str]:
        """The paths of node and of the package."""
        node = self._tool("node")
        if not self._installed():
            raise InputError(f"{self.label} is not set up; run `{COMMAND}`")
        return node, str(self.folder())

    def _fetch(self, scratch: Path) -> Path:
        # The lock has a checksum and no address, so that it holds with whatever registry npm is set to use.
        place = f"node_modules/{self.name}"
        package = {"dependencies": {self.name: self.version}}
        locked = {"": package, place: {"version": self.version, "integrity": self.integrity}}
        (scratch / "package.json").write_text(json.dumps(package))
        (scratch / "package-lock.json").write_text(json.dumps({"lockfileVersion": 2, "packages": locked}))
        command = [self._tool("npm"), "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"]
        try:
            done = subprocess.run(
                command, cwd=scratch, capture_output=True, text=True, errors="replace", timeout=_PATIENCE
            )
        except subprocess.TimeoutExpired:
            raise InputError(f"npm did not fetch {self.name} within {_PATIENCE} s") from None
        if done.returncode or not (scratch / place).is_dir():
            cause = " ".join(done.stderr.split())[:400] or "it gave no cause"
            raise InputError(f"npm could not fetch {self.name} {self.version}: {cause}")
        return scratch / place

    def install(self) -> Path:
        """Any number of these may run at once: the folder appears whole or not at all."""
        self._tool("node")
        target = self.folder()
        if self._installed():
            return target
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            with open(target.parent / f"{self.name}.lock", "w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                if not self._installed():
                    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
                        fetched = self._fetch(Path(scratch))
                        shutil.rmtree(target, ignore_errors=True)
                        fetched.rename(target)
        except OSError as error:
            raise InputError(f"{target}: {error.strerror}; XDG_CACHE_HOME chooses another place") from None
        return target
