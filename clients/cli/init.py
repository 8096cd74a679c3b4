"""Write a project file for `ledtwin test`, a small driver and a GitHub Actions workflow. It overwrites nothing."""

import json
import os
import re
import shlex
import string
import tomllib
from argparse import ArgumentParser, Namespace
from importlib import metadata
from pathlib import Path

from ledtwin.catalog import datasheet
from ledtwin.clients import files
from ledtwin.clients.project import proposing
from ledtwin.clients.project.starters import Fields, Starter
from ledtwin.clients.reports.wording import printable
from ledtwin.protocol.errors import InputError

_TEMPLATES = Path(__file__).parent / "starter"
_TESTS, _DRIVER, _PART = "tests/backlight", "backlight.c", "BD1754HFN"
_ENTRIES = {"init": "light_init()", "set": "light_set(level)"}
# A URL that another machine can reach, with nothing in it that YAML or a workflow would interpret.
_REMOTE = re.compile(r"git\+(https?|ssh)://[\w.~%+:@/#=-]+", re.ASCII)


class _Template(string.Template):
    delimiter = "@"  # a workflow is full of dollar signs


def configure(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s [PART] [SOURCE] [--into FOLDER] [--pytest | --cmake]"
    parser.add_argument(
        "names",
        nargs="*",
        metavar="PART, SOURCE",
        help=f"a part or a chip file (default: {_PART}); and your driver, to propose its platform and entry points",
    )
    parser.add_argument("--into", default=".", metavar="FOLDER", help="the project's root (default: here)")
    kinds = parser.add_mutually_exclusive_group()
    for kind, what in (
        ("pytest", "a script and a test for pytest"),
        ("cmake", "a CMake project with GoogleTest"),
    ):
        kinds.add_argument(
            f"--{kind}", dest="kind", action="store_const", const=kind, help=f"instead, {what}"
        )


def source() -> str:
    """What pip takes to install this very ledtwin, if it came from a git host; otherwise nothing."""
    try:
        origin = json.loads(metadata.distribution("ledtwin").read_text("direct_url.json") or "{}")
        # A password or a token must not end up in the user's repository.
        url = re.sub(r"^(https?://)[^/]*@|^(ssh://[^/:@]*):[^/]*(@)", r"\1\2\3", origin["url"])
        found = f"{origin['vcs_info']['vcs']}+{url}@{origin['vcs_info']['commit_id']}"
        found += f"#subdirectory={origin['subdirectory']}" if "subdirectory" in origin else ""
    except (metadata.PackageNotFoundError, ValueError, KeyError, TypeError):
        return ""
    return found if _REMOTE.fullmatch(found) else ""


def _quoted(text: object) -> str:
    """As TOML and YAML both take it."""
    return json.dumps(text, ensure_ascii=False)


def _named(names: list[str]) -> tuple[str, Path | None]:
    """The part and the source, which may come in either order."""
    sources = [Path(name) for name in names if name.lower().endswith(proposing.SUFFIXES)]
    parts = [name for name in names if Path(name) not in sources]
    if len(sources) > 1 or len(parts) > 1:
        raise InputError(
            "name at most one part and one source file, as in: ledtwin init BD6150MUV src/backlight.c"
        )
    return parts[0] if parts else _PART, sources[0] if sources else None


def _project_fields(starter: Starter, driver: Path | None, root: Path) -> Fields:
    fields: Fields = {}
    if driver:
        pins, keys = proposing.proposed(driver, starter.nets, starter.controller.steps)
    else:
        fields = starter.driver_fields()
        pins, keys = (
            {net: net for net in starter.nets},
            {"platform": "none", "levels": f"0..{fields['top']}"} | _ENTRIES,
        )
    table = {"platform": "", "sources": [os.path.relpath(driver, root) if driver else _DRIVER]} | keys
    return fields | {
        "pins": ", ".join(f"{net} = {_quoted(pin)}" for net, pin in pins.items()),
        "driver_keys": "\n".join(f"{key} = {_quoted(value)}" for key, value in table.items()),
    }


def _contents(
    kind: str, part: str, driver: Path | None, root: Path, origin: str
) -> tuple[dict[str, str], str]:
    """The file that names the chip, the files that need it, and last the workflow. With them, the command to run."""
    project = tomllib.loads((_TEMPLATES / "projects.toml").read_text("utf-8"))[kind]
    starter, templates = Starter(files.board(part, {})), project["files"]
    fields = project | (_project_fields(starter, driver, root) if kind == "test" else starter.test_fields())
    named = starter.chip.sheet.part
    if not datasheet.find_part(part):
        named = os.path.relpath(part, (root / next(iter(templates))).parent)
    fields |= {"part": starter.chip.sheet.part, "board": _quoted(named), "source": _quoted(origin)}
    if "template" in fields:
        templates[_DRIVER] = fields["template"]
    templates[f".github/workflows/{project['name']}.yml"] = "ledtwin.yml"
    contents = {
        name: _Template((_TEMPLATES / f"{template}.in").read_text("utf-8")).substitute(fields)
        for name, template in templates.items()
    }
    within = "" if root == Path() else f" {shlex.quote(str(root))}"
    return contents, project["command"].format(tests=shlex.quote(str(root / _TESTS)), within=within)


def _write_all(contents: dict[Path, str]) -> None:
    written: list[Path] = []
    try:
        for path, text in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with open(path, "x", encoding="utf-8") as file:
                written.append(path)
                file.write(text)
    except OSError as error:
        for each in written:
            each.unlink()
        raise InputError(f"{error.filename or path}: {error.strerror}; no file was written") from None


def _holds(path: Path, text: str) -> bool:
    return os.access(path, os.R_OK) and path.is_file() and path.read_bytes() == text.encode()


def main(arguments: Namespace) -> int:
    root, origin, (part, driver) = Path(arguments.into), source(), _named(arguments.names)
    if driver and arguments.kind:
        raise InputError(f"a source file goes into a project file, which --{arguments.kind} does not write")
    contents, command = _contents(arguments.kind or "test", part, driver, root, origin)
    first, *needing_it, workflow = contents
    new = [name for name in contents if not os.path.lexists(root / name)]
    if first in new:
        strangers = [name for name in needing_it if name not in new]
    else:
        strangers = (
            [first] if set(new) & set(needing_it) and not _holds(root / first, contents[first]) else []
        )
    if strangers:
        advice = (
            f"To test that file, name it: ledtwin init {part} {_DRIVER}" if strangers == [_DRIVER] else ""
        )
        raise InputError(
            f"{root / strangers[0]} is there already, and the missing starter files may not fit it; no file was "
            f"written. {advice or 'Use --into with an empty folder, and copy what you need'}"
        )
    _write_all({root / name: contents[name] for name in new})
    for name in contents:
        print(printable(f"{'wrote' if name in new else 'kept '} {root / name}"))
    if driver and first in new:
        print("Its keys are guesses from the source, so check each, and put a pin in the place of any `?`:")
        print(*(printable(f"    {line}") for line in contents[first].splitlines()[2:]), sep="\n")
    print(printable(f"Run the tests with: {command}"))
    if workflow in new and not origin:
        print("Before you push, set LEDTWIN_SOURCE in the workflow to the git URL or the path of ledtwin.")
    return 0
