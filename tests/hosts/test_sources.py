"""From a violation to the lines that made it."""

import subprocess

import pytest
from support import need

from ledtwin import Board
from ledtwin.clients.hosts import sources
from ledtwin.clients.hosts.debug_info import DebugInfo
from ledtwin.clients.hosts.sources import HIGH, LOW, PWM, Place, Stack, Write


def sentences(part, *rows):
    """Each row is a time, a net, a level or a PWM's widths, and a line."""
    board, writes = Board(part), []
    for time, net, level, line in rows:
        board.wait(time - board.read("time"))
        if isinstance(level, tuple):
            board.pwm(net, high=level[0], low=level[1])
        else:
            board.set(net, level)
        writes.append(Write(time, net, PWM if isinstance(level, tuple) else level, Place("/src/a.c", line)))
    board.wait("1ms")
    found = sources.find(board.verdict(), board.describe(), writes)
    return {source.rule: (source.line, source.text) for source in found}


def test_a_width_names_both_edges_and_no_write_that_changed_nothing():
    rows = [(0, "EN", HIGH, 3), (1000, "EN", LOW, 7), (1100, "EN", LOW, 8), (1200, "EN", HIGH, 9)]
    assert sentences("BD1754HFN", *rows) == {"t_lo.min": (9, "EN fell at a.c:7 and rose at a.c:9.")}


def test_a_width_of_nothing():
    rows = [(0, "EN", HIGH, 3), (1000, "EN", LOW, 7), (1000, "EN", HIGH, 9)]
    assert sentences("BD1754HFN", *rows)["t_lo.min"][1] == "EN fell at a.c:7 and rose at a.c:9."


def test_a_rule_between_two_pins():
    found = sentences("BD6150MUV", (0, "PWMPOW", HIGH, 3), (1000, "PWMDRV", HIGH, 4))
    assert found["pwmdrv.after_pwmpow"][1] == "PWMPOW rose at a.c:3 and PWMDRV rose at a.c:4."


def test_a_pwm_is_named_by_the_line_that_set_it():
    found = sentences("BD6150MUV", (0, "PWMPOW", HIGH, 3), (10**7, "PWMDRV", (100, 99_900), 5))
    assert found["pwmdrv.high_min"] == (5, "PWMDRV was given its PWM at a.c:5.")


HAL = 'static inline __attribute__((always_inline)) void put(void) {\n    __asm__ volatile("here: nop");\n}\n'
DRIVER = '#include "cores/arduino/hal.h"\nint main(void) {\n\n    put();\n    return 0;\n}\n'


@pytest.mark.parametrize(
    ("compiler", "flags"),
    [
        ("cc", "-g -O0"),
        ("cc", "-gdwarf-4 -O2"),
        ("c++", "-g -O2 -x c++"),
        ("avr-gcc", "-gdwarf-2 -Os -mmcu=atmega328p"),
        ("arm-none-eabi-gcc", "-g -Os -mthumb -nostdlib -emain -ffunction-sections"),
    ],
)
def test_the_users_line_is_found_under_an_inlined_hal(tmp_path, compiler, flags):
    from elftools.elf.elffile import ELFFile

    (tmp_path / "cores/arduino").mkdir(parents=True)
    (tmp_path / "cores/arduino/hal.h").write_text(HAL)
    (tmp_path / "driver.c").write_text(DRIVER)
    subprocess.run([need(compiler), *flags.split(), "driver.c", "-o", "out"], cwd=tmp_path, check=True)
    with open(tmp_path / "out", "rb") as file:
        address = ELFFile(file).get_section_by_name(".symtab").get_symbol_by_name("here")[0]["st_value"]
    elf = str(tmp_path / "out")
    assert [frame[1:] for frame in DebugInfo(elf).frames(address)] == [(2, "put"), (4, "main")]
    assert sources.has_lines(elf)
    assert sources.locate(Stack(elf, (2**40, address))) == (str(tmp_path / "driver.c"), 4)
    assert sources.function(Stack(elf, (address,))) == DebugInfo(elf).symbol(address) == "main"


def test_a_file_with_no_debug_information_gives_no_place(tmp_path):
    (tmp_path / "text").write_text("no ELF")
    for path in (str(tmp_path / "text"), str(tmp_path / "missing")):
        assert not sources.has_lines(path)
        assert (sources.locate(Stack(path, (0,))), sources.function(Stack(path, (0,)))) == (None, "")
