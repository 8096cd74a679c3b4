"""Reads and checks `ledtwin.toml`. Each refusal names the file, the key and the nearest valid name."""

import re
from collections.abc import Mapping
from pathlib import Path

from ledtwin.boards import documents
from ledtwin.boards.settings import Setting
from ledtwin.catalog import host_rules
from ledtwin.clients import files
from ledtwin.clients.checks.explore import calls
from ledtwin.clients.hosts import pins
from ledtwin.clients.project import platforms
from ledtwin.clients.project.model import Driver, Project, Statement, Waiver
from ledtwin.protocol import limits, units
from ledtwin.protocol.errors import InputError, quote, unknown
from ledtwin.protocol.findings import Description
from ledtwin.runtime.engine import Engine

FORMAT = 1
MOST_LEVELS = 65536
MOST_OTHERS = 16
LONGEST_WAIT = 60_000_000_000  # ns, for any duration
PROMISES = ("stays_off", "brownout", "threads")
# The names that a waiver's `check` may have beside those of `[checks]`.
OWN_CHECKS = ("driver", "lint")
_TOP_KEYS = ("format", "board", "options", "pins", "min_margin", "driver", "checks", "allow")
_ENTRIES = {
    "init": calls.INIT,
    "set": calls.SET,
    "off": calls.OFF,
    "on": calls.ON,
    "suspend": calls.SUSPEND,
    "resume": calls.RESUME,
    "poll": calls.POLL,
}
_DRIVER_KEYS = (
    *("platform", "sources", "include", "defines", "compile_commands", "levels", *_ENTRIES),
    *("declare", "other", "poll_every", "settle", "gpio_cost", "promises"),
)
Table = Mapping[str, Setting]


def _text(setting: Setting) -> str:
    if not isinstance(setting.value, str):
        raise setting.error(f"text in quotes is needed, not {quote(setting.value)}")
    if not setting.value.strip():
        raise setting.error("it is empty")
    if "\0" in setting.value:
        raise setting.error("it holds a NUL character")
    return setting.value.strip()


def _listed(setting: Setting | None) -> list[Setting]:
    """One text stands for a list of one."""
    if setting is None:
        return []
    return [setting] if isinstance(setting.value, str) else setting.items()


def _needed(table: Table, key: str, within: Setting, example: str) -> Setting:
    if key not in table:
        raise InputError(f"{within.where.rstrip(':')}: the key {key} is needed, as in {key} = {example}")
    return table[key]


def _path(setting: Setting, folder: Path, kind: str) -> Path:
    """`kind` is `file` or `folder`. The slashes may be those of Windows."""
    written = _text(setting)
    path = folder / written.replace("\\", "/")
    is_there = Path.is_file if kind == "file" else Path.is_dir
    try:
        if is_there(path):
            return path.resolve()
        near = sorted(each.name for each in path.parent.iterdir() if is_there(each))
    except OSError:
        near = []
    hint = str(unknown(kind, path.name, near)).partition("; ")[2]
    raise setting.error(f"there is no {kind} {quote(written)}" + (f"; {hint}" if "mean" in hint else ""))


def _levels(setting: Setting) -> range:
    ends = re.fullmatch(r"([0-9]{1,9})\s*\.\.\s*([0-9]{1,9})", str(setting.value).strip())
    if not ends:
        raise setting.error(
            f'write the lowest level and the highest, as in "0..255", not {quote(setting.value)}'
        )
    levels = range(int(ends[1]), int(ends[2]) + 1)
    if len(levels) < 2:
        raise setting.error(
            f"the range {ends[0]} is empty or has one level; write the lowest first, and then the highest"
        )
    if len(levels) > MOST_LEVELS:
        raise setting.error(
            f"the limit is {MOST_LEVELS} levels; scale them in `set`, as in light_set(level * 16)"
        )
    return levels


