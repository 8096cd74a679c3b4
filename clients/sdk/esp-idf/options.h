/* Turns the user's -D flags and sdkconfig.h into data for lib/, and gives the C library an ESP32's sleep.
 * It defines them, so only the one source file of a HAL includes it. */
#include <driver/ledc.h>
#include <freertos/FreeRTOS.h>
#include <ledtwin_host.h>

#include "lib/build.h"

/* A -D flag with no value is 1, and so is an option that sdkconfig.h turns on. */
#define IS_ON LEDTWIN_IS_ONE

/* In the order of the fields, which C++ can name only from C++20 on. */
static const struct ledtwin_esp_build esp_build = {
    {
        !LEDTWIN_ESP_ANY_CHIP,
        portNUM_PROCESSORS,
        SOC_GPIO_VALID_GPIO_MASK,
        SOC_GPIO_VALID_OUTPUT_GPIO_MASK,
        LEDTWIN_ESP_RTC_PINS,
        LEDTWIN_ESP_FLASH_PINS,
        LEDTWIN_ESP_DEBUG_PINS,
        LEDTWIN_ESP_FLOATS_IN_LIGHT_SLEEP,
        IS_ON(SOC_LEDC_SUPPORT_SLEEP_RETENTION),
        LEDC_SPEED_MODE_MAX,
        SOC_LEDC_CHANNEL_NUM,
        SOC_LEDC_TIMER_BIT_WIDTH,
        IS_ON(SOC_LEDC_SUPPORT_XTAL_CLOCK),
        IS_ON(SOC_LEDC_SUPPORT_REF_TICK),
        IS_ON(SOC_LEDC_SUPPORT_FADE_STOP),
        !LEDTWIN_ESP_ANY_CHIP && !IS_ON(CONFIG_IDF_TARGET_ESP32C6),
        IS_ON(CONFIG_IDF_TARGET_ESP32) || IS_ON(CONFIG_IDF_TARGET_ESP32S2) ? 8500000 : 17500000,
        SOC_RMT_TX_CANDIDATES_PER_GROUP,
        SOC_RMT_MEM_WORDS_PER_CHANNEL,
        IS_ON(SOC_RMT_SUPPORT_DMA),
        IS_ON(SOC_RMT_SUPPORT_TX_LOOP_COUNT),
        SOC_TIMER_GROUP_TOTAL_TIMERS,
    },
    {
        LEDTWIN_ESP_VERSION_PARTS > 0 ? ESP_IDF_VERSION_MAJOR : (int)LEDTWIN_UNNAMED,
        LEDTWIN_ESP_VERSION_PARTS > 1 ? ESP_IDF_VERSION_MINOR : (int)LEDTWIN_UNNAMED,
        LEDTWIN_ESP_VERSION_PARTS > 2 ? ESP_IDF_VERSION_PATCH : (int)LEDTWIN_UNNAMED,
    },
    ESP_IDF_VERSION,
    IS_ON(ARDUINO_ARCH_ESP32),
    configTICK_RATE_HZ,
    CONFIG_ESP_DEFAULT_CPU_FREQ_MHZ,
    CONFIG_ESP_INT_WDT_TIMEOUT_MS,
    CONFIG_ESP_CONSOLE_UART_BAUDRATE,
    CONFIG_LOG_DEFAULT_LEVEL,
    CONFIG_FREERTOS_TIMER_TASK_PRIORITY,
    IS_ON(CONFIG_PM_ENABLE),
    IS_ON(CONFIG_PM_DFS_INIT_AUTO),
    IS_ON(LEDTWIN_EMPTY_SETTINGS),
};

LEDTWIN_C_BEGIN

/* It goes by another name here, to clash with no header's. */
int ledtwin_libc_usleep(uint32_t us) __asm__(LEDTWIN_TEXT(__USER_LABEL_PREFIX__) "usleep")
    __attribute__((weak, visibility("default")));
int ledtwin_libc_usleep(uint32_t us) { return ledtwin_esp_usleep(us); }

LEDTWIN_C_END
