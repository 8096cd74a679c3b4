/* The RTC's own control of its pins, but for their holds. It compiles, and is not modelled. */
#ifndef LEDTWIN_ESP_RTC_IO_H
#define LEDTWIN_ESP_RTC_IO_H

#include <driver/gpio.h>

typedef enum {
    RTC_GPIO_MODE_INPUT_ONLY, RTC_GPIO_MODE_OUTPUT_ONLY, RTC_GPIO_MODE_INPUT_OUTPUT, RTC_GPIO_MODE_DISABLED
} rtc_gpio_mode_t;

#define rtc_gpio_is_valid_gpio(pin) LEDTWIN_ESP_HAS_PIN(LEDTWIN_ESP_RTC_PINS, pin)
#define rtc_gpio_hold_en gpio_hold_en
#define rtc_gpio_hold_dis gpio_hold_dis

LEDTWIN_C_BEGIN
esp_err_t rtc_gpio_init(gpio_num_t);
esp_err_t rtc_gpio_deinit(gpio_num_t);
esp_err_t rtc_gpio_isolate(gpio_num_t);
esp_err_t rtc_gpio_pullup_en(gpio_num_t);
esp_err_t rtc_gpio_pullup_dis(gpio_num_t);
esp_err_t rtc_gpio_pulldown_en(gpio_num_t);
esp_err_t rtc_gpio_pulldown_dis(gpio_num_t);
esp_err_t rtc_gpio_set_direction(gpio_num_t, rtc_gpio_mode_t);
esp_err_t rtc_gpio_set_level(gpio_num_t, uint32_t);
LEDTWIN_C_END
#endif
