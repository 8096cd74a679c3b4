"""What a chip file may say, and that the engine acts on all that it accepts."""

import contextlib
import random

import pytest
from chips.kit import ALL, BURST, DOWN, GENERIC, INTERNAL, LIGHT, UP, broken, do

from ledtwin import Board, InputError
from ledtwin.boards import lint
from ledtwin.catalog import datasheet, kinds
from ledtwin.clients import files, reference
from ledtwin.ext import codes


@pytest.fixture
def chip(tmp_path):
    """`;` parts the file's lines."""

    def chip(like, text="", **options):
        head = f'part = "OWN"\nlike = "{like}"\n' if like else ""
        (tmp_path / "c.toml").write_text(head + text.replace("; ", "\n"))
        return Board(tmp_path / "c.toml", **options)

    return chip


@pytest.mark.parametrize(
    ("like", "text", "said"),
    [
        (DOWN, "step = 32", "step: unknown key 'step'; did you mean steps"),
        (DOWN, '[figure]; t_lo_min = "1us"', "figure: .*did you mean figures"),
        (DOWN, 't_lo_min = "1us"', r"t_lo_min: this belongs under \[figures\]"),
        (DOWN, "[figures]; steps = 32", "figures.steps: this belongs at the top"),
        (DOWN, '[figures]; t_low_min = "1us"', "figures.t_low_min: .*did you mean t_lo_min"),
        (DOWN, '[figures]; t_acc = "1ms"', "figures.t_acc: this kind of chip never uses it"),
        (DOWN, '[figures]; p_max = "1W"', "figures.p_max: unknown figure"),
        (DOWN, '[figures]; t_lo_min = { is = "1us", marks = "D" }', "figures.t_lo_min: .*did you mean mark"),
        (DOWN, '[figures]; t_lo_min = { is = "1us", shown = true }', "figures.t_lo_min: the model uses"),
        (DOWN, '[figures]; t_lo_min = { mark = "D" }', "figures.t_lo_min: it has no value"),
        (DOWN, '[figures]; t_off = { is = "1ms", typical = true }', "figures.t_off: `typical` is part of"),
        (DOWN, '[figures]; t_lo_min = "1V"', "figures.t_lo_min: '1V' is a voltage, but a duration"),
        (DOWN, "[figures]; t_lo_min = 500", "figures.t_lo_min: .*has no unit"),
        (DOWN, "[figures]; full_scale = 20", "figures.full_scale: .*has no unit"),
        (DOWN, '[figures]; t_lo_min = "0ns"', "figures.t_lo_min: .*impossible"),
        (DOWN, '[figures]; t_lo_min = "1us / 2us / 3us"', "figures.t_lo_min: .*same on every chip"),
        ("BD1601MUV", '[figures]; full_scale = "0mA"', "figures.full_scale: .*above 0 A"),
        (DOWN, '[figures]; t_off = "0.5ms / 1ms"', "figures.t_off: .*neither one value"),
        (DOWN, '[figures]; t_off = "0.5ms / - / 1ms"', "figures.t_off: .*no typical value"),
        (DOWN, '[figures]; t_lo_min = "1us"; T_LO_MIN = "2us"', "figures: .*given twice"),
        (DOWN, '[figures]; t_lo_min = "200us"', "figures.t_lo_min: .*not be above t_lo_max"),
        (
            DOWN,
            '[figures]; t_off_sure = "900us"',
            r"figures.t_off_sure: t_off \(1 ms, inherited from BD1754HFN",
        ),
        (DOWN, '[figures]; t_lo_max = "500us"', "figures.t_lo_max: .*must be below t_off "),
        (DOWN, '[figures]; vil = "1.5V"', "figures.vil: .*must be below vih"),
        (DOWN, '[figures]; full_scale = "18mA / 20mA / 22mA"', "figures.full_scale: .*than accuracy"),
        (DOWN, '[figures]; full_scale = "20mA"; [parts]; riset = "1k"', "figures.full_scale: .*not both"),
        (DOWN, '[figures]; vf = "0.1V"', "figures.vf: .*conduct at 0 V"),
        (DOWN, "[figures]; t_lo_min = false", "figures.t_lo_min: this cannot be false"),
        (DOWN, '[rules]; t_acc = "error"', "rules.t_acc: this kind of chip never uses it"),
        (DOWN, '[rules]; "t_low.min" = "error"', "rules.t_low.min: .*did you mean t_lo.min"),
        (DOWN, '[rules]; "t_lo.min" = "off"', "rules.t_lo.min: unknown severity"),
        (DOWN, '[rules]; "t_lo.min" = { limit = "t_hi_min" }', "rules.t_lo.min: .*always t_lo_min"),
        (DOWN, '[figures]; t_hi_max = "1ms"; [rules]; "t_hi.max" = false', "rules.t_hi.max: it is missing"),
        (DOWN, "[pins]; CTRL = {}", "pins.CTRL: unknown pin"),
        (DOWN, '[pins]; EN = { high_max = "v_en" }', "figures.v_en: it is missing"),
        (DOWN, '[pins]; EN = { high_max = "t_soft" }', "pins: 't_soft' cannot be a pin's limit"),
        (DOWN, '[figures]; riset = "1k"', r"figures.riset: .*belongs under \[parts\]"),
        (DOWN, "steps = 65", "steps: .*from 1 to 64 steps, not 65"),
        (DOWN, "steps = 0", "steps: .*from 1 to 64"),
        (DOWN, "steps = 1.5", "steps: .*not a whole number"),
        (DOWN, "sinks = 7", "sinks: .*from 1 to 6"),
        (DOWN, 'counts_down = "no"', "counts_down: true or false"),
        (DOWN, 'converter = "buck"', "converter: unknown converter"),
        (INTERNAL, 'converter = "pump"', "converter: unknown converter"),
        (DOWN, 'dimming = "direct"', "dimming: a chip whose control is counter has no such key"),
        (DOWN, "counts_waking = true", "counts_waking: a chip whose control is counter has no such key"),
        (DOWN, '[figures]; t_period_max = "1ms"', "figures.t_period_max: this kind of chip never uses it"),
        (DOWN, '[figures]; t_first_min = "101us"', "figures.t_first_min: .*must not be above t_hi_max"),
        (INTERNAL, '[figures]; t_first_min = "1us"', "figures.t_first_min: this kind of chip never uses it"),
        (BURST, "[rules]; t_acc = false", "figures.t_acc: .*unless counts_waking"),
        (GENERIC, 'dimming = "smooth"', "dimming: unknown dimming"),
        (GENERIC, "steps = 16", "steps: a chip whose control is pwm has no such key"),
        (GENERIC, '[figures]; t_lo_max = "1us"', "figures.t_lo_max: this kind of chip never uses it"),
        (
            GENERIC,
            '[figures]; t_period_min = "1ms"; t_period_max = "10us"',
            "figures.t_period_min: .*t_period_max",
        ),
        (GENERIC, '[figures]; t_period_max = "20kHz"', "figures.t_period_max: .*a duration"),
        (GENERIC, '[figures]; t_off_sure = "2ms"', "figures.t_off_sure: t_off .*inherited"),
        (DOWN, 'converter = "pump"', "figures.v_short: it is missing"),
        (DOWN, "format = 2", "format: this ledtwin reads chip files of format 1"),
        (UP, '[figures]; t_hi_max = "1ms"', "rules.t_hi.max: .*figures.t_hi_max does nothing without it"),
        (UP, '[rules]; t_vinon = "error"', "figures.t_vinon: it is missing"),
        (UP, '[rules]; "led.pin_range" = "error"', "rules.led.pin_range: this kind of chip never"),
        (BURST, "steps = 31", "steps: .*from 1 to 30"),
        (BURST, "steps = 8", "steps: the table currents has 16 values, but needs 8"),
        (BURST, "counts_down = true", "counts_down: .*no such key"),
        (BURST, '[figures]; full_scale = "30mA"', "figures.full_scale: the highest of the table"),
        (INTERNAL, "steps = 8", "steps: .*no such key"),
        (INTERNAL, '[tables]; coils = ["4.7uH"]', "tables.coils: the table couts has 3 values"),
        ("BD1745", "", "like: unknown part 'BD1745'; did you mean BD1754HFN"),
        ("c.toml", "", "like: the files name each other in a loop"),
        ("./c.toml", "", "like: the files name each other in a loop"),
        ("gone.toml", "", "like: .*gone.toml: No such file"),
        ("", 'like = "bd1754"', "part: it is missing"),
        ("", 'part = "a b"; like = "bd1754"', "part: 'a b' is no part's name"),
        ("", 'part = "X"', "control: it is missing"),
        ("", 'part = "X"; control = "counter"; converter = "none"', "figures.vf: it is missing"),
    ],
    ids=lambda value: value[-28:],
)
def test_a_bad_chip_file_names_the_file_the_key_and_the_cause(chip, like, text, said):
    with pytest.raises(InputError, match=f"c.toml: {said}"):
        chip(like, text)


