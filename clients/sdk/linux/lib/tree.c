/* The device tree: the device's node, its children, and their properties and pins. */
#include "private.h"

struct device_node ledtwin_root;
static struct device_node children[16]; /* and their children */
static size_t child_count;
/* It stands in where no child is named, and has the device's pins. */
static struct device_node only_child = {{0}, "led", "led", 0, &ledtwin_root};
static struct property properties[64];
static size_t property_count;

static struct device_node *child_named(const struct device_node *parent, const char *name, size_t size) {
    for (struct device_node *child = children; child < children + child_count; child++)
        if (child->parent == parent && strlen(child->name) == size && !strncmp(child->name, name, size)) return child;
    if (child_count == ARRAY_SIZE(children)) ledtwin_fail("a device has at most %zu child nodes", child_count);
    static char names[ARRAY_SIZE(children)][32];
    if (!size || size >= sizeof names[0]) ledtwin_fail("%s: a child node's name has 1 to 31 bytes", name);
    struct device_node *child = &children[child_count];
    child->name = child->full_name = (const char *)memcpy(names[child_count++], name, size);
    child->parent = parent;
    return child;
}

static struct property *own_property(const void *node, const char *name) {
    for (struct property *property = properties; property < properties + property_count; property++)
        if (property->node == node && !strcmp(property->name, name)) return property;
    return NULL;
}

static size_t cells(const char *text) {
    size_t count = *text != 0;
    for (; *text; text++) count += *text == ',';
    return count;
}

void ledtwin_linux_property(const char *path, const char *value) {
    const char *name = path, *text = value ? value : "";
    const struct device_node *node = &ledtwin_root;
    for (const char *slash; (slash = strchr(name, '/')); name = slash + 1) node = child_named(node, name, (size_t)(slash - name));
    struct property property = {name, (int)(sizeof(u32) * cells(text)), text, node, false};
    if (name != path && !*name && !value) return; /* it only names a child */
    if (own_property(node, property.name)) ledtwin_fail("the property %s is given twice", path);
    if (property_count == ARRAY_SIZE(properties)) ledtwin_fail("a device has at most %zu properties", property_count);
    properties[property_count++] = property;
}

/* A driver may ask for its supplies late, or in only some runs. */
static bool is_of_supply(const char *name) { return strstr(name, "-always-on") || strstr(name, "-startup-delay-us"); }

const char *ledtwin_unread_property(void) {
    for (size_t i = 0; i < property_count; i++)
        if (!properties[i].was_read && !is_of_supply(properties[i].name)) return properties[i].name;
    return NULL;
}

struct device_node *ledtwin_node_of(const struct device *device) {
    if (!device) return NULL;
    return device->of_node ? device->of_node : &ledtwin_root;
}

struct device_node *of_get_next_child(const void *node, const void *previous) {
    if (!child_count) return previous || node != &ledtwin_root ? NULL : &only_child;
    for (struct device_node *next = previous ? to_of_node(previous) + 1 : children; next < children + child_count; next++)
        if (next->parent == node) return next;
    return NULL;
}

int of_get_child_count(const void *node) {
    int count = 0;
    for_each_child_of_node_scoped(node, child) count++;
    return count;
}

struct device_node *of_get_child_by_name(const void *node, const char *name) {
    for_each_child_of_node_scoped(node, child) if (!child_count || of_node_name_eq(child, name)) return child;
    return NULL;
}

struct ledtwin_line *ledtwin_line_of(const void *node, const char *function, const char *kind, unsigned index,
                                     bool optional) {
    char name[128], suffix[16] = "";
    const char *child = NULL;
    for (size_t i = 0; i < child_count; i++)
        if (node == &children[i]) child = children[i].name;
    if (function && strchr(function, ',')) function = strrchr(function, ',') + 1; /* --pin takes no comma */
    if (index) snprintf(suffix, sizeof suffix, ".%u", index);
    if (child && function)
        snprintf(name, sizeof name, "%s.%s%s", child, function, suffix);
    else
        snprintf(name, sizeof name, "%s%s", function ? function : child ? child : kind, suffix);
    struct ledtwin_line *line = ledtwin_line_in_tree(name);
    return line || optional ? line : ledtwin_line("%s", name);
}

/* A child also has the device's properties, so that one child needs no name. */
struct property *of_find_property(const void *node, const char *name, int *size) {
    struct property *property = own_property(node, name);
    if (!property && node) property = own_property(&ledtwin_root, name);
    if (!property) return NULL;
    property->was_read = true;
    if (size) *size = property->length;
    return property;
}

const void *of_get_property(const void *node, const char *name, int *size) {
    const struct property *property = of_find_property(node, name, size);
    if (!property) return NULL;
    if (property->text[0] >= '0' && property->text[0] <= '9') ledtwin_unmodelled("of_get_property of the numbers in %s", name);
    if (size && property->length) *size = (int)strlen(property->text) + 1;
    return property->text;
}

bool of_property_read_bool(const void *node, const char *name) { return of_find_property(node, name, NULL); }

int of_property_read_string(const void *node, const char *name, const char **text) {
    const struct property *property = of_find_property(node, name, NULL);
    if (!property) return -EINVAL;
    if (!property->length) return -ENODATA;
    *text = property->text;
    return 0;
}

int of_property_count_u32_elems(const void *node, const char *name) {
    const struct property *property = of_find_property(node, name, NULL);
    if (!property) return -EINVAL;
    return property->length ? (int)cells(property->text) : -ENODATA;
}

int ledtwin_read_numbers(const void *node, const char *name, void *values, size_t size, size_t first, size_t count) {
    int given = of_property_count_u32_elems(node, name);
    if (given < 0 || !values) return given;
    if ((size_t)given < first + count) return -EOVERFLOW;
    const char *text = of_find_property(node, name, NULL)->text, *at = text;
    for (size_t i = 0; i < first + count; i++) {
        char *end;
        u64 value = strtoull(at, &end, at[0] == '0' && at[1] == 'x' ? 16 : 10);
        if (*at < '0' || *at > '9' || (*end && *end != ',') || value >> 8 * size)
            ledtwin_fail("%s=%s: the driver expects whole numbers of %zu bits, between commas", name, text, 8 * size);
        at = end + 1;
        if (i < first) continue;
        if (size == 1) ((u8 *)values)[i - first] = (u8)value;
        if (size == 2) ((u16 *)values)[i - first] = (u16)value;
        if (size == 4) ((u32 *)values)[i - first] = (u32)value;
    }
    return 0;
}
