/* The part of the Arduino HAL that is compiled with the user's flags: it starts one of the two cores in lib/. */
#include <Arduino.h>

#include "lib/core.h"

LEDTWIN_OWN_CODE

#ifdef ESP32
#include "../esp-idf/options.h"

LEDTWIN_HAL("arduino", 100, NULL)

__attribute__((constructor(102))) static void describe_platform(void) {
    const struct ledtwin_release release = {LEDTWIN_ESP32_MAJOR, LEDTWIN_ESP32_MINOR, LEDTWIN_ESP32_PATCH};
    ledtwin_arduino_start_esp32(&esp_build, release);
}
#else
LEDTWIN_HAL("arduino", 3 * LEDTWIN_US, ledtwin_uno_notice_sreg)

__attribute__((constructor(102))) static void describe_platform(void) {
    ledtwin_arduino_start_uno(LEDTWIN_IS_ONE(LEDTWIN_EMPTY_SETTINGS));
}
#endif
