"""The C code that calls a driver's entry points, and a compiler's errors told against the user's own keys."""

import os
import re
from collections.abc import Sequence

from ledtwin.clients import files
from ledtwin.clients.project.model import Driver, Project, Statement
from ledtwin.clients.sdk.build import ROOT
from ledtwin.protocol.errors import unknown

# Whoever makes the calls has functions of these names, so the user's own are compiled under others.
PROGRAM_STARTS = ("main", "setup", "loop", "app_main")
RENAMED = "ledtwin_user_"
RENAMES = "".join(f"#define {name} {RENAMED}{name}\n" for name in PROGRAM_STARTS)
_LARGEST_SOURCE = 1 << 26
_MOST_LINES = 20
_OURS = (
    ROOT / "explore" / "entry.c"
)  # no such file, but a line within this folder is never taken for the user's
_KEY = re.compile(r"^<(driver\.[\w\[\]]+)>(?::\d+)*: ")
_UNDECLARED = re.compile(
    r"(?:declaration of|undeclared) (?:function|identifier) '(\w+)'"
    r"|'(\w+)' (?:undeclared|was not declared|has not been)"
)


def _placed(statement: Statement) -> str:
    return f'#line 1 "<driver.{statement.key}>"\n{statement.code}\n'


def entry_code(driver: Driver) -> str:
    """Defines `ledtwin_driver_call`. It goes after the first source, so that it can name what is `static` there."""
    # A level is an int wherever every platform's int can hold it, since C++ picks overloads by its type.
    level_type = "long" if driver.levels and driver.levels[-1] > 0x7FFF else "int"
    declared = _placed(driver.declare) if driver.declare else ""
    if declared and not declared.rstrip().splitlines()[-1].lstrip().startswith("#"):
        declared += ";\n"
    functions = "".join(
        f"static void ledtwin_entry_{number}({level_type} level) {{ (void)level;\n{_placed(statement)};}}\n"
        for number, statement in driver.entries.items()
    )
    cases = "".join(f"if (entry == {number}) ledtwin_entry_{number}(level);\n" for number in driver.entries)
    return (
        f'\n{declared}{functions}#line 1 "{_OURS}"\n#ifdef __cplusplus\nextern "C"\n#endif\n'
        f"void ledtwin_driver_call(int entry, long level) {{\n{cases}}}\n"
    )


def _hint(name: str, driver: Driver) -> str:
    """For a name in a key that the first source does not declare."""
    texts = {source: files.read_text(source, _LARGEST_SOURCE) for source in driver.sources}
    for source, text in list(texts.items())[1:]:
        if re.search(rf"\b{name}\b", text):
            return f"it is in {source.name}, so put that first in `sources`, or declare it in `declare`"
    functions = {found for text in texts.values() for found in re.findall(r"\b([A-Za-z_]\w*)\s*\(", text)}
    hint = str(unknown("name", name, sorted(functions - {name}))).partition("; ")[2]
    return hint if "mean" in hint else ""


def explained(output: str, project: Project, missing: Sequence[str] = ()) -> str:
    """What a compiler printed, less all that speaks of our code. `missing` are the headers that were not found."""
    assert project.driver
    # The linker names a variable that nothing defines only in a warning about its relocation.
    undefined = dict.fromkeys(re.findall(r"(?:relocation against|undefined reference to) `([^']+)'", output))
    if undefined:
        output = "\n".join(f"{name} is declared, but no file of `sources` defines it" for name in undefined)
    lines = []
    for line in output.replace(RENAMED, "").replace(os.getcwd() + os.sep, "").splitlines():
        if re.search(
            r"explore/entry\.c|ledtwin_entry_|^In file included|^ +from |^cc1.*warning|: At top level", line
        ):
            continue
        if key := _KEY.match(line):
            if "error: " not in line:
                continue
            line = f"{project.path}: {key[1]}: {line.partition('error: ')[2].partition(' [-W')[0]}"
            if (name := _UNDECLARED.search(line)) and (hint := _hint(name[1] or name[2], project.driver)):
                line = f"{line.partition('; did you')[0]}; {hint}"
        elif unset := re.search(r"error: '(LEDTWIN_DT_\w+)' (?:undeclared|was not declared)", line):
            line += f"; the devicetree lacks that property, so give it in `defines`, as {unset[1]}=0"
        lines.append(line)
    absent = [f"These headers were not found; `include` can name their folders: {', '.join(missing)}"]
    if project.driver.platform in ("rp2040", "renode") and any("." not in name for name in missing):
        absent.append("On Debian, `apt install libstdc++-arm-none-eabi-dev` gives those of C++ itself.")
    return "\n".join(lines[:_MOST_LINES] + absent * bool(missing))
