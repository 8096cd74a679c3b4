/* The part of the ESP-IDF HAL that is compiled with the user's flags. The rest is in lib/. */
#include "options.h"

LEDTWIN_OWN_CODE
LEDTWIN_HAL("esp-idf", 100, NULL)

__attribute__((constructor(102))) static void describe_platform(void) { ledtwin_esp_start(&esp_build); }

__attribute__((weak)) void app_main(void) { ledtwin_fail("the program has no app_main()"); }

__attribute__((weak)) int main(void) {
    ledtwin_timestamp(); /* connects, so that the run begins here */
    app_main();
    if (ledtwin_is_masked())
        ledtwin_fail("app_main returned with interrupts masked, so the watchdog would reset the chip");
    ledtwin_halt();
    return 0;
}
