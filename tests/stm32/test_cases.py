"""Whole programs that an STM32 treats otherwise than a kind stand-in would."""

from pathlib import Path

import building
import pytest
from exec.kit import MS, US, edges, error, reasons, run, widths

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
BOOST = {"board": "BD6150MUV", "pins": "PWMPOW=PA5,PWMDRV=TIM3_CH1"}


def link(*sources, flags=()):
    return building.program(*sources, hal="stm32", language="gnu", flags=flags)


def case(name):
    return link(HERE / "cases" / f"stm_{name}.c", flags=["-Wno-unused-function"])


def rules(trial):
    return {each.rule for each in trial.runs[0].violations}


def test_a_second_start_is_an_error():
    assert "Error_Handler" in error(run(case("start_twice"), **BOOST))


def test_a_port_without_its_clock_is_an_error():
    assert rules(run(case("no_clock"), "EN=PA5")) == {"host.clock_off"}


def test_an_f1s_tim2_has_16_bits():
    assert "TIM2 has 16 bits" in error(run(case("f1_tim2"), "PWMPOW=PA5,PWMDRV=TIM2_CH1", "BD6150MUV"))


def test_a_prescaler_waits_for_an_update():
    trial = run(case("psc"), "EN=PA5", "BD82103GWL")
    assert widths(trial)[0] == pytest.approx(1200 * US / 72, abs=200)
    assert "t_acc" in " ".join(rules(trial))


def test_a_counter_can_miss_its_top():
    trial = run(case("arr_wrap"), "PWMPOW=PA5,PWMDRV=TIM3_CH2", "BD6150MUV")
    assert max(widths(trial, "PWMDRV")) == (65_536 - 400) * US


def test_configuring_a_channel_again_leaves_it_on():
    trial = run(case("reconfig"), after=["expect PWMDRV 1"], **BOOST)
    assert not trial.runs[0].failures
    assert set(widths(trial, "PWMDRV")) == {250 * US, 750 * US}


def test_a_stop_makes_no_pulse_of_width_0():
    trial = run(case("stop_zero"), **BOOST)
    assert len(edges(trial, "PWMDRV")) > 20
    assert all(each.measured != 0 for each in trial.runs[0].violations if each.pin == "PWMDRV")


def test_a_projects_own_headers_may_have_our_names(tmp_path):
    (tmp_path / "stm32_hal.h").write_text('#include "stm32l0xx_hal.h"\n')
    (tmp_path / "time.h").write_text("void project_time_init(void);\n")
    (tmp_path / "own.c").write_text('#include "stm32_hal.h"\nint main(void) { HAL_Delay(1); return !TIM22; }')
    assert run(link(f"-I{tmp_path}", tmp_path / "own.c", flags=["-Wno-address"]), "EN=PA5").errors == ()


def test_a_cubemx_project_answers_failflag_in_its_interrupt():
    program = link(*sorted(HERE.glob("cube/*.c")))
    pins = "PWMPOW=PA5,PWMDRV=PA6,FAILFLAG=PB5"
    trial = run(program, pins, "BD6150MUV", span=50 * MS, at=((10 * MS, "fault open LED1"),))
    flag = trial.runs[0].waveforms["FAILFLAG"]
    fell = flag.times[list(flag.values).index(0, 1)]
    assert fell >= 10 * MS
    assert 0 < edges(trial, "PWMPOW")[1] - fell < US
    assert set(widths(trial, "PWMDRV")) == {500 * US}
    assert not [reason for reason in reasons(trial) if "host." in reason or "FAILFLAG" in reason]
