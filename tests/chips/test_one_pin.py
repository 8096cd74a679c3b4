"""The chips with one pin: generic-pwm, a long first high, a counted waking, and each control on each converter."""

import pytest
from chips.kit import ALL, BURST, CORNERS, DOWN, GENERIC, UP, broken, do, run

from ledtwin import Board
from ledtwin.boards.lint import lint
from ledtwin.clients import files
from ledtwin.protocol.errors import InputError
from ledtwin.runtime.engine import Engine

FAST = '[figures]; t_period_max = "200us"; t_off_sure = "2500us"; t_off = "1ms / 2ms / 2500us"'


@pytest.fixture
def chip(tmp_path):
    def chip(like, text="", **options):
        (tmp_path / "c.toml").write_text(f'part = "OWN"\nlike = "{like}"\n' + text.replace("; ", "\n"))
        return files.board(tmp_path / "c.toml", options)

    return chip


@pytest.mark.parametrize(("dimming", "least", "most"), [("direct", 0, 0.020), ("filtered", 0.005, 0.005)])
def test_the_mean_is_the_duty_and_only_a_direct_chip_chops(chip, dimming, least, most):
    board = do(
        Engine(chip(GENERIC, f'dimming = "{dimming}"')),
        "pwm EN freq=20kHz duty=25%; wait 5ms; mark; wait 5ms",
    )
    assert [board.read(f"LED1.{what}") for what in ("min", "mean", "max")] == pytest.approx(
        [least, 0.005, most]
    )
    assert board.verdict().endings[0].words() == "on, 5 mA at 25 %"


def test_a_filtered_chip_follows_a_level_that_is_held(chip):
    board = do(Engine(chip(GENERIC, f'dimming = "filtered"; {FAST}')), "pwm EN high=10us low=40us; wait 5ms")
    do(
        board,
        "set EN 1; wait 199999ns; expect LED1 4mA; wait 1ns; expect LED1 20mA; set EN 0; expect LED1 0A",
    )
    do(
        board,
        "pulse EN 9 low=40us high=10us; set EN 0; wait 200us; expect LED1 0A; expect state on; expect clean",
    )


@pytest.mark.parametrize(("corner", "off"), [("min", 1_000_000), ("typ", 2_000_000), ("max", 2_500_000)])
def test_a_long_low_switches_it_off_and_the_next_start_is_soft(chip, corner, off):
    board = do(Engine(chip(GENERIC, FAST, corner=corner, accuracy="0.1%")), "set EN 1; wait 200ms")
    do(board, f"pulse EN 1 low={off - 1}ns; expect LED1 20mA ±1%; expect event off count 0; wait 200ms")
    do(
        board,
        f"pulse EN 1 low={off}ns high=500us; expect event off count 1; expect LED1 10mA ±1%; expect clean",
    )


@pytest.mark.parametrize(
    ("legal", "illegal", "rule"),
    [
        ("high=50ns low=50us", "high=49ns low=50us", "t_hi.min"),
        ("high=50us low=100ns", "high=50us low=99ns", "t_lo.min"),
        ("high=5us low=5us", "high=5us low=4999ns", "en.period_min"),
        ("high=100us low=100us", "high=100us low=100001ns", "en.period_max"),
        (
            "high=100ms low=100ns",
            "high=5ms low=5ms",
            "en.period_max",
        ),  # blinking; and a restart in every period
    ],
)
def test_its_rules_at_every_corner(chip, legal, illegal, rule):
    for corner in CORNERS:
        board = chip(GENERIC, f'{FAST}; t_lo_min = "100ns"', **dict([corner.split("=")]))
        for widths, rules in ((legal, set()), (illegal, {rule})):
            assert broken(do(Engine(board), f"pulse EN 9 {widths}")).keys() == rules


def test_a_few_restarts_are_no_dimming(chip):
    assert broken(do(Engine(chip(GENERIC, FAST)), "pulse EN 5 low=15ms high=15ms")) == {}
    assert broken(do(Engine(chip(GENERIC, FAST)), "pwm EN low=15ms high=15ms; wait 60ms")) == {
        "en.period_max": 1
    }


def test_many_restarts_are_dimming_even_at_an_uneven_period(chip):
    uneven = "pulse EN 1 low=4ms high=1ms; pulse EN 1 low=7ms high=2ms; "
    assert broken(do(Engine(chip(GENERIC, FAST)), uneven * 4 + "wait 1ms")).keys() == {"en.period_max"}


def test_a_high_is_the_first_once_the_supply_has_been_away(chip):
    board = do(Engine(chip(GENERIC, '[figures]; t_first_min = "100us"')), "set EN 1; wait 1ms; set EN 0")
    do(board, "set VIN 0V; wait 1ms; set VIN 5V; wait 1ms; pulse EN 3 low=25us high=25us")
    assert broken(board) == {"t_first.min": 1}


