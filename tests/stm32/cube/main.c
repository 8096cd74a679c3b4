/* Lights the backlight at half, and switches it off when FAILFLAG falls. */
#include "main.h"

SPI_HandleTypeDef hspi1;
static volatile int failed;

void SysTick_Handler(void) { HAL_IncTick(); }

void EXTI9_5_IRQHandler(void) { HAL_GPIO_EXTI_IRQHandler(FLAG_Pin); }

void HAL_GPIO_EXTI_Callback(uint16_t pin) { failed = pin == FLAG_Pin; }


int main(void) {
    HAL_Init();
    MX_GPIO_Init();
    MX_TIM3_Init();
    HAL_Delay(1);
    HAL_GPIO_WritePin(POWER_GPIO_Port, POWER_Pin, GPIO_PIN_SET);
    HAL_Delay(2);
    __HAL_TIM_SET_COMPARE(&htim3, TIM_CHANNEL_1, 500);
    HAL_TIM_PWM_Start(&htim3, TIM_CHANNEL_1);
    while (!failed) {
    }
    HAL_GPIO_WritePin(POWER_GPIO_Port, POWER_Pin, GPIO_PIN_RESET);
    HAL_Delay(2);
    return 0;
}
