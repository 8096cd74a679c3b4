/* Level 0 takes the pin from the timer and leaves it to a latch that is high, which is full light. */
#include "stm32f4xx_hal.h"

static TIM_HandleTypeDef timer = {.Instance = TIM3, .Init = {.Prescaler = 71, .Period = 999}};

static void set_pin(uint32_t pin, uint32_t mode) {
    GPIO_InitTypeDef settings = {.Pin = pin, .Mode = mode, .Alternate = GPIO_AF2_TIM3};
    HAL_GPIO_Init(GPIOA, &settings);
}

static void light_init(void) {
    TIM_OC_InitTypeDef channel = {.OCMode = TIM_OCMODE_PWM1};
    __HAL_RCC_GPIOA_CLK_ENABLE();
    __HAL_RCC_TIM3_CLK_ENABLE();
    HAL_TIM_PWM_Init(&timer);
    HAL_TIM_PWM_ConfigChannel(&timer, &channel, TIM_CHANNEL_1);
    HAL_TIM_PWM_Start(&timer, TIM_CHANNEL_1);
    set_pin(GPIO_PIN_6, GPIO_MODE_AF_PP);
    set_pin(GPIO_PIN_5, GPIO_MODE_OUTPUT_PP);
    HAL_GPIO_WritePin(GPIOA, GPIO_PIN_5 | GPIO_PIN_6, GPIO_PIN_SET);
    HAL_Delay(2);
}

static void light_set(int level) {
    __HAL_TIM_SET_COMPARE(&timer, TIM_CHANNEL_1, level * 200);
    if (!FIXED) set_pin(GPIO_PIN_6, level ? GPIO_MODE_AF_PP : GPIO_MODE_OUTPUT_PP);
}
