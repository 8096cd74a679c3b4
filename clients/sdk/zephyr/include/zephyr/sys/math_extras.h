#include <zephyr/sys/util.h>

#define u16_add_overflow __builtin_add_overflow
#define u16_mul_overflow __builtin_mul_overflow
#define u32_add_overflow __builtin_add_overflow
#define u32_mul_overflow __builtin_mul_overflow
#define u64_add_overflow __builtin_add_overflow
#define u64_mul_overflow __builtin_mul_overflow