def test_a_chain_of_likes_has_a_limit_and_a_fault_in_it_names_its_own_file(chip, tmp_path):
    for number in range(9):
        (tmp_path / f"{number}.toml").write_text(f'part = "P{number}"\nlike = "{number - 1}.toml"')
    (tmp_path / "0.toml").write_text('part = "P0"\nlike = "bd1754"')
    assert chip("7.toml").read("state") == "off"
    with pytest.raises(InputError, match="limit of 8"):
        chip("8.toml")
    (tmp_path / "0.toml").write_text('part = "P0"\nlike = "bd1754"\nsinks = 9')
    with pytest.raises(InputError, match=r"0\.toml: sinks"):
        chip("3.toml")


@pytest.mark.parametrize(
    "text",
    [
        '[figures]; T_Lo_Min = "0.5 µs"',
        '[Figures]; t_lo_min = "500ns / - / -"',
        '[figures]; t_lo_min = ["500ns", "–", "–"]',
        '[figures.t_lo_min]; is = "500ns"; mark = "d"',
        'figures.t_lo_min = "500ns"; rules.t_hi.max = false',
    ],
)
def test_a_figure_as_people_write_it(chip, text):
    board = do(chip(DOWN, text), "pulse EN 2 low=500ns; expect clean; pulse EN 1 low=499ns")
    assert broken(board) == {"t_lo.min": 1}


