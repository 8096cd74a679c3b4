/* The C library's output, which takes a UART's time on a board. These take the place of this computer's calls, for
 * the program and for its libraries: std::cout comes through fwrite and putc. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "host/core.h"

enum { USUAL_BAUD = 115200 };

static size_t put_bytes(FILE *file, const void *bytes, size_t size) {
    size_t done = 0;
    no_skipping();
    flockfile(file);
#ifdef __GLIBC__
    done = fwrite_unlocked(bytes, 1, size, file);
#else
    while (done < size && putc_unlocked(((const char *)bytes)[done], file) != EOF) done++;
#endif
    funlockfile(file);
    return done;
}

static int put_format(FILE *file, const char *format, va_list arguments) {
    char small[256] = "", *text = small;
    va_list again;
    va_copy(again, arguments);
    int size = vsnprintf(small, sizeof small, format, arguments);
    if (size >= (int)sizeof small && (text = (char *)malloc((size_t)size + 1)))
        vsnprintf(text, (size_t)size + 1, format, again);
    va_end(again);
    if (size < 0 || !text || put_bytes(file, text, (size_t)size) != (size_t)size) size = -1;
    if (text != small) free(text);
    return size;
}

void ledtwin_show(int descriptor, const void *bytes, size_t size) {
    put_bytes(descriptor == STDERR_FILENO ? stderr : stdout, bytes, size);
}

int ledtwin_show_format(const char *format, va_list arguments) { return put_format(stdout, format, arguments); }

void ledtwin_may_print(const char *call, size_t bytes, uint64_t baud) {
    if (baud) ledtwin_delay(ledtwin_range(call, 0, 0, ledtwin_scale(10 * (uint64_t)bytes, LEDTWIN_S, baud)));
}

int ledtwin_has_driven(void) {
    for (int index = 0; index < client.net_count; index++)
        if (client.nets[index].level != UNKNOWN) return 1;
    return client.pulsing_nets != 0;
}

static void charge_output(const FILE *file, size_t bytes) {
    int is_running = client.connected && !core.exiting && !client.in_exit && !client.in_hardware;
    if (!bytes || !is_running) return;
    if (file != stdout && file != stderr)
        core.widths.blocks += BLOCKS_A_LETTER * bytes;
    else if (ledtwin_platform.printed)
        ledtwin_platform.printed(bytes);
    else /* nothing is known of the target's console */
        ledtwin_may_take(ledtwin_scale(10 * (uint64_t)bytes, LEDTWIN_S, USUAL_BAUD));
}

static size_t print_bytes(FILE *file, const void *bytes, size_t size) {
    size_t done = put_bytes(file, bytes, size);
    charge_output(file, done);
    return done;
}

static int print_format(FILE *file, const char *format, va_list arguments) {
    int size = put_format(file, format, arguments);
    if (size > 0) charge_output(file, (size_t)size);
    return size;
}

static int print_letter(FILE *file, int letter) {
    unsigned char byte = (unsigned char)letter;
    return print_bytes(file, &byte, 1) ? byte : EOF;
}

/* Weak, since firmware often has its own fputc or printf. Each goes by another name here, to clash with no header's. */
#define LIBC(type, name, parameters) \
    type ledtwin_libc_##name parameters __asm__(LEDTWIN_TEXT(__USER_LABEL_PREFIX__) #name) \
        __attribute__((weak, used, visibility("default"))); \
    type ledtwin_libc_##name parameters

#define PRINT_ARGUMENTS(file) \
    va_list arguments; \
    va_start(arguments, format); \
    int size = print_format(file, format, arguments); \
    va_end(arguments); \
    return size

LIBC(int, printf, (const char *format, ...)) { PRINT_ARGUMENTS(stdout); }
LIBC(int, fprintf, (FILE *file, const char *format, ...)) { PRINT_ARGUMENTS(file); }
LIBC(int, vprintf, (const char *format, va_list list)) { return print_format(stdout, format, list); }
LIBC(int, vfprintf, (FILE *file, const char *format, va_list list)) { return print_format(file, format, list); }
LIBC(int, putchar, (int letter)) { return print_letter(stdout, letter); }
LIBC(int, putc, (int letter, FILE *file)) { return print_letter(file, letter); }
LIBC(int, fputc, (int letter, FILE *file)) { return print_letter(file, letter); }

LIBC(int, fputs, (const char *text, FILE *file)) { return print_bytes(file, text, strlen(text)) == strlen(text) ? 1 : EOF; }

LIBC(int, puts, (const char *text)) {
    size_t size = strlen(text), done = put_bytes(stdout, text, size);
    done += put_bytes(stdout, "\n", 1);
    charge_output(stdout, done);
    return done > size ? 1 : EOF;
}

LIBC(size_t, fwrite, (const void *items, size_t size, size_t count, FILE *file)) {
    return size ? print_bytes(file, items, size * count) / size : 0;
}

/* What _FORTIFY_SOURCE turns them into. */
#define UNUSED_LEVEL int level __attribute__((unused))
LIBC(int, __printf_chk, (UNUSED_LEVEL, const char *format, ...)) { PRINT_ARGUMENTS(stdout); }
LIBC(int, __fprintf_chk, (FILE *file, UNUSED_LEVEL, const char *format, ...)) { PRINT_ARGUMENTS(file); }
LIBC(int, __vprintf_chk, (UNUSED_LEVEL, const char *format, va_list list)) { return print_format(stdout, format, list); }

LIBC(int, __vfprintf_chk, (FILE *file, UNUSED_LEVEL, const char *format, va_list list)) {
    return print_format(file, format, list);
}
