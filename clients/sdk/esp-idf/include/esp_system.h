/* What every header of ESP-IDF brings: the configuration, errors, the log, delays and clocks. */
#ifndef LEDTWIN_ESP_SYSTEM_H
#define LEDTWIN_ESP_SYSTEM_H

#include <assert.h>
#include <inttypes.h>
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <ledtwin_hal.h>

#include <ledtwin_esp/attributes.h>
#include <ledtwin_esp/bits.h>
#include <ledtwin_esp/config.h>
#include <ledtwin_esp/errors.h>

#ifndef BIT
#define BIT(place) (1UL << (place))
#endif
#define BIT64(place) (1ULL << (place))
#ifndef likely
#define likely(condition) (condition)
#define unlikely(condition) (condition)
#endif
#ifndef __unused
#define __unused __attribute__((unused))
#endif
#ifndef __containerof
#define __containerof(pointer, type, member) ((type *)(void *)((char *)(pointer) - offsetof(type, member)))
#endif

#define ESP_INTR_FLAG_LEVEL1 (1 << 1)
#define ESP_INTR_FLAG_LEVEL2 (1 << 2)
#define ESP_INTR_FLAG_LEVEL3 (1 << 3)
#define ESP_INTR_FLAG_LEVEL4 (1 << 4)
#define ESP_INTR_FLAG_LEVEL5 (1 << 5)
#define ESP_INTR_FLAG_NMI (1 << 7)
#define ESP_INTR_FLAG_HIGH 0xF0
#define ESP_INTR_FLAG_SHARED (1 << 8)
#define ESP_INTR_FLAG_EDGE (1 << 9)
#define ESP_INTR_FLAG_IRAM (1 << 10)
#define ESP_INTR_FLAG_LOWMED (ESP_INTR_FLAG_LEVEL1 | ESP_INTR_FLAG_LEVEL2 | ESP_INTR_FLAG_LEVEL3)

#define MALLOC_CAP_32BIT (1 << 1)
#define MALLOC_CAP_8BIT (1 << 2)
#define MALLOC_CAP_DMA (1 << 3)
#define MALLOC_CAP_SPIRAM (1 << 10)
#define MALLOC_CAP_INTERNAL (1 << 11)
#define MALLOC_CAP_DEFAULT (1 << 12)
#define heap_caps_malloc(size, kind) ((void)(kind), malloc(size))
#define heap_caps_calloc(count, size, kind) ((void)(kind), calloc(count, size))
#define heap_caps_realloc(memory, size, kind) ((void)(kind), realloc(memory, size))
#define heap_caps_free free

#define ets_delay_us esp_rom_delay_us
#define xthal_get_ccount esp_cpu_get_cycle_count

typedef uint32_t esp_cpu_cycle_count_t;
typedef struct ledtwin_esp_interrupt *intr_handle_t;
typedef enum {
    ESP_RST_UNKNOWN, ESP_RST_POWERON, ESP_RST_EXT, ESP_RST_SW, ESP_RST_PANIC, ESP_RST_INT_WDT, ESP_RST_TASK_WDT,
    ESP_RST_WDT, ESP_RST_DEEPSLEEP, ESP_RST_BROWNOUT
} esp_reset_reason_t;

LEDTWIN_C_BEGIN

/* Newlib has it, and older releases of glibc do not. */
#ifdef __GLIBC__
#if !__GLIBC_PREREQ(2, 38)
#define strlcpy(to, from, size) ((size_t)snprintf(to, size, "%s", from))
#endif
#endif

void app_main(void);
void esp_restart(void) __attribute__((noreturn));
static inline esp_reset_reason_t esp_reset_reason(void) { return ESP_RST_POWERON; }

void esp_rom_delay_us(uint32_t us);
int64_t esp_timer_get_time(void);
uint32_t esp_cpu_get_cycle_count(void);
uint32_t esp_rom_get_cpu_ticks_per_us(void);

/* Not modelled. */
uint32_t esp_random(void);
uint32_t esp_get_free_heap_size(void);
size_t heap_caps_get_free_size(uint32_t kind);

LEDTWIN_C_END
#endif
