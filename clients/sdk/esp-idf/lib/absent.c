/* Calls that bear on the pins or the clocks, and are not modelled. Each ends the run with its name, unless the program
 * defines it. */
#include <ledtwin_host.h>

LEDTWIN_ABSENT(esp_pm_configure)
LEDTWIN_ABSENT(gpio_iomux_out)
LEDTWIN_ABSENT(gpio_isr_register)
LEDTWIN_ABSENT(ledc_set_fade)
LEDTWIN_ABSENT(rtc_gpio_init)
LEDTWIN_ABSENT(rtc_gpio_deinit)
LEDTWIN_ABSENT(rtc_gpio_isolate)
LEDTWIN_ABSENT(rtc_gpio_pullup_en)
LEDTWIN_ABSENT(rtc_gpio_pullup_dis)
LEDTWIN_ABSENT(rtc_gpio_pulldown_en)
LEDTWIN_ABSENT(rtc_gpio_pulldown_dis)
LEDTWIN_ABSENT(rtc_gpio_set_direction)
LEDTWIN_ABSENT(rtc_gpio_set_level)
LEDTWIN_ABSENT(esp_random)
LEDTWIN_ABSENT(esp_get_free_heap_size)
LEDTWIN_ABSENT(heap_caps_get_free_size)
LEDTWIN_ABSENT(uxTaskGetStackHighWaterMark)
