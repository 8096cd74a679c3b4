/* NVS, with -DLEDTWIN_EMPTY_SETTINGS: a store that starts empty, as on a first boot, and lasts for the run. */
#include "settings.h"

#include "hal.h"

enum { NVS_NAME_MOST = 15, NVS_WRITABLE = 1 << 16 }; /* a handle is its namespace's number, and that bit */

/* A namespace is an entry of namespace 0, whose value is its number. */
struct setting {
    unsigned space;
    char key[NVS_NAME_MOST + 1];
    const char *type;
    size_t size;
    void *value;
    struct setting *next;
};

static struct {
    bool is_open;
    unsigned spaces;
    struct setting *first;
} nvs;

static struct setting *find_setting(nvs_handle_t handle, const char *key) {
    struct setting *setting = nvs.first;
    while (setting && (setting->space != handle % NVS_WRITABLE || strcmp(setting->key, key))) setting = setting->next;
    return setting;
}

bool ledtwin_nvs_has(nvs_handle_t handle, const char *key) { return find_setting(handle, key); }

void ledtwin_nvs_require(const char *call) {
    if (!ledtwin_esp.has_empty_settings)
        ledtwin_unmodelled("%s. For a store that starts empty, build with -DLEDTWIN_EMPTY_SETTINGS", call);
}

/* With no key, all of the namespace's. */
static void drop_settings(nvs_handle_t handle, const char *key) {
    for (struct setting **link = &nvs.first, *setting; (setting = *link);) {
        if (setting->space == handle % NVS_WRITABLE && (!key || !strcmp(setting->key, key))) {
            *link = setting->next;
            free(setting->value);
            free(setting);
        } else {
            link = &setting->next;
        }
    }
}

void ledtwin_nvs_reset(void) {
    for (unsigned space = 0; space <= nvs.spaces; space++) drop_settings(space, NULL);
    memset(&nvs, 0, sizeof nvs);
}

static esp_err_t keep_setting(nvs_handle_t handle, const char *key, const char *type, const void *value, size_t size) {
    if (strlen(key) > NVS_NAME_MOST) return ESP_ERR_NVS_KEY_TOO_LONG;
    struct setting *setting = ledtwin_esp_allocate(sizeof *setting);
    drop_settings(handle, key);
    setting->space = handle % NVS_WRITABLE;
    strcpy(setting->key, key);
    setting->type = type;
    setting->size = size;
    setting->value = memcpy(ledtwin_esp_allocate(size), value, size);
    setting->next = nvs.first;
    nvs.first = setting;
    return ESP_OK;
}

/* Now and then it erases a sector of the flash, which a usual part may take 400 ms for. */
void ledtwin_nvs_spend_write(void) { ledtwin_may_take(400 * LEDTWIN_MS); }

static esp_err_t check_handle(nvs_handle_t handle, bool writes) {
    ledtwin_nvs_require("NVS");
    if (!(handle % NVS_WRITABLE) || handle % NVS_WRITABLE > nvs.spaces) return ESP_ERR_NVS_INVALID_HANDLE;
    if (writes && !(handle & NVS_WRITABLE)) return ESP_ERR_NVS_READ_ONLY;
    if (writes) ledtwin_nvs_spend_write();
    return ESP_OK;
}

static esp_err_t set_setting(nvs_handle_t handle, const char *key, const char *type, const void *value, size_t size) {
    esp_err_t error = check_handle(handle, true);
    return error == ESP_OK ? keep_setting(handle, key, type, value, size) : error;
}

/* With no room for the value, it gives the size alone. */
static esp_err_t get_setting(nvs_handle_t handle, const char *key, const char *type, void *value, size_t *size) {
    esp_err_t error = check_handle(handle, false);
    if (error != ESP_OK) return error;
    const struct setting *setting = find_setting(handle, key);
    if (!setting || strcmp(setting->type, type)) return ESP_ERR_NVS_NOT_FOUND;
    if (value && *size < setting->size) return ESP_ERR_NVS_INVALID_LENGTH;
    if (value) memcpy(value, setting->value, setting->size);
    *size = setting->size;
    return ESP_OK;
}

API esp_err_t nvs_flash_init(void) { return nvs.is_open = true, ESP_OK; }

API esp_err_t nvs_flash_erase(void) {
    ledtwin_nvs_spend_write();
    ledtwin_nvs_reset();
    return ESP_OK;
}

API esp_err_t nvs_open(const char *name, nvs_open_mode_t mode, nvs_handle_t *handle) {
    ledtwin_nvs_require(__func__);
    /* Arduino's core has called nvs_flash_init. */
    if (!nvs.is_open && !ledtwin_esp.is_arduino) return ESP_ERR_NVS_NOT_INITIALIZED;
    if (!find_setting(0, name)) {
        unsigned number = nvs.spaces + 1;
        if (mode == NVS_READONLY) return ESP_ERR_NVS_NOT_FOUND;
        if (keep_setting(0, name, "namespace", &number, sizeof number) != ESP_OK) return ESP_ERR_NVS_KEY_TOO_LONG;
        nvs.spaces = number;
    }
    *handle = *(unsigned *)find_setting(0, name)->value + (mode == NVS_READONLY ? 0 : NVS_WRITABLE);
    return ESP_OK;
}

API void nvs_close(nvs_handle_t handle) { (void)handle; }

API esp_err_t nvs_commit(nvs_handle_t handle) { return check_handle(handle, false); }

API esp_err_t nvs_erase_key(nvs_handle_t handle, const char *key) {
    esp_err_t error = check_handle(handle, true);
    if (error != ESP_OK) return error;
    if (key && !find_setting(handle, key)) return ESP_ERR_NVS_NOT_FOUND;
    drop_settings(handle, key);
    return ESP_OK;
}

API esp_err_t nvs_erase_all(nvs_handle_t handle) { return nvs_erase_key(handle, NULL); }

API esp_err_t nvs_set_blob(nvs_handle_t handle, const char *key, const void *value, size_t size) {
    return set_setting(handle, key, "blob", value, size);
}

API esp_err_t nvs_get_blob(nvs_handle_t handle, const char *key, void *value, size_t *size) {
    return get_setting(handle, key, "blob", value, size);
}

API esp_err_t nvs_set_str(nvs_handle_t handle, const char *key, const char *value) {
    return set_setting(handle, key, "str", value, strlen(value) + 1);
}

API esp_err_t nvs_get_str(nvs_handle_t handle, const char *key, char *value, size_t *size) {
    return get_setting(handle, key, "str", value, size);
}

#define NVS_NUMBER(name, Type)                                                        \
    API esp_err_t nvs_set_##name(nvs_handle_t handle, const char *key, Type value) {  \
        return set_setting(handle, key, #name, &value, sizeof value);                 \
    }                                                                                 \
    API esp_err_t nvs_get_##name(nvs_handle_t handle, const char *key, Type *value) { \
        size_t size = sizeof *value;                                                  \
        return get_setting(handle, key, #name, value, &size);                         \
    }

NVS_NUMBER(u8, uint8_t)
NVS_NUMBER(i8, int8_t)
NVS_NUMBER(u16, uint16_t)
NVS_NUMBER(i16, int16_t)
NVS_NUMBER(u32, uint32_t)
NVS_NUMBER(i32, int32_t)
