/* What every file of the ESP-IDF HAL uses.
 *
 * These files are compiled once, with no flag of the user's. So the SOC_ and CONFIG_ macros have their defaults here,
 * which are the most that any chip has. They may size an array; all else must come from `ledtwin_esp`. */
#ifndef LEDTWIN_ESP_HAL_H
#define LEDTWIN_ESP_HAL_H

#include <esp_system.h>
#include <ledtwin_host.h>

#include "build.h"

/* Every call is weak, so that a program can put its own in its place. */
#define API __attribute__((weak))
#define COUNT(array) (sizeof(array) / sizeof *(array))
/* As in ESP-IDF, a refusal is logged, and the line takes its time. */
#define REQUIRE(good, error, ...) ESP_RETURN_ON_FALSE(good, error, __func__, __VA_ARGS__)
#define REQUIRE_ARGUMENT(good) REQUIRE(good, ESP_ERR_INVALID_ARG, "invalid argument: needs %s", #good)
#define REQUIRE_STATE(good, words) REQUIRE(good, ESP_ERR_INVALID_STATE, words)

enum { APB_HZ = APB_CLK_FREQ, XTAL_HZ = 40000000, REF_TICK_HZ = 1000000 };

/* Zeroed memory. */
void *ledtwin_esp_allocate(size_t size);

/* The console's UART, which the log, printf and Arduino's Serial share. */
extern struct ledtwin_uart ledtwin_esp_console;
void ledtwin_esp_printed(size_t bytes);

/* A unit test's fresh board is a chip after reset. The first calls all the others. */
void ledtwin_esp_reset(void);
void ledtwin_log_reset(void);
void ledtwin_rtos_reset(void);
void ledtwin_pads_reset(void);
void ledtwin_ledc_reset(void);
void ledtwin_rmt_reset(void);
void ledtwin_gptimer_reset(void);
void ledtwin_sleep_reset(void);
void ledtwin_nvs_reset(void);
#endif
