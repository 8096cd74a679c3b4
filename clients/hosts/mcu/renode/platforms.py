"""Makes copies of a platform's files that are fit to run: they download nothing, and open no port or window."""

import os
import re
from pathlib import Path

from ledtwin.clients import files
from ledtwin.clients.hosts.mcu.renode import offline
from ledtwin.protocol.errors import InputError, unknown

MOST_FILES = 100
_FILE_LIMIT = 1 << 20
_KINDS = (".repl", ".resc")
_PROGRAMS = (".py", ".cs")
# Renode's own models of these would give wrong edges. bridge/ says how.
_REPLACED = {
    "GPIOPort.STM32_GPIOPort": "LedTwin.Stm32Port",
    "GPIOPort.STM32F1GPIOPort": "LedTwin.Stm32F1Port",
    "GPIOPort.STM32F1AFIO": "LedTwin.Stm32F1Afio",
    "Timers.STM32_Timer": "LedTwin.Stm32Timer",
    "Timers.NRF52840_Timer": "LedTwin.NrfTimer",
    "Timers.NRF52840_RTC": "LedTwin.NrfRtc",
    "Miscellaneous.NRF52840_PPI": "LedTwin.NrfPpi",
}
# In the entry that makes an STM32's timer, or in one that amends it.
_STOCK_RATE = re.compile(
    r"((?:Timers\.STM32_Timer\b.*|(?<=\n)timer\d+:)\n(?:[ \t]+.*\n)*?[ \t]+frequency:[ \t]*)\w+"
)
_COMMENT = re.compile(r"(?:^|\s)(?://|/\*|#(?!\d))|^\s*\*\s|^:")
_QUOTED_FILE = re.compile(r'^(\s*(?:using|filename:)\s*)"([^"]+)"')
_PATH = r'(?:@|(?=\$(?:ORIGIN|CWD)/))(?:\\ |[^\s;"`])+'
_VALUE = rf"""{_PATH}|"[^"]*"|'[^']*'|\$[\w.]+"""
_ASSIGNMENT = re.compile(rf"(?:\$|set\s+)(?:global\.)?(\w+)\s*(\?=|=|\s)\s*({_VALUE})")
# A command that loads a file, with that file; or any other path.
_LOAD_OR_PATH = re.compile(
    rf"((?:(?:^|[;`])\s*(?:include|i|start|s)|\bLoadPlatformDescription)\s+(?![=+*/-]|in\b))({_VALUE}|\S+)|{_PATH}"
)


def _token(path: Path) -> str:
    """A path as Renode's monitor reads it."""
    return "@" + str(path).replace(" ", "\\ ")


def _name(word: str) -> str:
    """The path in a word of the monitor's."""
    return word.removeprefix("@").strip("\"'").replace("\\ ", " ")


def find(name: str, root: Path) -> Path:
    """The user's file, or a stock one by its path or its bare name."""
    stock = {
        path.stem: path for kind in ("boards", "cpus") for path in root.glob(f"platforms/{kind}/**/*.repl")
    }
    for path in (Path(name), root / name, root / "platforms" / name):
        if path.is_file() and path.suffix in _KINDS:
            return path.resolve()
    if Path(name).is_file():
        raise InputError(f"--renode {name}: a platform's name ends in .repl or .resc")
    if (bare := name.removesuffix(".repl")) not in stock:
        raise unknown("Renode platform", bare, sorted(stock))
    return stock[bare].resolve()