def test_a_listed_figure_moves_nothing_whatever_its_name(chip):
    board = chip(DOWN, '[figures]; t_soft = { is = "1s", shown = true }')
    assert do(board, "set EN 1; wait 1us").read("L1") == 0.032


# For each optional rule: its figures, the board's options, and lines that break it.
OPTIONAL = {
    "t_hi.max": ('t_hi_max = "100us"', {}, "pulse EN 1; wait 1ms; pulse EN 1"),
    "t_vinon": ('t_vinon = "1ms"', {"supply": "0V"}, "set VBAT 3.6V; wait 10us; set EN 1"),
    "t_first.min": ('t_first_min = "30us"', {}, "pulse EN 2"),
    "t_vinoff": ("", {}, "set EN 1; wait 2ms; set VBAT 2.5V"),
    "supply.order": ("", {"supply": "2V"}, "set EN 1; wait 2ms; set VBAT 3.6V"),
    "led.supply_order": ('v_led_up = "2.7V"', {"vled": "0V"}, "set EN 1"),
    "led.pin_range": ('v_sink_margin = "1.4V"', {"vled": "6V"}, "set EN 1; wait 1ms; pulse EN 1; wait 2ms"),
}
LIKE = {"counter": UP, "burst": BURST, "pwm": GENERIC}


