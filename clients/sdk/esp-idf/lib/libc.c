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
    for (uint64_t left = us * LEDTWIN_US; left;) {
        ledtwin_rtos_sleep("usleep", (TickType_t)ledtwin_scale_up(left, 1, tick));
        if (!ledtwin_release_has(&ledtwin_esp.release, &SLEEPS_IN_FULL, true)) break;
        uint64_t now = ledtwin_clock(); /* a reading, so the sleep's range is not taken for the whole call's */
        left = now < end ? end - now : 0;
    }
    return 0;
}
