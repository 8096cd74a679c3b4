import contextlib
import random

import pytest
from chips.kit import broken, do
from support import ROOT, cli

from ledtwin import Board, InputError
from ledtwin.protocol import limits

EXAMPLES = sorted((ROOT / "examples/boards").glob("*.toml"))
DOWN = '[chips.U1]\npart = "BD1754HFN"\n'
BOOST = '[chips.U1]\npart = "BD6150MUV"\n'


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "b.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return Board(tmp_path / "b.toml", **options)

    return load


def test_the_example_scripts_pass_and_use_every_example_board(served):
    for flags in ([], ["--port", served.port]):
        done = cli("run", ROOT / "examples/boards", "--strict", *flags)
        assert done.returncode == 0, done.stdout
        assert len(EXAMPLES) == 9 and all(path.name in done.stdout for path in EXAMPLES)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (DOWN + 'rset = "1k"', "chips.U1.rset: unknown key 'rset'; did you mean riset"),
        (DOWN + 'riset = "1V"', "chips.U1.riset: '1V' is a voltage, but a resistance is needed"),
        (DOWN + 'riset = "-1k"', "chips.U1.riset: '-1k' is impossible"),
        (DOWN + "riset = nan", "chips.U1.riset: 'nan' is not"),
        (DOWN + "series = 0", "chips.U1.series: '0' is impossible"),
        (DOWN + "t_off = 1.5", "chips.U1.t_off: '1.5' is not a duration"),
        (DOWN + "lines = 5", "chips.U1.lines: .*limit of 4"),
        (
            DOWN + 'strings = [{ sinks = ["L1"], series = 0 }]',
            r"chips.U1.strings\[1\].series: '0' is impossible",
        ),
        (
            DOWN + 'strings = [{ sinks = ["L1"] }, { sinks = ["L1"] }]',
            r"strings\[2\].sinks: a sink can be in one",
        ),
        (DOWN + 'strings = [{ sinks = ["L5"] }]', "unknown sink 'L5'"),
        (DOWN + 'pins = { EN = "VIN" }', "chips.*two drivers on one net: VIN"),
        (DOWN + '[nets.EN]\ntie = "GND"\nfollows = "VIN"', "nets.EN: two drivers on one net"),
        (DOWN + '[nets.ENN]\npull = "up"', "nets.ENN: .*did you mean EN"),
        (BOOST + 'pins = { FAILFLAG = "PWMPOW" }', "two drivers on one net: PWMPOW"),
        ('[chips.U1]\npart = "BD1745"', "chips.U1.part: unknown part 'BD1745'; did you mean BD1754HFN"),
        ("[chips.U1]", "chips.U1: the chip has no part"),
        ('logic = "3.3V"', "there is no chip"),
        ("format = 2\n" + DOWN, "format: this ledtwin reads boards of format 1"),
        (DOWN + "riset = 120k", "not valid TOML.*line 3"),
        ("", "empty"),
        ("a" + ".a" * 20_000 + " = 1", "nested deeper"),
        ("a = " + "[" * 20_000, "nested deeper"),
        ("#" * limits.BOARD_FILE + "\n", "larger than the limit"),
        ("".join(f'[chips.U{i}]\npart = "bd1754"\n' for i in range(17)), "from 1 to 16 chips"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_board_names_the_file_the_key_and_the_cause(load, text, said):
    with pytest.raises(InputError, match=f"b.toml: .*{said}"):
        load(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(load, encoding):
    board = load(f'format = "1" # 25 °C\n{DOWN}riset\xa0= "240k"\n'.replace("\n", "\r\n").encode(encoding))
    assert do(board, "set EN 1").read("L1") == 0.016


def test_options_go_over_the_file_and_a_chips_own_over_the_boards(load):
    two = (
        'riset = "240k"\n'
        + DOWN
        + 'pins = { EN = "EN" }\n[chips.U2]\npart = "bd1754"\npins = { EN = "EN" }\n'
    )
    assert do(load(two), "set EN 1").read("U1.L1", "U2.L1") == (0.016, 0.016)
    options = {"riset": "120k", "U2.riset": "480k"}
    assert do(load(two, **options), "set EN 1").read("U1.L1", "U2.L1") == (0.032, 0.008)


def test_chips_on_one_net_judge_it_each_by_its_own_rules(load):
    board = load(DOWN + 'pins = { EN = "EN" }\n[chips.U2]\npart = "bd1601"\npins = { EN = "EN" }\n')
    do(board, "pulse EN 2; pulse EN 1 low=100ns")
    assert [(v.chip, v.rule) for v in board.violations] == [("U1", "t_lo.min")]
    assert board.read("U1.step", "U2.step") == (63, 3)


def test_a_shared_failflag_is_low_if_either_chip_pulls_it(load):
    pins = 'pins = { PWMPOW = "POW", PWMDRV = "DRV", FAILFLAG = "FAIL" }\n'
    board = load(BOOST + pins + BOOST.replace("U1", "U2") + pins)
    do(board, "set POW 1; wait 2ms; set DRV 1; wait 8ms; expect FAIL 1; fault open U2.LED1; wait 2ms")
    assert board.read("FAIL", "U1.FAILFLAG", "U2.FAILFLAG") == (0, 1, 0)


def test_a_pin_tied_to_vreg_is_high_and_exempt(load):
    board = load(BOOST + 'pins = { PWMDRV = "VREG", FSEL = "GND" }')
    do(board, "set PWMPOW 1; wait 8ms; expect PWMDRV 1; expect FSEL 0; expect LED1 16mA")
    assert broken(board) == {}
    with pytest.raises(InputError, match="two drivers"):
        board.set("PWMDRV", 0)


@pytest.mark.parametrize(("farads", "rules"), [("47nF", {"t_vinon": 1}), ("100nF", {})])
def test_an_rc_filter_is_judged_from_vil(load, farads, rules):
    # With 100 kΩ and 47 nF, EN passes 0.4 V after 0.55 ms and 1.4 V after 2.3 ms.
    board = load(
        f'[chips.U1]\npart = "BD1754HFN"\nsupply = "0V"\n[nets.EN]\nfollows = "VIN"\nr = "100k"\nc = "{farads}"'
    )
    assert broken(do(board, "set VIN 3.6V; wait 50ms; expect step 64")) == rules


def test_too_quick_an_rc_filter_breaks_t_vinon():
    board = Board(ROOT / "examples/boards/bd1754_rc_enable.toml", supply="0V")
    assert broken(do(board, "ramp VIN 3.6V over 100ms; wait 200ms")).keys() >= {"t_vinon"}


@pytest.mark.parametrize(
    ("part", "option", "inside", "outside"),
    [
        ("bd6583", "riseth", "19.2k 48k", "19.1k 48.1k"),
        ("bd6583", "risetl", "6k 600k", "5.9k 601k"),
        ("bd6583", "series", "12", "13"),
        ("bd6583", "cout", "2.2uF", "2.1uF"),
        ("bd6150", "riset", "14.4k 43.2k", "14.3k 43.3k"),
        ("bd6150", "rocp", "17k 85k", "16.9k 85.1k"),
        ("bd6150", "series", "10", "11"),
    ],
)
def test_a_part_outside_its_range_loads_with_a_warning(part, option, inside, outside):
    for value in inside.split():
        assert Board(part, **{option: value}).violations == []
    for value in outside.split():
        (warning,) = Board(part, **{option: value}).violations
        assert (warning.rule, warning.severity, warning.pin) == ("board.parts", "warning", option)
        assert option in warning.message


def fuzz(load, seed, rounds):
    """Examples with keys added and values changed: each is refused, or gives a board that runs."""
    from ledtwin.catalog import datasheet

    draw, loaded = random.Random(seed), 0
    odd = [
        "0",
        "1",
        "-1",
        "1e9",
        "1e-9",
        "1e300",
        "inf",
        '"open"',
        '"1ns"',
        '"1000s"',
        "true",
        "[]",
        "{}",
        '"GND"',
        "3",
    ]
    for _ in range(rounds):
        text = draw.choice(EXAMPLES).read_text()
        if draw.random() < 0.5:
            text = f'[chips.U1]\npart = "{draw.choice(datasheet.part_names())}"\n'
        sheet = datasheet.load(text.partition('part = "')[2].partition('"')[0])
        lines = text.splitlines()
        for _ in range(draw.randint(1, 2)):
            key = draw.choice([*sheet.figures, *sheet.parts, "pins", "strings", "unused", "lines", "seed"])
            lines.insert(
                draw.choice([len(lines)] * 3 + [draw.randrange(len(lines))]), f"{key} = {draw.choice(odd)}"
            )
        with contextlib.suppress(InputError):
            board = load("\n".join(lines))
            loaded += 1
            for net in (net for net, kind in board.describe().nets.items() if kind == "input"):
                board.pulse(net, 2, high="2ms")
            values = [board.read(name) for name in board.describe().readings]
            assert all(value == value for value in values), lines
            assert board.verdict() == do(board, "wait 0ns").verdict()
            board.restore(board.snapshot())
    return loaded


def test_mangled_boards_never_crash(load):
    assert 0 < fuzz(load, seed=1, rounds=400) < 400
