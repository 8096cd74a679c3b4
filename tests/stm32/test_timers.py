"""Timers, the tick, and what is not modelled. Expected values are from RM0090 and ST's HAL."""

import pytest
from exec.kit import MS, US, edges, error, reasons, run, widths

from ledtwin.clients.sdk import build

pytestmark = pytest.mark.slow

ROUTE = "pin(GPIOA, GPIO_PIN_6, GPIO_MODE_AF_PP, GPIO_NOPULL, GPIO_AF2_TIM3);"
LL = """LL_TIM_InitTypeDef base = {.Prescaler = 71, .Autoreload = 99};
        LL_TIM_OC_InitTypeDef output = {.OCMode = LL_TIM_OCMODE_PWM1, .CompareValue = 25};
        LL_APB2_GRP1_EnableClock(LL_APB2_GRP1_PERIPH_TIM1); LL_TIM_Init(TIM1, &base);
        LL_TIM_OC_EnablePreload(TIM1, LL_TIM_CHANNEL_CH1); LL_TIM_OC_Init(TIM1, LL_TIM_CHANNEL_CH1, &output);
        LL_TIM_GenerateEvent_UPDATE(TIM1); LL_TIM_CC_EnableChannel(TIM1, LL_TIM_CHANNEL_CH1);
        LL_TIM_EnableCounter(TIM1);"""
REGISTERS = """RCC->APB1ENR |= RCC_APB1ENR_TIM3EN; TIM3->PSC = 71; TIM3->ARR = 99; TIM3->CCR1 = 25;
               TIM3->CCMR1 = TIM_CCMR1_OC1M_1 | TIM_CCMR1_OC1M_2; TIM3->EGR = TIM_EGR_UG;
               TIM3->CCER |= TIM_CCER_CC1E; TIM3->CR1 |= TIM_CR1_CEN;"""
UPDATES = """void TIM3_IRQHandler(void) { HAL_TIM_IRQHandler(&tim); }
             void HAL_TIM_PeriodElapsedCallback(TIM_HandleTypeDef *handle) { UNUSED(handle); %s }"""


@pytest.mark.parametrize(
    ("pin", "body", "high", "low"),
    [
        ("TIM3_CH1", REGISTERS, 25, 75),
        ("PA6", ROUTE + "PWM(3)", 25, 75),
        ("PA6", "PWM(3)" + ROUTE, 25, 75),
        ("TIM1_CH1", LL + "LL_TIM_EnableAllOutputs(TIM1);", 25, 75),
        ("TIM1_CH1N", "PWM(1) HAL_TIMEx_PWMN_Start(&tim, TIM_CHANNEL_1);", 75, 25),
        ("TIM1_CH1N", "TIMER(1, 100) channel(TIM_OCMODE_PWM1, 25); HAL_TIMEx_PWMN_Start(&tim, 0);", 25, 75),
        ("TIM3_CH1", "tim.Init.CounterMode = TIM_COUNTERMODE_DOWN; PWM(3)", 26, 74),
        ("TIM3_CH1", "tim.Init.CounterMode = TIM_COUNTERMODE_CENTERALIGNED1; PWM(3)", 50, 148),
        ("TIM3_CH1", "TIMER(3, 100) channel(TIM_OCMODE_TOGGLE, 25); HAL_TIM_OC_Start(&tim, 0);", 100, 100),
        ("TIM3_CH1", "PWM(3) __HAL_TIM_SET_COMPARE(&tim, 1, 50);", 25, 75),
    ],
    ids=["registers", "on its pin", "pin last", "LL", "complement", "complement alone", "down", "centred",
         "toggle", "a plain 1 is channel 4"],
)  # fmt: skip
def test_pwm(stm32, pin, body, high, low):
    trial = run(stm32(body + "US(1000)"), f"EN={pin}")
    assert widths(trial)[2:4] == [high * US, low * US]
    assert not [reason for reason in reasons(trial) if "host." in reason and "host.no_pin" not in reason]


