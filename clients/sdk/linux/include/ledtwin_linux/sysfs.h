/* A driver's own files in sysfs. ledtwin_linux_write writes to them, and nothing reads them. */

struct device;
struct file;
struct bin_attribute;
struct kobject {
    const char *name;
};
struct attribute {
    const char *name;
    umode_t mode;
};
struct attribute_group {
    const char *name;
    umode_t (*is_visible)(struct kobject *, struct attribute *, int);
    struct attribute **attrs;
};
struct device_attribute {
    struct attribute attr;
    ssize_t (*show)(struct device *, struct device_attribute *, char *);
    ssize_t (*store)(struct device *, struct device_attribute *, const char *, size_t);
};

#define loff_t s64
#define S_IRUGO 0444
#ifndef S_IWUSR
#define S_IRUSR 0400
#define S_IWUSR 0200
#define S_IRGRP 0040
#define S_IWGRP 0020
#endif
#define __ATTR(name, mode, show, store) {{#name, mode}, show, store}
#define DEVICE_ATTR(name, mode, show, store) struct device_attribute dev_attr_##name = __ATTR(name, mode, show, store)
#define DEVICE_ATTR_RW(name) DEVICE_ATTR(name, 0644, name##_show, name##_store)
#define DEVICE_ATTR_RO(name) DEVICE_ATTR(name, 0444, name##_show, NULL)
#define DEVICE_ATTR_WO(name) DEVICE_ATTR(name, 0200, NULL, name##_store)
#define ATTRIBUTE_GROUPS(name)                                                    \
    static const struct attribute_group name##_group = {NULL, NULL, name##_attrs}; \
    static const struct attribute_group *name##_groups[] = {&name##_group, NULL}
#define sysfs_emit(text, ...) scnprintf(text, PAGE_SIZE, __VA_ARGS__)
#define kobj_to_dev(owner) container_of(owner, struct device, kobj)

int sysfs_create_file(struct kobject *owner, const struct attribute *attribute);
void sysfs_remove_file(struct kobject *owner, const struct attribute *attribute);
int sysfs_create_group(struct kobject *owner, const struct attribute_group *group);
void sysfs_remove_group(struct kobject *owner, const struct attribute_group *group);
int sysfs_create_groups(struct kobject *owner, const struct attribute_group **groups);
#define device_create_file(device, file) sysfs_create_file(&(device)->kobj, &(file)->attr)
#define device_remove_file(device, file) sysfs_remove_file(&(device)->kobj, &(file)->attr)
#define devm_device_add_group(device, group) sysfs_create_group(&(device)->kobj, group)
#define sysfs_notify(owner, folder, name) ((void)(owner), (void)(folder), (void)(name))
