/* What the headers declare and nothing models. A call of one ends the run, unless the program defines it. */
#include <zephyr/device.h>

#include <ledtwin_host.h>

extern const struct device ledtwin_driver_device __attribute__((weak));
const struct device ledtwin_driver_device = {};

LEDTWIN_ABSENT(pm_device_runtime_put_async) LEDTWIN_ABSENT(zbus_chan_add_obs) LEDTWIN_ABSENT(zbus_chan_rm_obs)
LEDTWIN_ABSENT(regulator_set_voltage) LEDTWIN_ABSENT(regulator_set_current_limit)
