"""The STM32 HAL under the kinds of code that CubeMX writes, and under code that uses LL or the registers."""

import pytest
from exec.kit import MS, US, edges, error, main, reasons, run, widths

pytestmark = pytest.mark.slow

TOP = """
#include <stm32f4xx_hal_spi.h>
#include <stm32f4xx_ll_usart.h>
TIM_HandleTypeDef timer;
void HAL_TIM_PWM_MspInit(TIM_HandleTypeDef *which) {
    if (which->Instance == TIM1) __HAL_RCC_TIM1_CLK_ENABLE();
    HAL_NVIC_EnableIRQ(TIM1_BRK_IRQn);
}
void give_pin(uint32_t function) {
    GPIO_InitTypeDef settings = {GPIO_PIN_8, GPIO_MODE_AF_PP, GPIO_NOPULL, GPIO_SPEED_FREQ_LOW, function};
    __HAL_RCC_GPIOA_CLK_ENABLE();
    HAL_GPIO_Init(GPIOA, &settings);
}
void set_up(TIM_TypeDef *instance, uint32_t mode) {
    TIM_OC_InitTypeDef channel = {.OCMode = mode, .Pulse = 250};
    TIM_ClockConfigTypeDef clock = {.ClockSource = TIM_CLOCKSOURCE_INTERNAL};
    TIM_MasterConfigTypeDef master = {.MasterOutputTrigger = TIM_TRGO_RESET};
    timer.Instance = instance; timer.Init.Prescaler = 71; timer.Init.Period = 999;
    if (HAL_TIM_PWM_Init(&timer) || HAL_TIM_ConfigClockSource(&timer, &clock) ||
        HAL_TIMEx_MasterConfigSynchronization(&timer, &master) ||
        HAL_TIM_PWM_ConfigChannel(&timer, &channel, TIM_CHANNEL_1)) Error_Handler();
}
#define START if (HAL_TIM_PWM_Start(&timer, TIM_CHANNEL_1)) { Error_Handler(); }
"""
PWM = "set_up(TIM1, TIM_OCMODE_PWM1); give_pin(GPIO_AF1_TIM1); START"
LL = """
LL_TIM_InitTypeDef base = {.Prescaler = 71, .Autoreload = 999};
LL_TIM_OC_InitTypeDef channel = {.OCMode = LL_TIM_OCMODE_PWM1, .CompareValue = 250};
LL_GPIO_InitTypeDef pin = {.Pin = LL_GPIO_PIN_8, .Mode = LL_GPIO_MODE_ALTERNATE, .Alternate = LL_GPIO_AF_1};
LL_APB2_GRP1_EnableClock(LL_APB2_GRP1_PERIPH_TIM1); LL_AHB1_GRP1_EnableClock(LL_AHB1_GRP1_PERIPH_GPIOA);
LL_TIM_Init(TIM1, &base); LL_TIM_OC_Init(TIM1, LL_TIM_CHANNEL_CH1, &channel); LL_GPIO_Init(GPIOA, &pin);
LL_TIM_CC_EnableChannel(TIM1, LL_TIM_CHANNEL_CH1); LL_TIM_EnableCounter(TIM1);
"""
REGISTERS = """
RCC->AHB1ENR |= RCC_AHB1ENR_GPIOAEN; RCC->APB2ENR |= RCC_APB2ENR_TIM1EN;
GPIOA->AFR[1] |= GPIO_AFRH_AFSEL8_0; GPIOA->MODER |= GPIO_MODER_MODER8_1;
TIM1->PSC = 71; TIM1->ARR = 999; TIM1->CCR1 = 250; TIM1->CCMR1 = 0x68; TIM1->EGR = TIM_EGR_UG;
TIM1->CCER = TIM_CCER_CC1E; TIM1->BDTR = TIM_BDTR_MOE; TIM1->CR1 = TIM_CR1_CEN;
"""


def lit(body, pin="PA8", settle=5 * MS):
    program = main(body, "stm32", top=TOP)
    return run(program, f"PWMDRV={pin}", "BD6150MUV", before=["set PWMPOW 1", "wait 10ms"], settle=settle)


@pytest.mark.parametrize(
    "body", [PWM, LL + "LL_TIM_EnableAllOutputs(TIM1);", REGISTERS], ids=["HAL", "LL", "registers"]
)
def test_pwm_reaches_the_pin(body):
    trial = lit(body)
    assert widths(trial, "PWMDRV")[1:5] == [750 * US, 250 * US] * 2
    assert reasons(trial) == []


@pytest.mark.parametrize(
    "body",
    [LL, PWM.replace("AF1_TIM1", "AF2_TIM1"), PWM.replace("give_pin(GPIO_AF1_TIM1);", "")],
    ids=["no main output", "another function", "no function"],
)
def test_pwm_that_does_not_reach_the_pin(body):
    assert edges(lit(body), "PWMDRV") == []


@pytest.mark.parametrize(
    ("body", "is_doubted"),
    [
        ("START", True),
        ("START give_pin(GPIO_AF1_TIM1);", False),
        ("START HAL_Delay(1); give_pin(GPIO_AF1_TIM1);", True),
        ("give_pin(GPIO_AF1_TIM1); START HAL_GPIO_DeInit(GPIOA, GPIO_PIN_8);", True),
    ],
    ids=["never", "just after", "late", "taken away"],
)
def test_a_channel_that_is_mapped_by_name_needs_a_pin(body, is_doubted):
    trial = lit("set_up(TIM1, TIM_OCMODE_PWM1);" + body, "TIM1_CH1")
    assert ("host.no_pin" in " ".join(reasons(trial))) == is_doubted


def test_one_pulse_mode():
    body = "set_up(TIM1, TIM_OCMODE_PWM2); HAL_TIM_OnePulse_Init(&timer, TIM_OPMODE_SINGLE);"
    assert widths(lit(body + "give_pin(GPIO_AF1_TIM1); START"), "PWMDRV") == [750 * US]


def test_a_prescaler_waits_for_the_next_update():
    found = widths(lit(PWM + " __HAL_TIM_SET_PRESCALER(&timer, 143);"), "PWMDRV")
    assert found[:4] == [n * US for n in (250, 750, 500, 1500)]


def test_a_counter_that_is_past_a_new_top_runs_on_to_65536():
    trial = lit(PWM + " ledtwin_delay(800000); __HAL_TIM_SET_AUTORELOAD(&timer, 499);", settle=70 * MS)
    assert widths(trial, "PWMDRV")[:4] == [n * US for n in (250, 65_536 - 250, 250, 250)]


def test_a_timer_or_a_port_with_no_clock_fails():
    assert "TIM3 was used while its clock was off" in "".join(
        reasons(lit("set_up(TIM3, TIM_OCMODE_PWM1); START", "TIM3_CH1"))
    )
    assert "GPIOA was used while its clock was off" in "".join(
        reasons(lit("HAL_Init(); GPIOA->MODER |= 1 << 16;"))
    )


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (PWM + " START", "Error_Handler"),
        (PWM + " TIM1->SMCR = TIM_SLAVEMODE_GATED;", "TIM1's slave mode"),
        (PWM + " HAL_TIM_PWM_Start_DMA(&timer, 0, NULL, 0);", "HAL_TIM_PWM_Start_DMA"),
    ],
    ids=["started twice", "slave mode", "DMA"],
)
def test_what_is_refused_or_not_modelled_ends_the_run(body, cause):
    assert cause in error(lit(body))
