#ifndef LEDTWIN_ZEPHYR_BYTEORDER_H
#define LEDTWIN_ZEPHYR_BYTEORDER_H

#include <zephyr/sys/util.h>

static inline uint16_t sys_get_le16(const uint8_t *from) { return (uint16_t)(from[0] | from[1] << 8); }
static inline uint16_t sys_get_be16(const uint8_t *from) { return (uint16_t)(from[0] << 8 | from[1]); }
static inline void sys_put_le16(uint16_t value, uint8_t *to) { to[0] = (uint8_t)value, to[1] = (uint8_t)(value >> 8); }
static inline void sys_put_be16(uint16_t value, uint8_t *to) { to[0] = (uint8_t)(value >> 8), to[1] = (uint8_t)value; }
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define sys_cpu_to_le16(value) ((uint16_t)(value))
#define sys_le16_to_cpu sys_cpu_to_le16
#define sys_cpu_to_be16 __builtin_bswap16
#define sys_be16_to_cpu __builtin_bswap16
#endif
#endif