@pytest.mark.parametrize(
    ("pin", "body"),
    [("TIM1_CH1", LL), ("PA6", "PWM(3)"), ("PA6", ROUTE.replace("AF2_TIM3", "AF9_TIM13") + "PWM(3)")],
    ids=["no main output enable", "no alternate function", "another timer's"],
)
def test_an_output_that_does_not_reach_its_pin(stm32, pin, body):
    assert edges(run(stm32(body + "US(1000)"), f"EN={pin}")) == []


@pytest.mark.parametrize(
    ("number", "remap", "has_pin"),
    [(6, "DISABLE", False), (5, "DISABLE", False), (5, "PARTIAL", True), (5, "ENABLE", False)],
)
def test_an_f1s_remapping_decides_the_pin_of_a_channel(stm32, number, remap, has_pin):
    """TIM3_CH2 is on PA7, on PB5 when partly remapped, and on PC7 when fully."""
    body = f"""pin(GPIOB, GPIO_PIN_{number}, GPIO_MODE_AF_PP, 0, 0);
               __HAL_RCC_AFIO_CLK_ENABLE(); __HAL_AFIO_REMAP_TIM3_{remap}();
               TIMER(3, 100) TIM3->CCR2 = 25; TIM3->CCMR1 = 0x6000; HAL_TIM_PWM_Start(&tim, TIM_CHANNEL_2); US(500)"""
    trial = run(stm32(body, family="f1"), "EN=TIM3_CH2")
    assert ("host.no_pin" not in " ".join(reasons(trial))) == has_pin
    on_pin = run(stm32(body, family="f1"), f"EN=PB{number}")
    assert edges(on_pin) == (edges(trial) if has_pin else [])


def test_a_pin_goes_from_its_timer_to_its_latch(stm32):
    body = """HAL_GPIO_WritePin(GPIOA, GPIO_PIN_6, GPIO_PIN_SET); US(250)
              pin(GPIOA, GPIO_PIN_6, GPIO_MODE_OUTPUT_PP, 0, 0); US(1000)"""
    assert len(edges(run(stm32(ROUTE + "PWM(3)" + body), "EN=PA6"))) == 7


def test_a_stopped_channel_leaves_its_pin_to_the_pull(stm32):
    body = ROUTE.replace("NOPULL", "PULLUP") + "PWM(3) US(50) HAL_TIM_PWM_Stop(&tim, TIM_CHANNEL_1); US(500)"
    assert widths(run(stm32(body), "EN=PA6"))[1:] == [25 * US + 40]


def test_one_pulse_mode_with_a_repetition_count(stm32):
    body = """tim.Init.RepetitionCounter = 2; TIMER(1, 30) channel(TIM_OCMODE_PWM2, 20);
              HAL_TIM_OnePulse_Init(&tim, TIM_OPMODE_SINGLE); HAL_TIM_OnePulse_Start(&tim, TIM_CHANNEL_1);
              US(1000) __HAL_TIM_ENABLE(&tim); while (TIM1->CR1 & TIM_CR1_CEN) {} US(500)"""
    trial = run(stm32(body), "EN=TIM1_CH1")
    assert edges(trial)[0] > 1020 * US
    assert widths(trial) == [n * US for n in (10, 20, 10, 20, 10)]


def test_update_interrupts_keep_the_period(stm32):
    top = UPDATES % "HAL_GPIO_TogglePin(GPIOA, GPIO_PIN_5);"
    body = """OUTPUT TIMER(3, 100) HAL_NVIC_EnableIRQ(TIM3_IRQn); HAL_TIM_Base_Start_IT(&tim);
              US(450) HAL_TIM_Base_Stop_IT(&tim); US(500)"""
    assert widths(run(stm32(body, top), "EN=PA5")) == [100 * US] * 3


def test_a_handler_stretches_a_pulse_unless_it_is_masked(stm32):
    body = """OUTPUT TIMER(3, 1000) HAL_NVIC_EnableIRQ(TIM3_IRQn); HAL_TIM_Base_Start_IT(&tim);
              US(995) WRITE(1) US(10) WRITE(0) US(690) __disable_irq(); WRITE(1) US(10) WRITE(0) __enable_irq();"""
    stretched, _, masked = widths(run(stm32(body, UPDATES % "US(300)"), "EN=PA5"))
    assert (stretched, masked) == pytest.approx((310 * US, 10 * US), abs=500)


