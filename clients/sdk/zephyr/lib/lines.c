/* From a controller and a number to the line that the pin map names. */
#include "private.h"

static struct ledtwin_line *either(const char *name, const char *other) {
    struct ledtwin_line *line = ledtwin_line_in_tree(other);
    if (!line) line = ledtwin_line_in_tree(name);
    return line ? line : ledtwin_line("%s", name);
}

/* `pin` is CONTROLLER.NUMBER. The map may have that, the number alone, or a name from the devicetree. */
static struct ledtwin_line *line_of_pin(const char *pin) {
    for (const struct ledtwin_pin_name *each = ledtwin_zephyr_options.pin_names; each->pin; each++) {
        struct ledtwin_line *line = strcmp(each->pin, pin) ? NULL : ledtwin_line_in_tree(each->name);
        if (line) return line;
    }
    return either(pin, strrchr(pin, '.') + 1);
}

static uint32_t number_of(const char *handle) { return LEDTWIN_HASH(handle, strlen(handle) + 1); }

/* Whether the mapped pin `name` has this number, as a node with `gpios` or `pwms`, or as one of `node`'s NAME_gpios. */
static bool has_number(const char *name, const char *node, bool is_pwm, uint32_t number) {
    char as_node[192], as_property[192];
    snprintf(as_node, sizeof as_node, is_pwm ? "pwm/%.63s/pwms/0" : "gpio/%.63s/gpios/0", name);
    snprintf(as_property, sizeof as_property, "gpio/%.63s/%.63s_gpios/0", node, name);
    return number == number_of(as_node) || (!is_pwm && number == number_of(as_property));
}

/* Some drivers take the controller from one pin of the tree, and use it with the numbers of others. */
static struct ledtwin_line *neighbour(const char *node, const char *property, uint32_t number) {
    struct ledtwin_line *found = NULL;
    const char *map = getenv("LEDTWIN_PINS");
    char name[64];
    ledtwin_warn("host.unmodelled", "The controller of %s's %s was used with another pin's number. That is right only "
                 "if the two share it, which ledtwin cannot tell.", node, property);
    while (map && (map = strchr(map, '=')) && sscanf(++map, " %63[^:, ]", name) == 1) {
        struct ledtwin_line *line = has_number(name, node, !strcmp(property, "pwms"), number) ? ledtwin_line_in_tree(name) : NULL;
        if (found && line && line != found) ledtwin_unmodelled("one controller for %s and %s", found->name, line->name);
        if (line) found = line;
    }
    return found ? found : ledtwin_line("%.40s+%u", node, (unsigned)number);
}

/* A spec's handle reads KIND/NODE/PROPERTY/INDEX, and a controller's is its label. */
struct ledtwin_line *ledtwin_line_at(const struct device *controller, uint32_t number) {
    char node[64], property[64], index[16] = "", name[160], other[160];
    unsigned place;
    if (!controller) ledtwin_fail("a GPIO or PWM call was given no device");
    if (controller == &ledtwin_driver_device)
        ledtwin_fail("a GPIO or PWM call was given a node whose label does not begin with gpio or pwm; if it is a "
                     "controller, build with -DLEDTWIN_DT_OTHER_<label>");
    if (ledtwin_is_own_device(controller))
        ledtwin_unmodelled("%s, a GPIO or PWM controller of the program's own", controller->name);
    if (sscanf((const char *)controller, "%*[^/]/ %63[^/ ] / %63[^/ ] /%u", node, property, &place) != 3) {
        snprintf(name, sizeof name, "%.63s.%u", controller->name, (unsigned)number);
        return line_of_pin(name);
    }
    if (number != number_of((const char *)controller)) return neighbour(node, property, number);
    char *suffix = strstr(property, "_gpio");
    if (suffix) *suffix = 0;
    if (place) snprintf(index, sizeof index, ".%u", place);
    snprintf(name, sizeof name, "%s%s", suffix ? property : node, index);
    snprintf(other, sizeof other, "%s.%s%s", node, property, index);
    return either(name, other);
}
