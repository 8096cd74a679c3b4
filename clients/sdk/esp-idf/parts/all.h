/* All of the ESP-IDF HAL but its `main`, as one unit, which builds quickly. Arduino's ESP32 core stands on it too. */
#include <stdarg.h>

#include <driver/gptimer.h>
#include <driver/ledc.h>
#include <driver/rmt.h>
#include <esp_pm.h>
#include <esp_sleep.h>
#include <esp_timer.h>
#include <freertos/FreeRTOS.h>
#include <ledtwin_host.h>

/* Every call is weak, so that a program can put its own in its place. */
#define API __attribute__((weak))
#define COUNT(array) (sizeof(array) / sizeof *(array))
/* A program for an older version leaves the fields that came later unset. */
#define IS_IDF_FROM(major, minor) (ESP_IDF_VERSION >= ESP_IDF_VERSION_VAL(major, minor, 0))
/* As in ESP-IDF, a refusal is logged, and the line takes its time. */
#define REQUIRE(good, error, ...) ESP_RETURN_ON_FALSE(good, error, __func__, __VA_ARGS__)
#define REQUIRE_ARGUMENT(good) REQUIRE(good, ESP_ERR_INVALID_ARG, "invalid argument: needs %s", #good)
#define REQUIRE_STATE(good, words) REQUIRE(good, ESP_ERR_INVALID_STATE, words)

static void *allocate(size_t size) {
    void *memory = calloc(1, size ? size : 1);
    if (!memory) ledtwin_fail("the program is out of memory");
    return memory;
}

#include "log.h"
#include "tasks.h"
#include "queues.h"
#include "timers.h"
#include "signals.h"
#include "gptimer.h"
#include "pads.h"
#include "gpio.h"
#include "ledc_timers.h"
#include "ledc.h"
#include "ledc_fades.h"
#include "rmt.h"
#include "rmt_encoders.h"
#include "rmt_legacy.h"
#include "sleep.h"
#include "power.h"
#ifdef LEDTWIN_EMPTY_SETTINGS
#include <nvs.h>
#include "settings.h"
#endif
#include "absent.h"

/* A unit test's fresh board is a chip after reset. */
static void reset_esp(void) {
    memset(&gpio, 0, sizeof gpio);
    memset(&ledc, 0, sizeof ledc);
    memset(rmt_channels, 0, sizeof rmt_channels);
    memset(gptimers, 0, sizeof gptimers);
    memset(&wakeup, 0, sizeof wakeup);
    memset(&rtos, 0, sizeof rtos);
    console.free_at = 0;
#ifdef LEDTWIN_EMPTY_SETTINGS
    reset_settings();
#endif
}

static void describe_esp(void) {
    ledtwin_platform.irq_cost = 2 * LEDTWIN_US;
    ledtwin_platform.time_slice = LEDTWIN_S / configTICK_RATE_HZ;
}
