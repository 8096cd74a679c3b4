"""The STM32 HAL's EXTI lines, timer interrupts and NVIC. A call takes 40 ns, and the clock is 72 MHz."""

import pytest
from exec.kit import MS, US, edges, error, main, reasons, run, widths

pytestmark = pytest.mark.slow

TOP = """
TIM_HandleTypeDef timer;
#define WRITE(level) HAL_GPIO_WritePin(GPIOA, GPIO_PIN_5, level ? GPIO_PIN_SET : GPIO_PIN_RESET);
void set_up(GPIO_TypeDef *port, uint32_t pins, uint32_t mode) {
    GPIO_InitTypeDef settings = {pins, mode, GPIO_NOPULL, GPIO_SPEED_FREQ_LOW, 0};
    __HAL_RCC_GPIOA_CLK_ENABLE(); __HAL_RCC_GPIOB_CLK_ENABLE();
    HAL_GPIO_Init(port, &settings);
}
void interrupt_every(uint32_t us) {
    __HAL_RCC_TIM3_CLK_ENABLE();
    timer.Instance = TIM3; timer.Init.Prescaler = 71; timer.Init.Period = us - 1;
    HAL_TIM_Base_Init(&timer); HAL_NVIC_EnableIRQ(TIM3_IRQn); HAL_TIM_Base_Start_IT(&timer);
}
"""
ON_FLAG = """
void EXTI1_IRQHandler(void) { HAL_GPIO_EXTI_IRQHandler(GPIO_PIN_1); }
void HAL_GPIO_EXTI_Callback(uint16_t pins) { if (pins == GPIO_PIN_1) WRITE(0) }
"""
ON_TIMER = """
void TIM3_IRQHandler(void) { HAL_TIM_IRQHandler(&timer); }
void HAL_TIM_PeriodElapsedCallback(TIM_HandleTypeDef *which) { UNUSED(which); %s }
"""
WATCH = "set_up(GPIOB, GPIO_PIN_1, GPIO_MODE_IT_FALLING); HAL_NVIC_EnableIRQ(EXTI1_IRQn);"
LIGHT = "WRITE(1) HAL_Delay(2); HAL_GPIO_WritePin(GPIOA, GPIO_PIN_6, GPIO_PIN_SET);"


def stm32(body, handlers):
    return main(
        f"set_up(GPIOA, GPIO_PIN_5 | GPIO_PIN_6, GPIO_MODE_OUTPUT_PP);\n{body}", "stm32", top=TOP + handlers
    )


def with_fault(body, handlers=ON_FLAG):
    pins = "PWMPOW=PA5,PWMDRV=PA6,FAILFLAG=PB1"
    return run(stm32(body, handlers), pins, "BD6150MUV", at=[(10 * MS, "fault open LED1")])


def flag_fell(trial):
    wave = trial.runs[0].waveforms["FAILFLAG"]
    return wave.times[list(wave.values).index(0, 1)]


def test_a_failflag_interrupt_switches_the_chip_off():
    """Entry takes 12 cycles, which is 167 ns, and the handler makes three calls."""
    trial = with_fault(WATCH + LIGHT + "HAL_Delay(20);")
    assert edges(trial, "PWMPOW")[1] - flag_fell(trial) == 167 + 3 * 40


def test_a_masked_interrupt_waits():
    trial = with_fault(WATCH + LIGHT + "__disable_irq(); LL_mDelay(20); __enable_irq(); HAL_Delay(1);")
    assert flag_fell(trial) < 20 * MS < edges(trial, "PWMPOW")[1] < 25 * MS


@pytest.mark.parametrize(
    "mistake",
    ["HAL_NVIC_DisableIRQ(EXTI1_IRQn);", "set_up(GPIOA, GPIO_PIN_1, GPIO_MODE_IT_FALLING);"],
    ids=["disabled", "another port takes the line"],
)
def test_an_interrupt_that_cannot_come(mistake):
    assert len(edges(with_fault(WATCH + mistake + LIGHT + "HAL_Delay(20);"), "PWMPOW")) == 1


@pytest.mark.parametrize(
    ("handlers", "cause"),
    [
        ("", "there is no EXTI1_IRQHandler"),
        ("void EXTI1_IRQHandler(void) {}", "does not clear its flag"),
        ("void EXTI1_IRQHandler(void) { HAL_Delay(1); }", "in a handler that SysTick does not outrank"),
    ],
)
def test_a_handler_that_would_hang_ends_the_run(handlers, cause):
    assert cause in error(with_fault(WATCH + LIGHT + "HAL_Delay(20);", handlers))


def test_a_timer_interrupts_once_a_period():
    program = stm32(
        "interrupt_every(500); HAL_Delay(2);", ON_TIMER % "HAL_GPIO_TogglePin(GPIOA, GPIO_PIN_5);"
    )
    assert widths(run(program, "EN=PA5"))[:4] == [500 * US] * 4


def test_a_handler_stretches_a_pulse():
    body = "HAL_Delay(1); WRITE(1) ledtwin_delay(5000); interrupt_every(3); WRITE(0) ledtwin_delay(5000); WRITE(1)"
    trial = run(stm32(body, ON_TIMER % "HAL_TIM_Base_Stop_IT(&timer); ledtwin_delay(150000);"), "EN=PA5")
    assert 150 * US < widths(trial)[1] < 156 * US
    assert "t_lo.max" in "".join(reasons(trial))
