/* The C library's sleep, as newlib's port to ESP-IDF has it. */
#include "rtos.h"

static const struct ledtwin_change SLEEPS_IN_FULL = {
    "Before ESP-IDF 5.2.6, 5.3.4 and 5.4.2, usleep can end up to a tick early.",
    {ESP_IDF_VERSION_VAL(5, 2, 6), ESP_IDF_VERSION_VAL(5, 3, 4), ESP_IDF_VERSION_VAL(5, 4, 2)},
};

/* Under a tick it is a busy-wait. */
int ledtwin_esp_usleep(uint32_t us) {
    const uint64_t tick = LEDTWIN_S / ledtwin_esp.tick_hertz, end = ledtwin_after(us * LEDTWIN_US);
    if (us * LEDTWIN_US < tick) {
        esp_rom_delay_us(us);
        return 0;
    }
    do {
        ledtwin_rtos_sleep("usleep", (TickType_t)ledtwin_scale_up(end - ledtwin_uptime(), 1, tick));
    } while (ledtwin_uptime() < end && ledtwin_release_has(&ledtwin_esp.release, &SLEEPS_IN_FULL, true));
    return 0;
}
