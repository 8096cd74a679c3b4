/* The log, memory, text and arithmetic. */
#include "private.h"

/* With a serial console, printk returns when the line is out. With `quiet`, or no such console, it returns at once. */
void ledtwin_printk(const char *source, const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    size_t size = strlen(line);
    if (size && line[size - 1] == '\n') line[--size] = 0;
    ledtwin_log(source, "%s", line);
    u64 bits = 10 * (strlen("[    0.000000] \r\n") + (source ? strlen(source) + 2 : 0) + size);
    u64 baud = ledtwin_linux_options.console_baud;
    if (baud) ledtwin_delay(ledtwin_range("printk", 0, 0, ledtwin_scale(bits, LEDTWIN_S, baud)));
}

bool ledtwin_warn_on(bool condition, const char *text) {
    if (condition) ledtwin_warn("host.kernel_warning", "The kernel would print a backtrace: %s.", text);
    return condition;
}

/* Memory that the driver did not ask to be cleared is not. */
void *kmalloc_array(size_t count, size_t size, gfp_t flags) {
    if (flags & GFP_KERNEL) ledtwin_may_sleep("an allocation with GFP_KERNEL");
    void *memory = calloc(count, size);
    return memory && !(flags & __GFP_ZERO) ? memset(memory, 0xA5, count * size) : memory;
}

int scnprintf(char *text, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return size ? (int)strlen(text) : 0;
}

ssize_t strscpy(char *to, const char *from, size_t size) {
    size_t length = (size_t)scnprintf(to, size, "%s", from);
    return !size || from[length] ? -E2BIG : (ssize_t)length;
}

static bool is_end(const char *text) { return !*text || !strcmp(text, "\n"); }

bool sysfs_streq(const char *a, const char *b) {
    while (*a && *a == *b) a++, b++;
    return is_end(a) && is_end(b);
}

int kstrtoll(const char *text, unsigned base, long long *value) {
    char *end;
    errno = 0;
    long long number = strtoll(text, &end, (int)base);
    if (end == text || *text <= ' ' || !is_end(end)) return -EINVAL;
    if (errno) return -ERANGE;
    *value = number;
    return 0;
}

unsigned long int_sqrt(unsigned long value) {
    unsigned long root = 0;
    for (unsigned long bit = BIT(BITS_PER_LONG / 2 - 1); bit; bit >>= 1)
        if ((root + bit) * (root + bit) <= value) root += bit;
    return root;
}

u64 int_pow(u64 base, unsigned exponent) {
    u64 power = 1;
    for (; exponent; exponent >>= 1, base *= base)
        if (exponent & 1) power *= base;
    return power;
}
