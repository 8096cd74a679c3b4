/* The calls that are declared and not modelled. Each ends the run with its name, unless the program defines it. */

#undef LEDTWIN_ESP_ABSENT
#define LEDTWIN_ESP_ABSENT(result, name, parameters) LEDTWIN_ABSENT(name)

#include <driver/adc.h>
#include <driver/i2c.h>
#include <driver/periph_ctrl.h>
#include <driver/rtc_io.h>
#include <driver/spi_master.h>
#include <driver/timer.h>
#include <driver/uart.h>
#include <esp_event.h>
#include <esp_lcd_panel_io.h>
#include <esp_lcd_panel_rgb.h>
#include <esp_task_wdt.h>
#include <freertos/ringbuf.h>

LEDTWIN_ABSENT(esp_pm_configure)
LEDTWIN_ABSENT(gpio_iomux_out)
LEDTWIN_ABSENT(gpio_isr_register)
LEDTWIN_ABSENT(ledc_set_fade)
LEDTWIN_ABSENT(esp_random)
LEDTWIN_ABSENT(esp_get_free_heap_size)
LEDTWIN_ABSENT(heap_caps_get_free_size)
LEDTWIN_ABSENT(uxTaskGetStackHighWaterMark)

#ifndef LEDTWIN_EMPTY_SETTINGS
#define ABSENT_SETTING(name, words)                                                          \
    API void ledtwin_absent_##name(void) __asm__(LEDTWIN_TEXT(__USER_LABEL_PREFIX__) #name); \
    void ledtwin_absent_##name(void) {                                                       \
        ledtwin_unmodelled(words ". For a store that starts empty, build with -DLEDTWIN_EMPTY_SETTINGS"); \
    }
#undef LEDTWIN_ESP_ABSENT
#define LEDTWIN_ESP_ABSENT(result, name, parameters) ABSENT_SETTING(name, #name)
#include <nvs.h>
#endif
