/* Regulators. Each is on while it has users. A program that has its own regulator API keeps that. */
#include "private.h"

static struct regulator {
    const struct device *device;
    int users;
} regulators[8];

static struct regulator *regulator_of(const struct device *device) {
    if (!device || !device->name[0] || ledtwin_is_own_device(device))
        ledtwin_fail("a regulator call was given a node that is taken for the program's own device; build with "
                     "-DLEDTWIN_DT_OTHER_<label>");
    ARRAY_FOR_EACH_PTR(regulators, regulator) {
        if (!regulator->device) regulator->device = device;
        if (!strcmp(regulator->device->name, device->name)) return regulator;
    }
    ledtwin_fail("a program may use at most %zu regulators", ARRAY_SIZE(regulators));
}

static bool is_always_on(const struct device *device) {
    const struct ledtwin_stock_part *part = ledtwin_stock_part(device, 0);
    return part && part->kind == LEDTWIN_ALWAYS_ON_REGULATOR;
}

/* Returns whether that reached the board. */
static bool switch_supply(const struct device *device, bool on) {
    const struct ledtwin_stock_part *part = ledtwin_stock_part(device, 0);
    struct ledtwin_line *supply = ledtwin_line_in_tree(device->name);
    bool has_pin = part && part->controller && ledtwin_is_mapped(ledtwin_line_at(part->controller, part->number)->name);
    if (supply) {
        supply->latch = on != supply->active_low;
        ledtwin_line_mode(supply, LEDTWIN_PUSH_PULL);
    } else if (has_pin) {
        gpio_pin_configure(part->controller, (gpio_pin_t)part->number,
                           part->flags | (on ? GPIO_OUTPUT_ACTIVE : GPIO_OUTPUT_INACTIVE));
    }
    if (on && part && part->startup_us) k_busy_wait(part->startup_us);
    return supply || has_pin;
}

static int count_user(const struct device *device, int change) {
    struct regulator *regulator = regulator_of(device);
    if (is_always_on(device) || regulator->users + change < 0) return 0;
    regulator->users += change;
    if (regulator->users == (change > 0) && !switch_supply(device, change > 0))
        ledtwin_warn("host.supply", "The program switches the regulator %s, and the board's supplies stayed on. Map it, "
                     "as in --pin VIN=%s.", device->name, device->name);
    return 0;
}

__weak int regulator_enable(const struct device *device) { return count_user(device, 1); }

__weak int regulator_disable(const struct device *device) { return count_user(device, -1); }

__weak bool regulator_is_enabled(const struct device *device) { return regulator_of(device)->users || is_always_on(device); }

void ledtwin_start_regulators(void) {
    memset(regulators, 0, sizeof regulators);
    for (const struct ledtwin_stock_part *part = ledtwin_zephyr_options.stock_parts; part->device; part++) {
        if (part->kind != LEDTWIN_BOOT_ON_REGULATOR && part->kind != LEDTWIN_ALWAYS_ON_REGULATOR) continue;
        if (part->kind == LEDTWIN_BOOT_ON_REGULATOR) regulator_of(part->device)->users = 1;
        switch_supply(part->device, true);
    }
}
