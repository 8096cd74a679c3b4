"""Whole ESP-IDF programs, each with a fault that a kinder stand-in would pass. Their first lines say which."""

import pytest
from exec.esp_kit import HERE, rules
from exec.kit import MS, build, ending, error, reasons, run

pytestmark = pytest.mark.slow

PUMP = {"board": "BD6150MUV", "pins": "PWMPOW=4,PWMDRV=5"}


def program(name, top=""):
    return build(top + (HERE / f"apps/{name}.c").read_text(), "esp-idf")


def test_gpio_reset_pin_turns_the_pull_up_on():
    trial = run(program("reset_pin_init"), before=["allow t_lo.min"])
    assert (ending(trial).step, reasons(trial)) == (47, [])


def test_a_delay_of_one_tick_may_take_almost_nothing():
    assert "pwmdrv.after_pwmpow" in rules(run(program("tick_phase"), **PUMP))


def test_a_log_line_stretches_a_low():
    assert ending(run(program("log_in_low"))).step != 48


def test_a_log_line_in_a_critical_section_aborts():
    assert "ESP_LOGx was called in a critical section" in error(run(program("log_critical")))


def test_a_divider_out_of_range_is_refused():
    assert "ESP_FAIL from ledc_timer_config" in error(run(program("ledc_low"), **PUMP))


@pytest.mark.parametrize(("guarded", "broken"), [(0, {"t_lo.max"}), (1, set())])
def test_a_higher_task_stretches_a_low_outside_a_critical_section(guarded, broken):
    trial = run(program("two_tasks", f"#define GUARDED {guarded}\n"), board="BD1601MUV", span=200 * MS)
    assert rules(trial) == broken
    assert not guarded or ending(trial).step == 60
