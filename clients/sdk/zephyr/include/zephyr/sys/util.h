#ifndef LEDTWIN_ZEPHYR_UTIL_H
#define LEDTWIN_ZEPHYR_UTIL_H

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdbool.h>
#include <string.h>
#include <sys/types.h>

#include <zephyr/sys/util_macro.h>
#include <zephyr/toolchain.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define ARRAY_FOR_EACH(array, index) for (size_t index = 0; index < ARRAY_SIZE(array); index++)
#define ARRAY_FOR_EACH_PTR(array, item) \
    for (__typeof__(*(array)) *item = (array); item < (array) + ARRAY_SIZE(array); item++)
#define CONTAINER_OF(pointer, type, member) ((type *)(void *)((char *)(pointer) - offsetof(type, member)))
#define POINTER_TO_UINT(pointer) ((uintptr_t)(pointer))
#define POINTER_TO_INT(pointer) ((intptr_t)(pointer))
#define UINT_TO_POINTER(number) ((void *)(uintptr_t)(number))
#define INT_TO_POINTER(number) ((void *)(intptr_t)(number))

#define BIT(place) (1UL << (place))
#define BIT64(place) (1ULL << (place))
#define BIT_MASK(count) (BIT(count) - 1)
#define GENMASK(high, low) ((2UL << (high)) - (1UL << (low)))
#define LSB_GET(bits) ((bits) & -(bits))
#define FIELD_GET(mask, bits) (((bits) & (mask)) / LSB_GET(mask))
#define FIELD_PREP(mask, value) (((value) * LSB_GET(mask)) & (mask))
#define WRITE_BIT(bits, place, set) ((bits) = (set) ? (bits) | BIT(place) : (bits) & ~BIT(place))
#define IS_BIT_SET(bits, place) ((((bits) >> (place)) & 1) != 0)

#ifndef MIN
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#endif
#define CLAMP(value, low, high) ((value) <= (low) ? (low) : MIN(value, high))
#define IN_RANGE(value, low, high) ((value) >= (low) && (value) <= (high))
#define DIV_ROUND_UP(value, by) (((value) + (by) - 1) / (by))
#define DIV_ROUND_CLOSEST(value, by) \
    (((value) > 0) == ((by) > 0) || (value) == 0 ? ((value) + (by) / 2) / (by) : ((value) - (by) / 2) / (by))
#define ROUND_UP(value, step) (DIV_ROUND_UP(value, step) * (step))
#define ROUND_DOWN(value, step) ((value) / (step) * (step))
#define KB(count) ((size_t)(count) << 10)
#define KHZ(count) ((count) * 1000)
#define MHZ(count) (KHZ(count) * 1000)
#endif
