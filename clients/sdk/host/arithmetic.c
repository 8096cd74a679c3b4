/* Our own arithmetic, and the target's.
 *
 * With -ftrapv, GCC sends each signed sum, difference and product through a function of its library. These take their
 * place. They compute as this computer does, and tell `ledtwin exec` of a result that the target's type could not hold.
 * It sees from the source line whether that type was meant, since int32_t comes here as `int`, and int64_t as `long`.
 */
#include <stdio.h>

#include "client/wire.h"
#include "host/core.h"

uint64_t ledtwin_scale_rounded(uint64_t value, uint64_t times, uint64_t over, uint64_t rounding) {
    uint64_t whole, part;
    if (!__builtin_mul_overflow(value, times, &whole) && !__builtin_add_overflow(whole, rounding, &part)) return part / over;
#ifdef __SIZEOF_INT128__
    __extension__ unsigned __int128 wide = ((unsigned __int128)value * times + rounding) / over;
    return wide >> 64 ? UINT64_MAX : (uint64_t)wide;
#else
    if (__builtin_mul_overflow(value % over, times, &part)) ledtwin_fail("this clock needs a 64-bit compiler");
    if (__builtin_mul_overflow(value / over, times, &whole)) return UINT64_MAX;
    return sum_of(whole, (part + rounding) / over);
#endif
}

uint64_t ledtwin_scale(uint64_t value, uint64_t times, uint64_t over) { return ledtwin_scale_rounded(value, times, over, 0); }

uint64_t ledtwin_scale_up(uint64_t value, uint64_t times, uint64_t over) {
    return ledtwin_scale_rounded(value, times, over, over - 1);
}

static int fits(int64_t number, int bits) { return bits >= 64 || number >> (bits - 1) == number >> 63; }

static void report(const char *type, int bits, int64_t a, char sign, int64_t b, const void *after_call) {
    char text[120];
    if (!ledtwin_setting("LEDTWIN_JOURNAL") || client.ended || (client.connected && !ledtwin_owns_board())) return;
    if (!client.connected) ledtwin_connect(NULL, NULL);
    if (!ledtwin_is_new(ledtwin_hash(3, &after_call, &after_call + 1))) return;
    snprintf(text, sizeof text, "%llu %s %d %lld %c %lld", (unsigned long long)(uintptr_t)after_call - 1, type, bits,
             (long long)a, sign, (long long)b);
    ledtwin_tell("overflow", text);
}

/* They are told of at the end, since a program that only lists its tests must not connect. */
static const char *sources[256];
static size_t source_count;

void ledtwin_check_constants(const char *path) {
    if (source_count < sizeof sources / sizeof *sources) sources[source_count++] = path;
}

void ledtwin_review_constants(void) {
    for (size_t index = 0; index < source_count; index++) ledtwin_tell("constants", sources[index]);
}

/* An operand that does not fit shows that the type is a wider one. */
#define CHECKED(name, type, word, target_bits, operation, sign) \
    __attribute__((weak)) type name(type a, type b) { \
        type result; \
        int own_bits = 8 * (int)sizeof result, bits = target_bits ? target_bits : own_bits; \
        if (operation(a, b, &result)) \
            report(word, own_bits, a, sign, b, __builtin_return_address(0)); \
        else if (!fits(result, bits) && fits(a, bits) && fits(b, bits)) \
            report(word, bits, a, sign, b, __builtin_return_address(0)); \
        return result; \
    }

CHECKED(__addvsi3, int32_t, "int", ledtwin_platform.int_bits, __builtin_add_overflow, '+')
CHECKED(__subvsi3, int32_t, "int", ledtwin_platform.int_bits, __builtin_sub_overflow, '-')
CHECKED(__mulvsi3, int32_t, "int", ledtwin_platform.int_bits, __builtin_mul_overflow, '*')
CHECKED(__addvdi3, int64_t, "long", ledtwin_platform.long_bits, __builtin_add_overflow, '+')
CHECKED(__subvdi3, int64_t, "long", ledtwin_platform.long_bits, __builtin_sub_overflow, '-')
CHECKED(__mulvdi3, int64_t, "long", ledtwin_platform.long_bits, __builtin_mul_overflow, '*')

/* The library's own would abort the program for the most negative number. */
__attribute__((weak)) int32_t __negvsi2(int32_t a) { return (int32_t)(0 - (uint32_t)a); }

__attribute__((weak)) int64_t __negvdi2(int64_t a) { return (int64_t)(0 - (uint64_t)a); }