def test_polling_the_update_flag(stm32):
    body = """OUTPUT TIMER(3, 100) HAL_TIM_Base_Start(&tim); WRITE(1)
              for (int i = 0; i < 3; i++) { while (!(TIM3->SR & TIM_SR_UIF)) {} TIM3->SR &= ~TIM_SR_UIF; } WRITE(0)"""
    assert widths(run(stm32(body), "EN=PA5")) == pytest.approx([300 * US], abs=200)


def test_systick_calls_its_handler(stm32):
    top = "void SysTick_Handler(void) { HAL_IncTick(); HAL_GPIO_TogglePin(GPIOA, GPIO_PIN_5); }"
    assert widths(run(stm32("HAL_Init(); OUTPUT HAL_Delay(3);", top), "EN=PA5"))[:2] == [MS, MS]


@pytest.mark.parametrize(("wait", "passes"), [("HAL_Delay(1);", True), ("osDelay(1);", False)])
def test_a_tick_may_be_nearly_over(stm32, wait, passes):
    """BD82103GWL needs 1 ms between its first rise and its first pulse."""
    program = stm32(
        f"OUTPUT HAL_Delay(1); WRITE(1) {wait} US(50) WRITE(0) US(5) WRITE(1)", "#include <cmsis_os.h>"
    )
    assert ("t_acc" not in " ".join(reasons(run(program, "EN=PA5", "BD82103GWL")))) == passes


def test_a_log_line_takes_its_time(stm32):
    body = """UART_HandleTypeDef uart = {.Init.BaudRate = 100000};
              OUTPUT WRITE(1) HAL_UART_Transmit(&uart, (const uint8_t *)"low\\n", 4, 10); WRITE(0)"""
    assert widths(run(stm32(body), "EN=PA5")) == pytest.approx([400 * US], abs=100)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("TIMER(6, 100) channel(TIM_OCMODE_PWM1, 1);", "TIM6 has no CH1"),
        ("PWM(3) HAL_TIMEx_PWMN_Start(&tim, TIM_CHANNEL_1);", "TIM3 has no CH1N"),
        ("TIMER(3, 100) HAL_TIM_PWM_Start(&tim, 1);", "none of TIM_CHANNEL_1"),
        (
            "TIMER(3, 100) HAL_TIM_Base_Start(&tim); if (HAL_TIM_Base_Start(&tim)) Error_Handler();",
            "Error_Handler",
        ),
        ("TIMER(3, 100) TIM3->SMCR = TIM_SLAVEMODE_GATED; US(1)", "TIM3's slave mode"),
        ("PWM(1) TIM1->BDTR |= 9; HAL_TIMEx_PWMN_Start(&tim, TIM_CHANNEL_1);", "TIM1's dead time"),
        ("TIMER(3, 100) HAL_TIM_PWM_Start_DMA(&tim, TIM_CHANNEL_1, NULL, 0);", "HAL_TIM_PWM_Start_DMA"),
        ("HAL_SuspendTick(); HAL_Delay(1);", "after HAL_SuspendTick"),
        ("SysTick_Config(72);", "another rate"),
    ],
)
def test_what_is_refused_or_not_modelled_ends_the_run(stm32, body, cause):
    assert cause in error(run(stm32(body), "EN=TIM1_CH1"))


def test_each_family_has_the_same_headers_and_they_compile(stm32):
    folder = build.ROOT / "stm32" / "include"
    names = sorted(path.name for path in folder.glob("*.h"))
    kinds = {name.removeprefix("stm32f4") for name in names if name.startswith("stm32f4")}
    families = {name[:7] for name in names if name[7:9] == "xx"}
    assert {family + kind for family in families for kind in kinds} == {
        name for name in names if "xx" in name
    }
    assert run(stm32("__NOP();", "".join(f"#include <{name}>\n" for name in names)), "EN=PA5").errors == ()
