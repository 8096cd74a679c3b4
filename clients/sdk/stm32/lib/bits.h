/* A register, and the fields of equal width in it. */
#ifndef LEDTWIN_STM32_LIB_BITS_H
#define LEDTWIN_STM32_LIB_BITS_H

#include <ledtwin_stm32.h>

typedef volatile uint32_t *word_t;

static inline uint32_t field(uint32_t word, int index, int bits) { return word >> index * bits & ((1U << bits) - 1); }

static inline uint32_t with_field(uint32_t word, int index, int bits, uint32_t value) {
    uint32_t mask = ((1U << bits) - 1) << index * bits;
    return (word & ~mask) | (value << index * bits & mask);
}
#endif