class Copies:
    """They go into `folder`. `root` has the stock files."""

    def __init__(self, folder: Path, root: Path) -> None:
        self._folder, self._root = folder, root.resolve()
        self._made: dict[Path, Path] = {}
        self._open: set[Path] = set()
        self._variables: dict[str, tuple[str, Path]] = {}  # each one's value, and the file that gave it

    def script(self, platform: Path, elf: Path) -> Path:
        """A script that makes the machine. A platform's own script finds the firmware in $bin or $elf."""
        copy = _token(self._copy(platform, platform.suffix))
        if platform.suffix == ".repl":
            lines = ["mach create", f"machine LoadPlatformDescription {copy}"]
        else:
            lines = [f"$bin={_token(elf)}", f"$elf={_token(elf)}", f"include {copy}"]
        path = self._folder / "start.resc"
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    def with_originals(self, message: str) -> str:
        """Renode's complaint, naming the files that the user knows."""
        for original, copy in self._made.items():
            message = message.replace(str(copy), str(original))
        return " ".join(message.split())

    def _copy(self, path: Path, kind: str) -> Path:
        if path in self._open:
            raise InputError(f"{path} includes itself")
        if path not in self._made:
            if len(self._made) == MOST_FILES:
                raise InputError(f"{path}: a platform may have at most {MOST_FILES} files")
            self._made[path] = self._folder / f"{len(self._made)}{kind}"
            self._open.add(path)
            self._made[path].write_text(self._rewritten(path, kind), encoding="utf-8")
            self._open.remove(path)
        return self._made[path]

    def _rewritten(self, path: Path, kind: str) -> str:
        text = "".join(f"{line}\n" for line in files.read_text(path, _FILE_LIMIT).splitlines())
        if path.is_relative_to(self._root) and ("STM32_Timer" in text or "stm32" in path.name):
            text = _STOCK_RATE.sub(r"\g<1>0", text)  # which makes it follow the CPU
        for stock, ours in _REPLACED.items():
            text = re.sub(rf"(Antmicro\.Renode\.Peripherals\.)?{re.escape(stock)}\b", ours, text)
        lines = enumerate(text.splitlines(), 1)
        return "".join(self._line(line, path, kind, f"{path}:{number}") + "\n" for number, line in lines)

    def _line(self, line: str, path: Path, kind: str, place: str) -> str:
        """A line that goes keeps its place, so that Renode's line numbers hold."""
        code = _COMMENT.split(line)[0]
        if offline.is_needless(code):
            # An `init:` section cannot be empty.
            return re.sub(r"\S.*", 'Tag <0xFFFFFFFC 4> "unused"', line) if kind == ".repl" else ""
        if found := _QUOTED_FILE.match(code):
            offline.check(f"@./{found[2]}{code[found.end() :]}", place)
            return f'{found[1]}"{self._loadable(found[2], path, ".repl", place)}"{line[found.end() :]}'
        offline.check(code, place)
        for name, sign, value in _ASSIGNMENT.findall(code):
            if sign != "?=" or name not in self._variables:
                self._variables[name] = value, path
        return _LOAD_OR_PATH.sub(lambda found: self._absolute(found, path, place), code) + line[len(code) :]

    def _absolute(self, found: re.Match[str], user: Path, place: str) -> str:
        """A command that loads a file is given our copy, so that Renode loads nothing that we have not read."""
        command, word = found.groups()
        if command:
            word, user = self._variables.get(word.removeprefix("$").removeprefix("global."), (word, user))
            kind = ".repl" if "Description" in command or _name(word).endswith(".repl") else ".resc"
            return command + _token(self._loadable(_name(word), user, kind, place))
        path = self._locate(_name(found[0]), user)
        return _token(path) if path else found[0]

    def _loadable(self, name: str, user: Path, kind: str, place: str) -> Path:
        if not (path := self._locate(name, user)):
            raise InputError(f"{place}: cannot find {name}")
        return path if path.suffix in _PROGRAMS else self._copy(path, kind)

    def _locate(self, name: str, user: Path) -> Path | None:
        name = name.replace("$ORIGIN", str(user.parent)).replace("$CWD", str(Path.cwd()))
        for folder in (user.parent, Path.cwd(), self._root):
            if os.path.isfile(folder / name):
                path = (folder / name).resolve()
                if path.suffix in _PROGRAMS:
                    _check_program(path)
                return path
        return None


def _check_program(path: Path) -> None:
    for number, line in enumerate(files.read_text(path, _FILE_LIMIT).splitlines(), 1):
        offline.check(_COMMENT.split(line)[0], f"{path}:{number}")
