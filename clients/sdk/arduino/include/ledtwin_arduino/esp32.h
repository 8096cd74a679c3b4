/* What only the ESP32 core has. */

#define NOP() ledtwin_nop(4) /* a cycle at 240 MHz */
#define _NOP NOP

#ifndef ARDUINO_ARCH_ESP32
#define ARDUINO_ARCH_ESP32 1
#endif
#ifndef ESP_PLATFORM
#define ESP_PLATFORM 1
#endif
#define ARDUINO_ISR_ATTR

/* The parts of the core's version that the build has named, or -1. */
#ifdef ESP_ARDUINO_VERSION_MAJOR
#define LEDTWIN_ESP32_MAJOR ESP_ARDUINO_VERSION_MAJOR
#else
#define LEDTWIN_ESP32_MAJOR (-1)
#define ESP_ARDUINO_VERSION_MAJOR 3
#endif
#ifdef ESP_ARDUINO_VERSION_MINOR
#define LEDTWIN_ESP32_MINOR ESP_ARDUINO_VERSION_MINOR
#else
#define LEDTWIN_ESP32_MINOR (-1)
#define ESP_ARDUINO_VERSION_MINOR 0
#endif
#ifdef ESP_ARDUINO_VERSION_PATCH
#define LEDTWIN_ESP32_PATCH ESP_ARDUINO_VERSION_PATCH
#else
#define LEDTWIN_ESP32_PATCH (-1)
#define ESP_ARDUINO_VERSION_PATCH 0
#endif
#define ESP_ARDUINO_VERSION_VAL(major, minor, patch) ((major) << 16 | (minor) << 8 | (patch))
#define ESP_ARDUINO_VERSION \
    ESP_ARDUINO_VERSION_VAL(ESP_ARDUINO_VERSION_MAJOR, ESP_ARDUINO_VERSION_MINOR, ESP_ARDUINO_VERSION_PATCH)

/* Each release of the core is built on one of ESP-IDF. */
#if !defined(ESP_IDF_VERSION_MAJOR) && LEDTWIN_ESP32_MAJOR == 2
#define ESP_IDF_VERSION_MAJOR 4
#define ESP_IDF_VERSION_MINOR 4
#elif !defined(ESP_IDF_VERSION_MAJOR) && LEDTWIN_ESP32_MAJOR == 3 && LEDTWIN_ESP32_MINOR >= 0
#define ESP_IDF_VERSION_MAJOR 5
#define ESP_IDF_VERSION_MINOR (LEDTWIN_ESP32_MINOR == 0 ? 1 : LEDTWIN_ESP32_MINOR < 3 ? LEDTWIN_ESP32_MINOR + 2 : 5)
#endif

#include <time.h>

#include <driver/ledc.h>
#include <esp_sleep.h>
#include <esp_timer.h>
#include <freertos/FreeRTOS.h>

#ifndef F_CPU
#define F_CPU (CONFIG_ESP_DEFAULT_CPU_FREQ_MHZ * 1000000UL)
#endif

#define INPUT 0x01
#define OUTPUT 0x03
#define INPUT_PULLUP 0x05
#define INPUT_PULLDOWN 0x09
#define OUTPUT_OPEN_DRAIN 0x13
#define RISING 1
#define FALLING 2
#define CHANGE 3
#define ONLOW 4
#define ONHIGH 5
#ifndef LED_BUILTIN
#define LED_BUILTIN 2
#endif
#define NUM_DIGITAL_PINS SOC_GPIO_PIN_COUNT
#define digitalPinToInterrupt(pin) ((uint8_t)(pin) < NUM_DIGITAL_PINS ? (int)(pin) : NOT_AN_INTERRUPT)
#define getApbFrequency() ((uint32_t)APB_CLK_FREQ)
#define enableInterrupt(pin) ((void)gpio_intr_enable((gpio_num_t)(pin)))
#define disableInterrupt(pin) ((void)gpio_intr_disable((gpio_num_t)(pin)))
#define ARDUINO_RUNNING_CORE (portNUM_PROCESSORS - 1)
#define xTaskCreateUniversal xTaskCreatePinnedToCore
#define _min(a, b) ((a) < (b) ? (a) : (b))
#define _max(a, b) ((a) > (b) ? (a) : (b))
#define ps_malloc malloc
#define ps_calloc calloc

#ifndef CORE_DEBUG_LEVEL
#define CORE_DEBUG_LEVEL 0
#endif
#define LEDTWIN_CORE_LOG(level, ...) \
    (CORE_DEBUG_LEVEL >= (int)(level) ? ledtwin_esp_log(true, ESP_LOG_NONE, __func__, __VA_ARGS__) : (void)0)
#define log_e(...) LEDTWIN_CORE_LOG(ESP_LOG_ERROR, __VA_ARGS__)
#define log_w(...) LEDTWIN_CORE_LOG(ESP_LOG_WARN, __VA_ARGS__)
#define log_i(...) LEDTWIN_CORE_LOG(ESP_LOG_INFO, __VA_ARGS__)
#define log_d(...) LEDTWIN_CORE_LOG(ESP_LOG_DEBUG, __VA_ARGS__)
#define log_v(...) LEDTWIN_CORE_LOG(ESP_LOG_VERBOSE, __VA_ARGS__)

LEDTWIN_C_BEGIN

void attachInterruptArg(uint8_t pin, void (*handler)(void *), void *argument, int mode);
bool setCpuFrequencyMhz(uint32_t megahertz);
uint32_t getCpuFrequencyMhz(void);
bool ledcSetClockSource(ledc_clk_cfg_t clock);

/* These set the ADC's scale, and analogRead gives only its two ends. */
typedef enum { ADC_0db, ADC_2_5db, ADC_6db, ADC_11db } adc_attenuation_t;
void analogReadResolution(uint8_t bits);
#define analogSetAttenuation(attenuation) ((void)(attenuation))
#define analogSetPinAttenuation(pin, attenuation) ((void)(pin), (void)(attenuation))

/* Not modelled. */
uint32_t analogReadMilliVolts(uint8_t pin);
void dacWrite(uint8_t pin, uint8_t value);
uint16_t touchRead(uint8_t pin);

LEDTWIN_C_END

#include <ledtwin_arduino/ledc.h>
#include <ledtwin_arduino/timers.h>

#ifdef __cplusplus
#include <algorithm>
#include <cmath>
#include <functional>

static struct EspClass {
    void restart() { esp_restart(); }
    void deepSleep(uint64_t us) { esp_deep_sleep(us); }
    uint32_t getCycleCount() { return esp_cpu_get_cycle_count(); }
    uint32_t getCpuFreqMHz() { return getCpuFrequencyMhz(); }
    uint32_t getFreeHeap() { return esp_get_free_heap_size(); }
} ESP __attribute__((unused));
#endif
