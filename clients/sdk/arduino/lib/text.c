/* The loops of String and Print, and the C library's additions for numbers. */
#include <Arduino.h>

#include "core.h"

enum { DIGIT_US = 40 }; /* a division of a long, on an Uno */

void ledtwin_text_digits(char digits[65], unsigned long long number, int base) {
    unsigned radix = base < 2 || base > 36 ? 10 : (unsigned)base;
    size_t size = 1;
    for (unsigned long long rest = number / radix; rest; rest /= radix) size++;
    for (digits[size] = 0; size; number /= radix)
        digits[--size] = "0123456789abcdefghijklmnopqrstuvwxyz"[number % radix];
}

API char *ultoa(unsigned long number, char *text, int base) {
    char digits[65];
    ledtwin_text_digits(digits, number, base);
    ledtwin_arduino_compute(DIGIT_US * (unsigned)strlen(digits));
    return strcpy(text, digits);
}

API char *ltoa(long number, char *text, int base) {
    if (number >= 0 || base != 10) return ultoa((uint32_t)number, text, base);
    *text = '-';
    return ultoa(0 - (unsigned long)number, text + 1, base) - 1;
}

API char *utoa(unsigned number, char *text, int base) { return ultoa(number, text, base); }

API char *itoa(int number, char *text, int base) { return ltoa(number, text, base); }

API char *dtostrf(double number, signed char width, unsigned char decimals, char *text) {
    ledtwin_arduino_compute(DIGIT_US * (unsigned)sprintf(text, "%*.*f", width, decimals, number));
    return text;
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
