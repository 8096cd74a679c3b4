/* Regulators. Each switches the supply that --pin maps to its name. */

struct regulator;
struct regulator_bulk_data {
    const char *supply;
    int init_load_uA;
    struct regulator *consumer;
};

/* With an owner, that device's removal frees it. */
struct regulator *ledtwin_regulator_get(struct device *owner, const char *name, bool optional);
#define regulator_get(device, name) ((void)(device), ledtwin_regulator_get(NULL, name, false))
#define regulator_get_optional(device, name) ((void)(device), ledtwin_regulator_get(NULL, name, true))
#define devm_regulator_get(device, name) ledtwin_regulator_get(device, name, false)
#define devm_regulator_get_optional(device, name) ledtwin_regulator_get(device, name, true)
int ledtwin_regulator_get_enable(struct device *owner, const char *name, bool optional);
#define devm_regulator_get_enable(device, name) ledtwin_regulator_get_enable(device, name, false)
#define devm_regulator_get_enable_optional(device, name) ledtwin_regulator_get_enable(device, name, true)
void regulator_put(struct regulator *regulator);
int regulator_enable(struct regulator *regulator);
int regulator_disable(struct regulator *regulator);
int regulator_is_enabled(struct regulator *regulator);
int devm_regulator_bulk_get(struct device *device, int count, struct regulator_bulk_data *all);
int regulator_bulk_enable(int count, struct regulator_bulk_data *all);
int regulator_bulk_disable(int count, struct regulator_bulk_data *all);

/* Not modelled: see absent.c. */
int regulator_set_voltage(struct regulator *, int, int);
int regulator_get_voltage(struct regulator *);
int regulator_set_current_limit(struct regulator *, int, int);
