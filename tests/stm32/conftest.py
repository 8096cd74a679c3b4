import building
import pytest

TOP = """
#include <stdio.h>
TIM_HandleTypeDef tim;
void pin(GPIO_TypeDef *port, uint32_t pins, uint32_t mode, uint32_t pull, uint32_t function) {
    GPIO_InitTypeDef settings = {pins, mode, pull, GPIO_SPEED_FREQ_LOW, function};
    __HAL_RCC_GPIOA_CLK_ENABLE();
    __HAL_RCC_GPIOB_CLK_ENABLE();
    HAL_GPIO_Init(port, &settings);
}
#define OUTPUT pin(GPIOA, GPIO_PIN_5, GPIO_MODE_OUTPUT_PP, GPIO_NOPULL, 0);
#define WRITE(level) HAL_GPIO_WritePin(GPIOA, GPIO_PIN_5, level ? GPIO_PIN_SET : GPIO_PIN_RESET);
#define TIMER(n, period_us) \\
    __HAL_RCC_TIM##n##_CLK_ENABLE(); \\
    tim.Instance = TIM##n, tim.Init.Prescaler = 71, tim.Init.Period = period_us - 1; \\
    HAL_TIM_Base_Init(&tim);
void channel(uint32_t mode, uint32_t pulse) {
    TIM_OC_InitTypeDef settings = {mode, pulse, 0, 0, 0, 0, 0};
    HAL_TIM_PWM_ConfigChannel(&tim, &settings, TIM_CHANNEL_1);
}
#define PWM(n) TIMER(n, 100) channel(TIM_OCMODE_PWM1, 25); HAL_TIM_PWM_Start(&tim, TIM_CHANNEL_1);
#define US(n) ledtwin_delay((n) * 1000);
"""


@pytest.fixture
def stm32():
    """Builds a program of any family from the body of its `main`."""

    def program(body, top="", family="f4"):
        text = f"#include <stm32{family}xx_hal.h>\n{TOP}{top}\nint main(void) {{\n{body}\n}}\n"
        return building.program(building.source(text), hal="stm32", language="gnu")

    return program
