/* EEPROM and Preferences, which start empty under -DLEDTWIN_EMPTY_SETTINGS, and otherwise end the run.
 * Each method links under a plain name, and takes its object first. A Preferences is its NVS handle, which is 0 outside
 * begin() and end(). */
#include "../../esp-idf/lib/settings.h"

#include "core.h"

enum { EEPROM_MOST = 4096 };

static struct {
    size_t size; /* as an ESP32's begin() gave it */
    bool is_written[EEPROM_MOST];
    uint8_t bytes[EEPROM_MOST];
} eeprom;

static bool is_esp32(void) { return ledtwin_esp.is_arduino; }

void ledtwin_eeprom_reset(void) { memset(&eeprom, 0, sizeof eeprom); }

static bool is_in_eeprom(int address) {
    ledtwin_nvs_require("EEPROM");
    if (is_esp32()) return (size_t)address < eeprom.size;
    if ((unsigned)address >= 1024) ledtwin_unmodelled("EEPROM address %d, past an Uno's 1024 bytes", address);
    return true;
}

API bool EEPROM_begin(void *self, size_t size) {
    (void)self;
    if (size > EEPROM_MOST) ledtwin_unmodelled("an EEPROM of over %d bytes", EEPROM_MOST);
    eeprom.size = size;
    return size > 0;
}

API bool EEPROM_commit(void *self) { return (void)self, ledtwin_nvs_spend_write(), eeprom.size > 0; }

API uint8_t EEPROM_read(void *self, int address) {
    (void)self;
    if (!is_in_eeprom(address)) return 0;
    return eeprom.is_written[address] ? eeprom.bytes[address] : 0xFF;
}

API void EEPROM_write(void *self, int address, uint8_t value) {
    (void)self;
    if (!is_in_eeprom(address)) return;
    if (!is_esp32()) ledtwin_may_take(3400 * LEDTWIN_US); /* it waits for the write before */
    eeprom.is_written[address] = true;
    eeprom.bytes[address] = value;
}

API bool Preferences_begin(nvs_handle_t *self, const char *name, bool only_reads, const char *partition) {
    (void)partition;
    ledtwin_nvs_require("Preferences.begin");
    return !*self && nvs_open(name, only_reads ? NVS_READONLY : NVS_READWRITE, self) == ESP_OK;
}

API void Preferences_end(nvs_handle_t *self) { *self = 0; }

API bool Preferences_clear(nvs_handle_t *self) { return nvs_erase_all(*self) == ESP_OK; }

API bool Preferences_remove(nvs_handle_t *self, const char *key) { return key && nvs_erase_key(*self, key) == ESP_OK; }

API bool Preferences_isKey(nvs_handle_t *self, const char *key) { return *self && ledtwin_nvs_has(*self, key); }

API size_t Preferences_put(nvs_handle_t *self, const char *key, const void *value, size_t size) {
    return nvs_set_blob(*self, key, value, size) == ESP_OK ? size : 0;
}

API size_t Preferences_get(nvs_handle_t *self, const char *key, void *value, size_t size) {
    return nvs_get_blob(*self, key, value, &size) == ESP_OK ? size : 0;
}
