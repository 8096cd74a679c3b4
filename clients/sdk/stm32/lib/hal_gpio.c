/* The calls of HAL_GPIO and LL_GPIO. */
#include <string.h>

#include "exti.h"
#include "ports.h"

enum { KEEP = 0xFF, EXTI_MODES = 0x30000, EXTI_INTERRUPT = 0x10000 };

/* One call for each pin. A setting of KEEP stays as it is. */
static void configure_pins(int port, uint32_t pins, uint32_t mode, uint32_t open_drain, uint32_t pull, uint32_t function) {
    for (int pin = 0; pin < 16; pin++) {
        if (!(pins >> pin & 1)) continue;
        ledtwin_pay_for_pins(port, 1U << pin);
        struct pin_settings settings = ledtwin_pin_settings(port, pin);
        if (mode != KEEP) settings.mode = mode;
        if (open_drain != KEEP) settings.open_drain = open_drain;
        if (pull != KEEP) settings.pull = pull;
        if (function != KEEP) settings.function = function;
        if (pull != KEEP && pull && settings.mode == MODE_INPUT && ledtwin_stm32_is("F1"))
            ledtwin_choose_f1_pull(port, pin, pull == GPIO_PULLUP);
        ledtwin_configure_pin(port, pin, settings);
    }
}

/* As in ST's, a pin that becomes an output keeps its EXTI line. */
void HAL_GPIO_Init(GPIO_TypeDef *words, const GPIO_InitTypeDef *settings) {
    int port = ledtwin_port_number(words);
    uint32_t mode = settings->Mode & 3;
    if (settings->Mode & ~UINT32_C(0x330013) || (mode != MODE_ANALOG && settings->Pull > GPIO_PULLDOWN))
        ledtwin_fail("HAL_GPIO_Init was given a Mode or a Pull that does not exist; is its struct initialised?");
    configure_pins(port, settings->Pin, mode, settings->Mode >> 4 & 1, mode == MODE_ANALOG ? (uint32_t)KEEP : settings->Pull,
                   mode == MODE_FUNCTION ? settings->Alternate & 15 : (uint32_t)KEEP);
    if (settings->Mode & EXTI_MODES) {
        ledtwin_exti_choose(port, settings->Pin);
        ledtwin_exti_arm(settings->Pin, (settings->Mode & EXTI_INTERRUPT) != 0, settings->Mode >> 20);
    }
}

void HAL_GPIO_DeInit(GPIO_TypeDef *words, uint32_t pins) {
    int port = ledtwin_port_number(words);
    for (int pin = 0; pin < 16; pin++)
        if (pins >> pin & 1 && ledtwin_exti_port(pin) == port) ledtwin_exti_arm(1U << pin, 0, 0);
    configure_pins(port, pins, ledtwin_mode_at_reset(), 0, GPIO_NOPULL, 0);
}

void HAL_GPIO_WritePin(GPIO_TypeDef *words, uint16_t pins, GPIO_PinState level) {
    ledtwin_write_pins(ledtwin_port_number(words), pins, level != GPIO_PIN_RESET ? pins : 0);
}

void HAL_GPIO_TogglePin(GPIO_TypeDef *words, uint16_t pins) {
    int port = ledtwin_port_number(words);
    ledtwin_write_pins(port, pins, ~words->odr[0]);
}

GPIO_PinState HAL_GPIO_ReadPin(const GPIO_TypeDef *words, uint16_t pins) {
    return ledtwin_read_pins(ledtwin_port_number(words), pins) ? GPIO_PIN_SET : GPIO_PIN_RESET;
}

uint32_t LL_GPIO_IsInputPinSet(const GPIO_TypeDef *words, uint32_t pins) {
    return ledtwin_read_pins(ledtwin_port_number(words), pins) == pins;
}

HAL_StatusTypeDef HAL_GPIO_LockPin(GPIO_TypeDef *words, uint16_t pins) {
    int port = ledtwin_port_number(words);
    ledtwin_charge();
    ledtwin_lock_pins(port, pins);
    return HAL_OK;
}

static uint32_t ll_mode(uint32_t mode) { return mode == LL_GPIO_MODE_FLOATING ? (uint32_t)MODE_INPUT : mode; }

int LL_GPIO_Init(GPIO_TypeDef *words, const LL_GPIO_InitTypeDef *settings) {
    uint32_t mode = ll_mode(settings->Mode), pull = settings->Mode == LL_GPIO_MODE_FLOATING ? 0 : settings->Pull;
    int drives = mode == MODE_OUTPUT || mode == MODE_FUNCTION;
    configure_pins(ledtwin_port_number(words), settings->Pin, mode, drives ? settings->OutputType : (uint32_t)KEEP, pull,
                   mode == MODE_FUNCTION ? settings->Alternate : (uint32_t)KEEP);
    return SUCCESS;
}

void LL_GPIO_StructInit(LL_GPIO_InitTypeDef *settings) {
    memset(settings, 0, sizeof *settings);
    settings->Pin = LL_GPIO_PIN_ALL;
    settings->Mode = ledtwin_stm32_is("F1") ? LL_GPIO_MODE_FLOATING : LL_GPIO_MODE_ANALOG;
}

void LL_GPIO_SetPinMode(GPIO_TypeDef *words, uint32_t pins, uint32_t mode) {
    configure_pins(ledtwin_port_number(words), pins, ll_mode(mode), KEEP, mode == LL_GPIO_MODE_FLOATING ? 0 : KEEP, KEEP);
}

void LL_GPIO_SetPinOutputType(GPIO_TypeDef *words, uint32_t pins, uint32_t type) {
    configure_pins(ledtwin_port_number(words), pins, KEEP, type, KEEP, KEEP);
}

void LL_GPIO_SetPinPull(GPIO_TypeDef *words, uint32_t pins, uint32_t pull) {
    configure_pins(ledtwin_port_number(words), pins, KEEP, KEEP, pull, KEEP);
}

void LL_GPIO_SetAFPin_0_7(GPIO_TypeDef *words, uint32_t pins, uint32_t function) {
    configure_pins(ledtwin_port_number(words), pins, KEEP, KEEP, KEEP, function);
}
