/* Settings, storage, the shell, input, radios and reboots. They are declared so that a file builds: see absent.c. Nothing loads a
 * setting, types a command or presses a key, so what a file registers for those is never called. */
#ifndef LEDTWIN_ZEPHYR_SERVICES_H
#define LEDTWIN_ZEPHYR_SERVICES_H

#include <zephyr/kernel.h>

LEDTWIN_C_BEGIN

/* Keeps a handler from being reported as unused. */
#define LEDTWIN_MENTION(function) (0 * sizeof(0 ? function : 0))
#define LEDTWIN_UNCALLED(mentions) enum { LEDTWIN_JOIN(ledtwin_uncalled_, __COUNTER__) = mentions }

typedef ssize_t (*settings_read_cb)(void *, void *, size_t);
typedef int (*settings_load_direct_cb)(const char *, size_t, settings_read_cb, void *, void *);
struct settings_handler {
    const char *name;
    int (*h_get)(const char *, char *, int);
    int (*h_set)(const char *, size_t, settings_read_cb, void *);
    int (*h_commit)(void);
    int (*h_export)(int (*)(const char *, const void *, size_t));
};
#define SETTINGS_STATIC_HANDLER_DEFINE(name, tree, get, set, commit, save) \
    struct settings_handler settings_handler_##name = {tree, get, set, commit, save}
int settings_subsys_init(void);
int settings_register(struct settings_handler *);
int settings_load(void);
int settings_load_subtree(const char *);
int settings_load_subtree_direct(const char *, settings_load_direct_cb, void *);
int settings_save(void);
int settings_save_one(const char *, const void *, size_t);
int settings_delete(const char *);
int settings_name_steq(const char *, const char *, const char **);
int settings_name_next(const char *, const char **);

struct nvs_fs {
    off_t offset;
    uint16_t sector_size, sector_count;
    const struct device *flash_device;
};
int nvs_mount(struct nvs_fs *);
ssize_t nvs_read(struct nvs_fs *, uint16_t, void *, size_t);
ssize_t nvs_write(struct nvs_fs *, uint16_t, const void *, size_t);
int flash_read(const struct device *, off_t, void *, size_t);
int flash_write(const struct device *, off_t, const void *, size_t);
int flash_erase(const struct device *, off_t, size_t);

struct shell;
void shell_print(const struct shell *, const char *, ...);
#define shell_info shell_print
#define shell_warn shell_print
#define shell_error shell_print
#define SHELL_CMD(name, children, help, handler) LEDTWIN_MENTION(handler)
#define SHELL_CMD_ARG(name, children, help, handler, required, optional) LEDTWIN_MENTION(handler)
#define SHELL_SUBCMD_SET_END 0
#define SHELL_STATIC_SUBCMD_SET_CREATE(name, ...) static const size_t name[] __maybe_unused = {__VA_ARGS__}
#define SHELL_CMD_REGISTER(...) LEDTWIN_UNCALLED(SHELL_CMD(__VA_ARGS__))
#define SHELL_CMD_ARG_REGISTER(...) LEDTWIN_UNCALLED(SHELL_CMD_ARG(__VA_ARGS__))

struct input_event {
    const struct device *dev;
    uint8_t sync, type;
    uint16_t code;
    int32_t value;
};
enum { INPUT_EV_KEY = 1, INPUT_EV_REL, INPUT_EV_ABS };
#define INPUT_CALLBACK_DEFINE(device, ...) LEDTWIN_UNCALLED(LEDTWIN_MENTION(LEDTWIN_FIRST(__VA_ARGS__, ~)))

struct bt_conn;
struct bt_conn_cb {
    void (*connected)(struct bt_conn *, uint8_t);
    void (*disconnected)(struct bt_conn *, uint8_t);
};
#define BT_CONN_CB_DEFINE(name) static const struct bt_conn_cb name __maybe_unused
int bt_conn_cb_register(struct bt_conn_cb *);
typedef struct {
    uint8_t val[6];
} bt_addr_t;
typedef struct {
    uint8_t type;
    bt_addr_t a;
} bt_addr_le_t;
int bt_enable(void (*)(int));
enum usb_dc_status_code { USB_DC_ERROR, USB_DC_RESET, USB_DC_CONNECTED, USB_DC_CONFIGURED, USB_DC_DISCONNECTED };
int usb_enable(void (*)(enum usb_dc_status_code, const uint8_t *));

int wdt_feed(const struct device *, int);
enum { SYS_REBOOT_WARM, SYS_REBOOT_COLD };
void sys_reboot(int);
void sys_poweroff(void);
uint32_t sys_rand32_get(void);

LEDTWIN_C_END
#endif
