/* What Arduino's EEPROM and Preferences share with NVS. */
#ifndef LEDTWIN_ESP_SETTINGS_H
#define LEDTWIN_ESP_SETTINGS_H

#include <nvs.h>

/* Ends the run unless the build has said that the store starts empty, since its contents could decide the light. */
void ledtwin_nvs_require(const char *call);
/* The time of a write to the flash. */
void ledtwin_nvs_spend_write(void);
bool ledtwin_nvs_has(nvs_handle_t handle, const char *key);
#endif
