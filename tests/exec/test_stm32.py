"""The STM32 HAL. A call takes 40 ns, and the clock is 72 MHz."""

import pytest
from exec.kit import MS, US, edges, error, main, run, widths

pytestmark = pytest.mark.slow

TOP = """
GPIO_TypeDef *const port = GPIOA;
TIM_HandleTypeDef timer;
void output(uint32_t pins) {
    GPIO_InitTypeDef settings = {pins, GPIO_MODE_OUTPUT_PP, GPIO_NOPULL, GPIO_SPEED_FREQ_LOW, 0};
    HAL_GPIO_Init(port, &settings);
}
void microsecond_timer(uint32_t period) {
    timer.Instance = TIM3;
    timer.Init.Prescaler = 71;
    timer.Init.Period = period - 1;
    HAL_TIM_PWM_Init(&timer);
}
void start_pwm(uint32_t polarity) {
    TIM_OC_InitTypeDef channel = {TIM_OCMODE_PWM1, 250, polarity, 0, 0, 0, 0};
    microsecond_timer(1000);
    HAL_TIM_PWM_ConfigChannel(&timer, &channel, TIM_CHANNEL_2);
    HAL_TIM_PWM_Start(&timer, TIM_CHANNEL_2);
}
#define WRITE(level) HAL_GPIO_WritePin(port, GPIO_PIN_5, level ? GPIO_PIN_SET : GPIO_PIN_RESET);
"""
PWM = {"board": "BD6150MUV", "pins": "PWMDRV=TIM3_CH2"}


def stm32(body, language="c"):
    return main(f"output(GPIO_PIN_5);\n{body}", "stm32", language, TOP)


@pytest.mark.parametrize("language", ["c", "c++"])
def test_calls_and_registers_reach_the_pin_in_order(language):
    body = """WRITE(1) port->BSRR = GPIO_PIN_5 << 16; port->BSRR = GPIO_PIN_5; port->BRR = GPIO_PIN_5;
              HAL_GPIO_TogglePin(port, GPIO_PIN_5); GPIOA->ODR &= ~GPIO_PIN_5; port->BSRR = 0x00200020;"""
    assert edges(run(stm32(body, language), "EN=PA5")) == list(range(80, 321, 40))


def test_pins_of_one_write_change_together():
    program = stm32(
        "output(GPIO_PIN_6); HAL_GPIO_WritePin(port, GPIO_PIN_5 | GPIO_PIN_6, GPIO_PIN_SET); WRITE(0)"
    )
    trial = run(program, "PWMPOW=PA5,FSEL=PA6", "BD6150MUV")
    assert (edges(trial, "PWMPOW"), edges(trial, "FSEL")) == ([120, 160], [120])


def test_reading_a_pin(capfd):
    program = stm32("""
        GPIO_InitTypeDef flag = {.Pin = GPIO_PIN_1, .Mode = GPIO_MODE_INPUT};
        HAL_GPIO_Init(GPIOB, &flag); WRITE(1)
        printf("%d ", HAL_GPIO_ReadPin(GPIOB, GPIO_PIN_1)); printf("%u ", GPIOB->IDR); printf("%u", port->IDR);""")
    assert run(program, "FSEL=PA5,FAILFLAG=PB1", "BD6150MUV").errors == ()
    assert capfd.readouterr().out == "1 2 32"


def test_hal_delay_adds_a_tick():
    assert edges(run(stm32("HAL_Delay(0); WRITE(1) HAL_Delay(2); WRITE(0)"), "EN=PA5")) == [
        MS + 40,
        4 * MS + 40,
    ]


def test_nops_take_a_cycle_each():
    assert widths(run(stm32("WRITE(1) for (int i = 0; i < 72; i++) __NOP(); WRITE(0)"), "EN=PA5")) == [1040]


@pytest.mark.parametrize(
    ("delay", "least"),
    [
        ("CoreDebug->DEMCR |= 1 << 24; DWT->CTRL |= 1; DWT->CYCCNT = 0; while (DWT->CYCCNT < 720) {}", 9986),
        ("__HAL_TIM_SET_COUNTER(&timer, 0); while (__HAL_TIM_GET_COUNTER(&timer) < 10) {}", 9000),
        ("uint32_t began = SysTick->VAL; while (began - SysTick->VAL < 720) {}", 9986),
    ],
    ids=["DWT", "timer", "SysTick"],
)  # fmt: skip
def test_a_busy_wait_on_a_counter(delay, least):
    """Each waits 10 µs, less the part of a count that had gone, and a few calls more."""
    program = stm32(
        f"microsecond_timer(65536); HAL_TIM_Base_Start(&timer); ledtwin_delay(55555); WRITE(1) {delay} WRITE(0)"
    )
    (width,) = widths(run(program, "EN=PA5"))
    assert least <= width <= 10 * US + 4 * 40


def test_the_cycle_counter_stands_until_it_is_enabled():
    assert edges(run(stm32("while (DWT->CYCCNT < 720) {} WRITE(1)"), "EN=PA5", span=MS)) == []


def test_timer_pwm_takes_a_new_compare_at_its_next_period():
    program = stm32("""start_pwm(TIM_OCPOLARITY_HIGH); __HAL_TIM_SET_COMPARE(&timer, TIM_CHANNEL_2, 100);
                       ledtwin_delay(1500000); TIM3->CCR2 = 600; ledtwin_delay(1400000);
                       HAL_TIM_PWM_Stop(&timer, TIM_CHANNEL_2);""")
    assert widths(run(program, settle=5 * MS, **PWM), "PWMDRV") == [n * US for n in (250, 750, 100, 900, 600)]
    inverted = run(stm32("start_pwm(TIM_OCPOLARITY_LOW);"), settle=MS, **PWM)
    assert widths(inverted, "PWMDRV") == [750 * US, 250 * US]


def test_primask_keeps_a_stall_out():
    program = stm32(
        "uint32_t mask = __get_PRIMASK(); __disable_irq(); WRITE(1) WRITE(0) __set_PRIMASK(mask); WRITE(1)"
    )
    assert run(program, "EN=PA5").stall_points == 3


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("__disable_irq(); HAL_Delay(1);", "never returns"),
        ("HAL_TIM_Base_Start(&timer);", "has no Instance"),
        (
            "microsecond_timer(10); HAL_TIM_PWM_Start(&timer, TIM_CHANNEL_1);",
            "before HAL_TIM_PWM_ConfigChannel",
        ),
        ("microsecond_timer(70000);", "TIM3 has 16 bits"),
    ],
)
def test_misuse_ends_the_run(body, cause):
    assert cause in error(run(stm32(body), "EN=PA5"))
