/* The device's node and those below it. The calls take a device_node or a fwnode_handle, which is its first member. */

struct fwnode_handle {
    char unused;
};
struct device_node {
    struct fwnode_handle fwnode;
    const char *name, *full_name;
    u32 phandle;
    const struct device_node *parent;
};
struct property {
    const char *name;
    int length;
    const char *text; /* as it was given */
    const struct device_node *node;
    bool was_read;
};

/* A device that has no node, such as a light's, stands for the platform device. */
struct device_node *ledtwin_node_of(const struct device *device);
#define dev_of_node(device) ((device)->of_node)
#define of_fwnode_handle(node) ((struct fwnode_handle *)(node))
#define of_node_to_fwnode of_fwnode_handle
#define dev_fwnode(device) of_fwnode_handle((device)->of_node)
#define to_of_node(node) ((struct device_node *)(node))
#define is_of_node(node) ((node) != NULL)
#define fwnode_get_name(node) (to_of_node(node)->name)
#define of_node_name_eq(node, text) (!strcmp((node)->name, text))
#define of_node_get(node) (node)
#define of_node_put(node) ((void)(node))
#define fwnode_handle_get of_node_get
#define fwnode_handle_put of_node_put
#define __free(kind) LEDTWIN_FREE_##kind
#define LEDTWIN_FREE_device_node
#define LEDTWIN_FREE_fwnode_handle
#define of_device_is_available is_of_node
#define fwnode_device_is_available is_of_node
int of_device_is_compatible(const struct device_node *node, const char *compatible);

struct device_node *of_get_next_child(const void *node, const void *previous);
struct device_node *of_get_child_by_name(const void *node, const char *name);
int of_get_child_count(const void *node);
#define of_get_next_available_child of_get_next_child
#define of_get_available_child_count of_get_child_count
#define fwnode_get_next_child_node(node, previous) of_fwnode_handle(of_get_next_child(node, previous))
#define fwnode_get_next_available_child_node fwnode_get_next_child_node
#define fwnode_get_named_child_node(node, name) of_fwnode_handle(of_get_child_by_name(node, name))
#define fwnode_get_child_node_count of_get_child_count
#define device_get_next_child_node(device, previous) fwnode_get_next_child_node(ledtwin_node_of(device), previous)
#define device_get_named_child_node(device, name) of_fwnode_handle(of_get_child_by_name(ledtwin_node_of(device), name))
#define device_get_child_node_count(device) ((unsigned)of_get_child_count(ledtwin_node_of(device)))
#define LEDTWIN_EACH_CHILD(type, child, next, parent) for (type child = next(parent, NULL); child; child = next(parent, child))
#define for_each_child_of_node(node, child) LEDTWIN_EACH_CHILD(, child, of_get_next_child, node)
#define for_each_child_of_node_scoped(node, child) LEDTWIN_EACH_CHILD(struct device_node *, child, of_get_next_child, node)
#define for_each_available_child_of_node for_each_child_of_node
#define for_each_available_child_of_node_scoped for_each_child_of_node_scoped
#define fwnode_for_each_child_node(node, child) LEDTWIN_EACH_CHILD(, child, fwnode_get_next_child_node, node)
#define fwnode_for_each_available_child_node fwnode_for_each_child_node
#define device_for_each_child_node(device, child) LEDTWIN_EACH_CHILD(, child, device_get_next_child_node, device)
#define device_for_each_child_node_scoped(device, child) \
    LEDTWIN_EACH_CHILD(struct fwnode_handle *, child, device_get_next_child_node, device)

struct property *of_find_property(const void *node, const char *name, int *size);
const void *of_get_property(const void *node, const char *name, int *size);
bool of_property_read_bool(const void *node, const char *name);
int of_property_count_u32_elems(const void *node, const char *name);
int of_property_read_string(const void *node, const char *name, const char **text);
/* Reads `count` numbers of `size` bytes, from the one at `first`. With nowhere to put them, it counts them. */
int ledtwin_read_numbers(const void *node, const char *name, void *values, size_t size, size_t first, size_t count);
#define of_property_read_u32_array(node, name, values, count) ledtwin_read_numbers(node, name, values, 4, 0, count)
#define of_property_read_u8_array(node, name, values, count) ledtwin_read_numbers(node, name, values, 1, 0, count)
#define of_property_read_u32_index(node, name, index, value) ledtwin_read_numbers(node, name, value, 4, index, 1)
#define of_property_read_u32(node, name, value) of_property_read_u32_array(node, name, value, 1)
#define of_property_read_u16(node, name, value) ledtwin_read_numbers(node, name, value, 2, 0, 1)
#define of_property_read_u8(node, name, value) of_property_read_u8_array(node, name, value, 1)
#define of_property_count_elems_of_size(node, name, size) ((void)(size), of_property_count_u32_elems(node, name))
#define of_property_present of_property_read_bool
#define fwnode_property_present of_property_read_bool
#define fwnode_property_read_bool of_property_read_bool
#define fwnode_property_read_u8 of_property_read_u8
#define fwnode_property_read_u16 of_property_read_u16
#define fwnode_property_read_u8_array of_property_read_u8_array
#define fwnode_property_read_u32 of_property_read_u32
#define fwnode_property_read_u32_array of_property_read_u32_array
#define fwnode_property_count_u32 of_property_count_u32_elems
#define fwnode_property_read_string of_property_read_string
#define device_property_present device_property_read_bool
#define device_property_read_bool(device, ...) of_property_read_bool(ledtwin_node_of(device), __VA_ARGS__)
#define device_property_read_u8(device, ...) of_property_read_u8(ledtwin_node_of(device), __VA_ARGS__)
#define device_property_read_u16(device, ...) of_property_read_u16(ledtwin_node_of(device), __VA_ARGS__)
#define device_property_read_u32(device, ...) of_property_read_u32(ledtwin_node_of(device), __VA_ARGS__)
#define device_property_read_u32_array(device, ...) of_property_read_u32_array(ledtwin_node_of(device), __VA_ARGS__)
#define device_property_read_u8_array(device, ...) of_property_read_u8_array(ledtwin_node_of(device), __VA_ARGS__)
#define device_property_count_u32(device, ...) of_property_count_u32_elems(ledtwin_node_of(device), __VA_ARGS__)
#define device_property_read_string(device, ...) of_property_read_string(ledtwin_node_of(device), __VA_ARGS__)
/* The name of a property that was given and never asked for, or NULL. */
const char *ledtwin_unread_property(void);
