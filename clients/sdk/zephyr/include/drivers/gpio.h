/* The name before Zephyr 3.1. A project's own file of this name comes first. */
#pragma GCC system_header
#if __has_include_next(<drivers/gpio.h>)
#include_next <drivers/gpio.h>
#else
#include <zephyr/drivers/gpio.h>
#endif
