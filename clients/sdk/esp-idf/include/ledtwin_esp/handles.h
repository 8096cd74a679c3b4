/* The handles of unrelated drivers, which a board's header names in its own declarations. */
#ifndef LEDTWIN_ESP_HANDLES_H
#define LEDTWIN_ESP_HANDLES_H

#include <time.h>

#include <driver/gpio.h>
#include <freertos/FreeRTOS.h>

typedef struct sdmmc_card sdmmc_card_t;
typedef struct esp_netif_obj esp_netif_t;
typedef struct esp_partition esp_partition_t;
typedef struct i2s_channel_obj_t *i2s_chan_handle_t;
typedef struct ldo_regulator_channel_t *esp_ldo_channel_handle_t;
typedef struct esp_lcd_dsi_bus_t *esp_lcd_dsi_bus_handle_t;
typedef struct esp_http_client *esp_http_client_handle_t;
typedef void *httpd_handle_t;
#endif