def _duration(setting: Setting) -> int:
    span = setting.read(units.duration)
    if not 0 < span <= LONGEST_WAIT:
        raise setting.error(f"it must be above 0 ns, and {units.show_time(LONGEST_WAIT)} at most")
    return span


def _share(setting: Setting) -> float:
    percent = re.fullmatch(r"([0-9]{1,4}(?:\.[0-9]{1,9})?)\s*%", str(setting.value).strip())
    if not percent:
        raise setting.error(f'write a share of the limit, as in "10%", not {quote(setting.value)}')
    return float(percent[1]) / 100


def _define(setting: Setting) -> str:
    define = _text(setting).removeprefix("-D")
    if not re.fullmatch(r"[A-Za-z_]\w*(\([\w ,.]*\))?(=.*)?", define):
        raise setting.error(f"write NAME or NAME=VALUE, not {quote(define)}")
    return define


def _entries(table: Table) -> dict[int, Statement]:
    entries = {number: Statement(key, _text(table[key])) for key, number in _ENTRIES.items() if key in table}
    others = _listed(table.get("other"))
    if len(others) > MOST_OTHERS:
        raise table["other"].error(f"the limit is {MOST_OTHERS} calls")
    for index, other in enumerate(others):
        entries[calls.OTHER + index] = Statement(f"other[{index + 1}]", _text(other))
    for entry in entries.values():
        # It would compile, and do nothing. A name in capitals may be a macro.
        if re.fullmatch(r"[\w.:>-]+;?", entry.code) and not entry.code.isupper():
            raise table[entry.key.partition("[")[0]].error(f"write a call, as in {entry.code.rstrip(';')}()")
    return entries


def _check_pairs(table: Table, within: Setting, platform: str) -> None:
    """Keys that mean nothing without another. A Linux driver's class gives whatever the file leaves out."""
    if "poll_every" in table:
        _needed(table, "poll", within, '"light_poll()"')
    if "poll" in table:
        _needed(table, "poll_every", within, '"10ms"')
    if platform == "linux":
        return
    if "on" in table:
        _needed(table, "off", within, '"light_off()"')
    if "stays_off" in [each.value for each in _listed(table.get("promises"))] and "suspend" not in table:
        _needed(table, "off", within, '"light_off()"')
    if "resume" in table:
        _needed(table, "suspend", within, '"light_suspend()"')
    _needed(table, "levels", within, '"0..255"')
    if not re.search(r"\blevel\b", _text(_needed(table, "set", within, '"light_set(level)"'))):
        raise table["set"].error("it must use the variable `level`, as in light_set(level)")


def _driver(within: Setting, folder: Path) -> Driver:
    own_keys = {key: name for name, platform in platforms.PLATFORMS.items() for key in platform.keys}
    table = within.table([*_DRIVER_KEYS, *own_keys])
    platform = _needed(table, "platform", within, '"esp-idf"').word("platform", platforms.PLATFORMS)
    for key in table.keys() & own_keys.keys() - set(platforms.PLATFORMS[platform].keys):
        raise table[key].error(f"this key is for the platform {own_keys[key]}, not for {platform}")
    _check_pairs(table, within, platform)
    sources = [
        _path(each, folder, "file") for each in _listed(_needed(table, "sources", within, '["light.c"]'))
    ]
    if not sources:
        raise table["sources"].error("the list is empty")
    return Driver(
        platform,
        tuple(dict.fromkeys(sources)),
        _entries(table),
        _levels(table["levels"]) if "levels" in table else None,
        tuple(_path(each, folder, "folder") for each in _listed(table.get("include"))),
        tuple(map(_define, _listed(table.get("defines")))),
        _path(table["compile_commands"], folder, "file") if "compile_commands" in table else None,
        Statement("declare", "\n".join(map(_text, _listed(table["declare"]))))
        if "declare" in table
        else None,
        _duration(table["poll_every"]) if "poll_every" in table else 0,
        _duration(table["settle"]) if "settle" in table else None,
        _duration(table["gpio_cost"]) if "gpio_cost" in table else None,
        frozenset(each.word("promise", PROMISES) for each in _listed(table.get("promises"))),
        tuple(map(_text, _listed(table.get("properties")))),
        {key: _text(setting) for key, setting in table.items() if key in own_keys and key != "properties"},
    )


