/* The loops of String and Print. */
#include <ctype.h>
#include <stdint.h>
#include <string.h>

void ledtwin_text_digits(char digits[65], unsigned long long number, int base) {
    unsigned radix = base < 2 || base > 36 ? 10 : (unsigned)base;
    size_t size = 1;
    for (unsigned long long rest = number / radix; rest; rest /= radix) size++;
    for (digits[size] = 0; size; number /= radix)
        digits[--size] = "0123456789abcdefghijklmnopqrstuvwxyz"[number % radix];
}

void ledtwin_text_case(char *text, int upper) {
    for (; text && *text; text++) *text = (char)(upper ? toupper((uint8_t)*text) : tolower((uint8_t)*text));
}

void ledtwin_text_trim(char *text) {
    if (!text) return;
    const char *first = text + strspn(text, " \t\n\v\f\r");
    size_t size = strlen(first);
    while (size && isspace((uint8_t)first[size - 1])) size--;
    memmove(text, first, size);
    text[size] = 0;
}

size_t ledtwin_text_each(const uint8_t *values, size_t size, size_t (*put)(void *, uint8_t), void *to) {
    size_t count = 0;
    while (count < size && put(to, values[count])) count++;
    return count;
}
