/* The options of a build. ledtwin compiles its library once for all builds, so that reads them from options.c. */
#ifndef LEDTWIN_LINUX_OPTIONS_H
#define LEDTWIN_LINUX_OPTIONS_H

#include <ledtwin_hal.h>

#ifndef CONFIG_HZ
#define CONFIG_HZ 1000
#define LEDTWIN_HZ_IS_ASSUMED 1
#endif

LEDTWIN_C_BEGIN

extern const struct ledtwin_linux_options {
    int hz, hz_is_assumed;
    uint32_t console_baud;
    int is_64_bit;
} ledtwin_linux_options;

LEDTWIN_C_END
#endif
