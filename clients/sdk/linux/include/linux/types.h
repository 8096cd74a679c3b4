/* On Linux the C library includes this name too, and must get the system's header. */
#ifndef LEDTWIN_LINUX_TYPES_H
#define LEDTWIN_LINUX_TYPES_H
#pragma GCC system_header
#if __has_include_next(<linux/types.h>)
#include_next <linux/types.h>
#endif

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef unsigned long long u64;
typedef int8_t s8;
typedef int16_t s16;
typedef int32_t s32;
typedef long long s64;
typedef s64 ktime_t;
typedef unsigned gfp_t;
typedef unsigned short umode_t;
#endif
