/* A regulator switches the supply that --pin maps to its name, or a fixed one its enable pin. */
#ifndef LEDTWIN_ZEPHYR_REGULATOR_H
#define LEDTWIN_ZEPHYR_REGULATOR_H

#include <zephyr/kernel.h>

LEDTWIN_C_BEGIN

int regulator_enable(const struct device *device);
int regulator_disable(const struct device *device);
bool regulator_is_enabled(const struct device *device);
/* Not modelled: see absent.c. */
int regulator_set_voltage(const struct device *, int32_t, int32_t);
int regulator_set_current_limit(const struct device *, int32_t, int32_t);

LEDTWIN_C_END
#endif