def _flat(table: Setting, prefix: str = "") -> list[tuple[str, Setting]]:
    """TOML reads `U1.EN` as a table in a table."""
    flat = []
    for key, setting in table.entries():
        if isinstance(setting.value, dict) and prefix.count(".") < 2:
            flat += _flat(setting, f"{prefix}{key}.")
        else:
            flat.append((prefix + key, setting))
    return flat


def _pins(table: Setting, board: Description) -> tuple[str, ...]:
    words = tuple(
        f"{net}={setting.value if type(setting.value) is int else _text(setting)}"
        for net, setting in _flat(table)
    )
    try:
        pins.wires(words, board)
    except InputError as error:
        raise table.error(str(error).removeprefix("--pin ")) from None
    return words


def _checks(table: Setting) -> dict[str, str]:
    for name, setting in table.entries():
        if name.lower() in OWN_CHECKS or not re.fullmatch(r"[\w -]{1,40}", name):
            raise setting.error(
                f"a check's name has up to 40 letters, digits, spaces, _ and -, and is not {' or '.join(OWN_CHECKS)}"
            )
    return {name: _text(setting) for name, setting in table.entries()}


def _waiver(within: Setting, board: Description, checks: Mapping[str, str]) -> Waiver:
    table = within.table(["rule", "why", "at", "check"])
    rule = _needed(table, "rule", within, '"driver.zero"').word("rule", [*board.rules, *host_rules.load()])
    why = _text(_needed(table, "why", within, '"level 0 is the dimmest"'))
    at = _text(table["at"]).replace("\\", "/") if "at" in table else ""
    if not re.fullmatch(r"([^:]+(:[0-9]+)?)?", at):
        raise table["at"].error(f'write a file, or a file and a line, as in "light.c:40", not {quote(at)}')
    return Waiver(
        rule, why, at, table["check"].word("check", [*OWN_CHECKS, *checks]) if "check" in table else ""
    )


def read(path: Path) -> Project:
    whole = Setting(f"{path}:", documents.parse(str(path), files.read_text(path, limits.BOARD_FILE)))
    version = whole.table().get("format")
    if version and (type(version.value) is not int or version.value != FORMAT):
        raise version.error(
            f"this release of ledtwin reads format {FORMAT}, with no quotes, not {version.value!r:.40}"
        )
    table, folder = whole.table(_TOP_KEYS), path.absolute().parent

    named = _needed(table, "board", whole, '"BD6150MUV"')
    board_name = _text(named)
    options = {key: setting.value for key, setting in _flat(table["options"])} if "options" in table else {}
    board = named.read(lambda _: files.board(board_name, options, str(path.parent)))
    description = table.get("options", named).read(lambda _: Engine(board).describe())

    wired = _pins(table["pins"], description) if "pins" in table else ()
    driver = _driver(table["driver"], folder) if "driver" in table else None
    checks = _checks(table["checks"]) if "checks" in table else {}
    if not (driver or checks):
        raise InputError(f"{path}: there is nothing to test; add a [driver] table, or [checks]")
    if driver and not wired:
        raise InputError(f'{path}: the key pins is needed, as in pins = {{ EN = "5" }}')
    if "allow" in table and isinstance(table["allow"].value, dict):
        raise table["allow"].error("write [[allow]], with two pairs of brackets, above each waiver")
    waivers = tuple(_waiver(each, description, checks) for each in _listed(table.get("allow")))
    min_margin = _share(table["min_margin"]) if "min_margin" in table else 0.0
    return Project(path, board_name, board, wired, driver, checks, waivers, min_margin)