def test_the_shortest_high_and_low_must_fit_into_a_period(chip):
    with pytest.raises(InputError, match=r"t_hi_min \(60 µs\) and t_lo_min \(150 µs\) do not fit"):
        Engine(chip(GENERIC, f'{FAST}; t_hi_min = "60us"; t_lo_min = "150us"'))


@pytest.mark.parametrize(("low", "rules"), [("999999ns", {}), ("1ms", {"t_first.min": 1})])
def test_a_high_is_the_first_if_any_chip_may_have_been_off(chip, low, rules):
    board = Engine(chip(GENERIC, f'{FAST}; t_first_min = "30us"', corner="max"))
    assert broken(do(board, f"set EN 1; wait 1s; pulse EN 1 low={low} high=1us; set EN 0")) == rules


def test_it_starts_when_its_supply_comes_under_a_high_pin():
    run(
        f"{GENERIC} supply=2V logic=1.8V",
        "allow supply.range; set EN 1; expect state lockout; set VIN 5V; wait 1ms; expect LED1 20mA",
    )


@pytest.mark.parametrize("like", [UP, DOWN, BURST, GENERIC])
def test_only_the_first_high_after_off_must_be_long(chip, like):
    board = Engine(chip(like, '[figures]; t_first_min = "30us"', logic="3V"))
    do(board, "allow t_acc; pulse EN 1 high=30us; pulse EN 2 low=10us high=10us; expect clean")
    do(board, "pulse EN 1 low=200ms high=29999ns; set EN 0; expect violation t_first.min count 1")


def test_a_chip_may_miss_a_short_first_high(chip):
    board = Engine(chip(UP, '[figures]; t_first_min = "30us"'))
    do(board, "pulse EN 1 high=29us; pulse EN 1 high=1ms; expect possible_steps 1,2")


@pytest.mark.parametrize("corner", ["min", "max"])
def test_a_waking_that_counts(chip, corner):
    board = Engine(chip(BURST, "counts_waking = true", corner=corner))
    do(
        board,
        "pulse EN 5; wait 1ms; expect step 5; expect possible_steps 5; pulse EN 3; wait 1ms; expect step 3",
    )
    do(board, "pulse EN 1 low=1ms high=1ms; expect step 1; expect possible_steps 1; expect clean")
    do(
        board,
        "pulse EN 1 low=1ms high=200us; pulse EN 1 high=1ms; expect violation t_hi.max; expect possible_steps 1,2",
    )


@pytest.mark.parametrize(("duty", "rules"), [("25%", {"input.level": 1}), ("75%", {})])
def test_a_pwm_that_a_filter_leaves_between_the_thresholds(tmp_path, duty, rules):
    nets = '[nets.HOST]\n[nets.EN]\nfollows = "HOST"\nr = "10k"\nc = "100nF"'
    (tmp_path / "b.toml").write_text(f'[chips.U1]\npart = "{GENERIC}"\n{nets}')
    assert broken(do(Board(tmp_path / "b.toml"), f"pwm HOST freq=20kHz duty={duty}; wait 20ms")) == rules


KINDS = [
    (like, f'converter = "{converter}"; {extra}')
    for like, extra in (
        (UP, "steps = 8"),
        (BURST, ""),
        (BURST, "counts_waking = true"),
        (GENERIC, '[figures]; t_first_min = "500us"'),
        (GENERIC, f'dimming = "filtered"; {FAST}'),
    )
    for converter in ("none", "pump", "boost", "ideal")
]


@pytest.mark.parametrize(("like", "text"), [*KINDS, *((part, "") for part in (*ALL, GENERIC))])
def test_a_controller_reaches_each_level_that_it_declares(chip, like, text):
    options = {"series": 4 if "boost" in text else 1, "supply": "3.6V", "logic": "3V"} if text else {}
    board = chip(like, text, **options)
    (controller,) = Engine(board).controllers
    info, sheet = Engine(board).describe().chips[0], controller.chip.sheet
    table = sheet.tables["currents"].values if "currents" in sheet.tables else range(1, sheet.steps + 1)
    levels = list(controller.levels(controller.pins))
    assert len(levels) >= max(3, controller.steps) and lint(board)
    for level in levels:
        engine = do(
            Engine(board),
            ";".join([*level.lines, f"wait {controller.settle_ns}ns; wait 200ms; expect clean"]),
        )
        number = int(level.name.split()[1].removesuffix("%"))
        share = table[number - 1] / max(table) if controller.steps else number / 100
        wanted = share * info.full_scale * len(info.sinks)
        assert engine.read("light") == pytest.approx(wanted, rel=0.01, abs=0.0004), level.name


def test_generic_pwm_owes_nothing_to_a_datasheet():
    (chip,) = Board("Generic-PWM").link.engine.design.chips
    assert {entry.mark for entry in (*chip.sheet.figures.values(), *chip.sheet.rules.values())} == {"A"}
