"""Many small programs in one, since compiling takes longer than running. Its first argument picks the scene."""

from pathlib import Path

import building
from exec.kit import MS, build, reasons, run

from ledtwin.clients.sdk import build as sdk

SAY = """
#define SAY(...) (printf(__VA_ARGS__), printf(" "))
#define MS_NOW ((int)(ledtwin_uptime() / LEDTWIN_MS))
#define US_NOW ((int)(ledtwin_uptime() / LEDTWIN_US))
"""
MAIN = (
    "int main(int count, char **words) { ledtwin_uptime(); switch (atoi(words[count - 1])) {\n%s} return 0; }"
)
# An open string pulls BD6150MUV's FAILFLAG low, and PWMPOW low releases it.
OPEN_STRING = {
    "board": "BD6150MUV",
    "span": 30 * MS,
    "at": [(20 * MS, "expect state on"), (20 * MS, "fault open LED3")],
}


class Scenes:
    def __init__(self, hal, top, bodies, pins="EN=enable", defines=()):
        self._hal, self._pins, self._defines = hal, pins, defines
        self._bodies = list(dict.fromkeys(bodies))
        cases = "".join(f"case {number}: {{ {body} }} break;\n" for number, body in enumerate(self._bodies))
        self._source = SAY + top + MAIN % cases

    def run(self, body, **options):
        program = build(self._source, self._hal, defines=self._defines)
        return run(program, **{"pins": self._pins} | options, words=[str(self._bodies.index(body))])


def warnings(trial):
    assert trial.errors == ()
    return [reason for reason in reasons(trial) if reason.split()[1].startswith("host.")]


def compile_every_header(hal, language):
    (folder,) = (word[2:] for word in sdk.includes(hal) if word.endswith(f"{hal}/include"))
    names = [path.relative_to(folder) for path in sorted(Path(folder).rglob("*.h"))]
    public = [name for name in names if not name.parts[0].startswith("ledtwin")]
    source = "".join(f"#include <{name}>\n" for name in public)
    building.check_syntax(building.source(source), hal, language, ["-D_DEFAULT_SOURCE"])
    return [str(name) for name in public]
