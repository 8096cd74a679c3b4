/* Regulators. A supply is on while any of its consumers has it enabled. */
#include "private.h"

static struct supply {
    char name[64]; /* empty in a free entry */
    struct ledtwin_line *line; /* NULL unless --pin maps it */
    bool is_always_on;
    u32 startup_us;
    int users;
} supplies[8];

struct regulator {
    struct supply *supply;
    int enable_count;
};

void ledtwin_forget_supplies(void) { memset(supplies, 0, sizeof supplies); }

static struct supply *supply_named(const char *name) {
    char property[96];
    struct supply *supply = supplies;
    while (supply->name[0] && strcmp(supply->name, name))
        if (++supply == supplies + ARRAY_SIZE(supplies)) ledtwin_fail("a driver has at most %zu supplies", ARRAY_SIZE(supplies));
    strscpy(supply->name, name, sizeof supply->name);
    supply->line = ledtwin_line_in_tree(name);
    snprintf(property, sizeof property, "%.64s-always-on", supply->name);
    supply->is_always_on = of_property_read_bool(&ledtwin_root, property);
    snprintf(property, sizeof property, "%.64s-startup-delay-us", supply->name);
    of_property_read_u32(&ledtwin_root, property, &supply->startup_us);
    return supply;
}

static void switch_supply(const struct supply *supply, bool on) {
    if (supply->is_always_on) return;
    if (!supply->line) {
        ledtwin_warn("host.supply", "The driver switches the regulator %s, and the board's supplies stayed on. Map it, "
                     "as in --pin VIN=%s, or give the property %s-always-on.", supply->name, supply->name, supply->name);
        return;
    }
    supply->line->latch = on != supply->line->active_low;
    ledtwin_line_mode(supply->line, LEDTWIN_PUSH_PULL);
    if (on && supply->startup_us) ledtwin_sleep_until(ledtwin_after(supply->startup_us * LEDTWIN_US));
}

void regulator_put(struct regulator *regulator) {
    if (!IS_ERR_OR_NULL(regulator)) ledtwin_warn_on(regulator->enable_count, "a regulator was freed while it was enabled");
}

static void put_action(void *regulator) { regulator_put(regulator); }

struct regulator *ledtwin_regulator_get(struct device *owner, const char *name, bool optional) {
    if (!name || !*name) return ERR_PTR(-EINVAL);
    struct supply *supply = supply_named(name);
    if (optional && !supply->line && !supply->is_always_on) {
        ledtwin_note("The driver asked for the optional regulator %s, which no --pin maps, so it got none.", name);
        return ERR_PTR(-ENODEV);
    }
    struct regulator *regulator = devm_kzalloc(owner, sizeof *regulator, GFP_KERNEL);
    if (!regulator) return ERR_PTR(-ENOMEM);
    regulator->supply = supply;
    if (owner) devm_add_action(owner, put_action, regulator);
    return regulator;
}

static struct supply *supply_of(const char *call, const struct regulator *regulator) {
    ledtwin_may_sleep(call);
    if (IS_ERR_OR_NULL(regulator)) ledtwin_fail("%s was given no regulator, which would crash the kernel", call);
    return regulator->supply;
}

int regulator_enable(struct regulator *regulator) {
    struct supply *supply = supply_of(__func__, regulator);
    if (!regulator->enable_count++ && !supply->users++) switch_supply(supply, true);
    return 0;
}

int regulator_disable(struct regulator *regulator) {
    struct supply *supply = supply_of(__func__, regulator);
    if (ledtwin_warn_on(!regulator->enable_count, "an unbalanced regulator_disable")) return -EIO;
    if (!--regulator->enable_count && !--supply->users) switch_supply(supply, false);
    return 0;
}

/* With no regulator in the device tree the kernel gives a dummy, which is always on. */
int regulator_is_enabled(struct regulator *regulator) {
    const struct supply *supply = supply_of(__func__, regulator);
    return supply->users || supply->is_always_on || !supply->line;
}

static void disable_action(void *regulator) { regulator_disable(regulator); }

int ledtwin_regulator_get_enable(struct device *owner, const char *name, bool optional) {
    struct regulator *regulator = ledtwin_regulator_get(owner, name, optional);
    if (IS_ERR(regulator)) return (int)PTR_ERR(regulator);
    regulator_enable(regulator);
    return devm_add_action(owner, disable_action, regulator);
}

int devm_regulator_bulk_get(struct device *device, int count, struct regulator_bulk_data *all) {
    for (int i = 0; i < count; i++)
        if (IS_ERR(all[i].consumer = devm_regulator_get(device, all[i].supply))) return (int)PTR_ERR(all[i].consumer);
    return 0;
}

int regulator_bulk_enable(int count, struct regulator_bulk_data *all) {
    for (int i = 0; i < count; i++) regulator_enable(all[i].consumer);
    return 0;
}

int regulator_bulk_disable(int count, struct regulator_bulk_data *all) {
    int error = 0;
    while (count-- && !error) error = regulator_disable(all[count].consumer);
    return error;
}
