/* A driver's files in sysfs, and a user's writes to them. */
#include "private.h"

static struct sysfs_file {
    struct device *device;
    const struct attribute *attribute; /* NULL in a free entry */
} files[64];

#define for_each_file(file) for (struct sysfs_file *file = files; file < files + ARRAY_SIZE(files); file++)

void ledtwin_remove_files(const struct device *device) {
    for_each_file(file) if (!device || file->device == device) file->attribute = NULL;
}

int sysfs_create_file(struct kobject *owner, const struct attribute *attribute) {
    might_sleep();
    if (ledtwin_warn_on(!owner || !attribute, "a sysfs file with no owner")) return -EINVAL;
    for_each_file(file) {
        if (file->attribute) continue;
        file->device = kobj_to_dev(owner);
        file->attribute = attribute;
        return 0;
    }
    ledtwin_fail("a program has at most %zu files in sysfs", ARRAY_SIZE(files));
}

void sysfs_remove_file(struct kobject *owner, const struct attribute *attribute) {
    for_each_file(file) if (file->attribute == attribute && &file->device->kobj == owner) file->attribute = NULL;
}

int sysfs_create_group(struct kobject *owner, const struct attribute_group *group) {
    int error = 0;
    for (int i = 0; group->attrs && group->attrs[i] && !error; i++)
        if (!group->is_visible || group->is_visible(owner, group->attrs[i], i))
            error = sysfs_create_file(owner, group->attrs[i]);
    return error;
}

void sysfs_remove_group(struct kobject *owner, const struct attribute_group *group) {
    for (int i = 0; group->attrs && group->attrs[i]; i++) sysfs_remove_file(owner, group->attrs[i]);
}

int sysfs_create_groups(struct kobject *owner, const struct attribute_group **groups) {
    int error = 0;
    while (groups && *groups && !error) error = sysfs_create_group(owner, *groups++);
    return error;
}

static int store(const struct sysfs_file *file, const char *text) {
    struct device_attribute *attribute = container_of(file->attribute, struct device_attribute, attr);
    char line[PAGE_SIZE];
    int size = scnprintf(line, sizeof line, "%s\n", text); /* as `echo` writes it */
    if (!(attribute->attr.mode & 0222) || !attribute->store) return -EACCES;
    ssize_t taken = attribute->store(file->device, attribute, line, (size_t)size);
    if (taken >= 0 && taken < size)
        ledtwin_fail("the store function of %s took %zd of %d bytes, so `echo` would write again", attribute->attr.name,
                     taken, size);
    return taken < 0 ? (int)taken : 0;
}

int ledtwin_linux_write(const char *name, const char *text) {
    bool found = false;
    for_each_file(file) {
        if (!file->attribute || strcmp(file->attribute->name, name)) continue;
        int error = store(file, text);
        if (error) return error;
        found = true;
    }
    if (!found) ledtwin_fail("the driver has made no file %s in sysfs", name);
    return 0;
}
