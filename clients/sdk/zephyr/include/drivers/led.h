/* The name before Zephyr 3.1. A project's own file of this name comes first. */
#pragma GCC system_header
#if __has_include_next(<drivers/led.h>)
#include_next <drivers/led.h>
#else
#include <zephyr/drivers/led.h>
#endif
