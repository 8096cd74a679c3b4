#include "parts/all.h"

#include "parts/libc.h"

LEDTWIN_OWN_CODE
LEDTWIN_HAL("esp-idf", 100, NULL)

__attribute__((constructor(102))) static void describe_platform(void) {
    describe_esp();
    ledtwin_platform.reset = reset_esp;
    ledtwin_platform.printed = printed;
}

API void app_main(void) { ledtwin_fail("the program has no app_main()"); }

API int main(void) {
    ledtwin_uptime();
    app_main();
    if (ledtwin_is_masked()) ledtwin_fail("app_main returned with interrupts masked, so the watchdog would reset the chip");
    ledtwin_halt();
    return 0;
}
