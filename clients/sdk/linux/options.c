/* The build's -D flags, as data for the library. */
#include <ledtwin_linux/options.h>

#ifndef LEDTWIN_CONSOLE_BAUD
#define LEDTWIN_CONSOLE_BAUD 115200
#endif

const struct ledtwin_linux_options ledtwin_linux_options = {CONFIG_HZ, LEDTWIN_IS_ONE(LEDTWIN_HZ_IS_ASSUMED),
                                                            LEDTWIN_CONSOLE_BAUD, LEDTWIN_IS_ONE(CONFIG_64BIT)};
