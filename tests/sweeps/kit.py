"""Drivers for the tests of sweeps."""

from pathlib import Path

import building

CASES = Path(__file__).parent / "cases"


def build(source, hal=None, *flags):
    """`source` is a path, or the name of one of the cases."""
    language = "c++" if str(source).endswith(".cpp") else "c"
    return building.program(CASES / source, hal=hal, language=language, flags=("-w", *flags))


def driver(body):
    """A program on the plain client. `level` is its last argument, and `from` its first."""
    text = (
        "#include <fcntl.h>\n#include <ledtwin.h>\n#include <stdlib.h>\n#include <unistd.h>\n"
        "#define PIN ledtwin_pin_named\n#define SET(pin, to) ledtwin_write(PIN(#pin), to)\n"
        "#define US(n) ledtwin_delay((n) * 1000LL)\n"
        "#define PULSES(n) for (int i = n; i > 0; i--) { SET(en, 0); US(1); SET(en, 1); US(1); }\n"
        "int main(int count, char **words) {\n"
        "int level = atoi(words[count - 1]), from = atoi(words[count > 1]);\n"
        f"{body}\nreturn 0;\n}}\n"
    )
    return build(building.source(text, "driver.c"))