@pytest.mark.parametrize(
    ("control", "converter", "rule"),
    [
        (control, converter, rule)
        for control, converters in kinds.KINDS.items()
        for converter, kind in converters.items()
        for feature in kind.optional
        for rule in feature.rules
        if rule != "t_acc"
    ],
)
def test_each_optional_rule_is_checked_when_it_is_there_and_only_then(chip, control, converter, rule):
    figures, options, lines = OPTIONAL[rule]
    like, kind = LIKE[control], f'converter = "{converter}"'
    options = {"series": 1, "supply": "3.6V"} | options
    added = chip(like, f'{kind}; [figures]; {figures}; [rules]; "{rule}" = "error"', **options)
    assert rule in broken(do(added, lines))
    assert rule not in broken(do(chip(like, f'{kind}; [rules]; "{rule}" = false', **options), lines))


def test_the_kinds_declare_every_rule_of_the_engine_and_no_other():
    declared = {
        rule for each in kinds.KINDS.values() for kind in each.values() for rule in kind.possible().rules
    }
    assert declared == codes.RULE_CODES.keys()


@pytest.mark.parametrize(
    ("like", "steps"), [(DOWN, 1), (DOWN, 64), (UP, 1), (UP, 63), (BURST, 1), (BURST, 30)]
)
def test_the_sizes_at_their_limits(chip, like, steps):
    board = chip(like, f"steps = {steps}; sinks = 6; [tables]; currents = false")
    do(board, "set EN 1; wait 1ms; pulse EN 31; wait 2ms" if like == BURST else f"pulse EN {steps}; wait 2ms")
    last = 1 if like == DOWN else steps
    assert board.read("step", "possible_steps") == (last, {last})
    assert board.read("LED6") == board.read("LED1") > 0


def fuzz(folder, seed, rounds):
    """Any entry of any part, set to anything. The chip is refused, or it works everywhere."""
    draw, loaded = random.Random(seed), 0
    keys = sorted({key for part in ALL for key in datasheet.entry_keys(datasheet.data_of(part))})
    odd = ["false", "true", "[]", "{}", "[[1]]", '""', "-1", "3", "nan", '"error"', '"open"', '"pump"', '"none"', '"burst"']  # noqa: E501 # fmt: skip
    for _ in range(rounds):
        like, lines = draw.choice(ALL), []
        sheet = datasheet.load(like)
        for _ in range(draw.randint(1, 3)):
            section = draw.choice(["figures", "figures", "parts"])
            figure = draw.choice(list(getattr(sheet, section).values()))
            scaled = (figure.columns[1] or 1) * draw.choice([0, 1e-6, 0.5, 2, 1e3])
            number = (
                f"{round(scaled)}ns" if figure.unit == "s" else f"{scaled:g}{figure.unit.replace('%', 'e2%')}"
            )
            other = '{}."{}"'.format(*draw.choice(keys).split(".", 1))
            inner = draw.choice(
                ["is", "mark", "about", "assumed", "shown", "unit", "severity", "vih", "pull"]
            )
            sound = f'{section}.{figure.name} = "{number}"'
            wild = [
                f"{key} = {draw.choice(odd)}"
                for key in (other, f"{other}.{inner}", draw.choice(datasheet.KEYS))
            ]
            lines.append(draw.choice([sound] * 5 + wild))
        (folder / "c.toml").write_text("\n".join(['part = "OWN"', f'like = "{like}"', *lines]))
        with contextlib.suppress(InputError):
            board = do(Board(folder / "c.toml", corner=draw.choice(["min", "max"])), LIGHT[like])
            board.verdict()
            board.restore(board.snapshot())
            lint.failing_lines(files.board(folder / "c.toml", {}))
            list(reference.chip_text(board.link.engine.design.chips[0].sheet))
            loaded += 1
    return loaded


def test_no_chip_file_gives_a_traceback(tmp_path):
    assert 30 < fuzz(tmp_path, seed=1, rounds=300) < 300
