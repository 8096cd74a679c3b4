/* Lines to `ledtwin exec`, beside the frames. clients/hosts/journal.py lists them. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "client/wire.h"

enum { REQUEST = 0xFB };

char *ledtwin_request(const char *format, ...) {
    char *line = (char *)port.out, *answer = (char *)port.reply;
    size_t size = 0;
    va_list arguments;
    if (!ledtwin_owns_board()) ledtwin_fail("a forked process used the board; virtual time holds for one only");
    va_start(arguments, format);
    vsnprintf(line + 1, PATH_SIZE + 1024, format, arguments);
    va_end(arguments);
    port.out[0] = REQUEST;
    for (char *at = line; (at = strchr(at, '\n'));) *at = ' ';
    port.out_size = strlen(line);
    port.out[port.out_size++] = '\n';
    ledtwin_transmit();
    /* The line end of the last frame may be unread, so an answer has its own mark. */
    for (int byte, begun = 0; (byte = ledtwin_next_byte(ledtwin_wall_ms() + RETRY_MS)) != '\n' || !begun;) {
        if (begun && byte >= 0 && size < sizeof port.reply - 1) answer[size++] = (char)byte;
        begun |= byte == REQUEST;
    }
    answer[size] = 0;
    if (answer[0] == '!') ledtwin_fail("%s", answer + 1);
    return answer;
}

uint64_t ledtwin_next_number(char **text) { return strtoull(*text, text, 10); }

#define MIX(hash, word) (((hash) ^ (hash) >> 29 ^ (word)) * UINT64_C(0x9E3779B97F4A7C15) + 1)

/* It may be given the whole of a program's data, of which a sanitizer guards parts. Four sums run side by side. */
__attribute__((no_sanitize_address)) uint64_t ledtwin_hash(uint64_t hash, const void *from, const void *to) {
    typedef uint64_t word __attribute__((aligned(1), may_alias));
    const unsigned char *at = from, *end = to;
    uint64_t second = 0, third = 0, fourth = 0;
    for (; end - at >= 32; at += 32) {
        const word *words = (const word *)at;
        hash = MIX(hash, words[0]);
        second = MIX(second, words[1]);
        third = MIX(third, words[2]);
        fourth = MIX(fourth, words[3]);
    }
    for (; at < end; at++) hash = MIX(hash, *at);
    hash = MIX(hash, second);
    hash = MIX(hash, third);
    return MIX(hash, fourth);
}

/* Once its part of the table is full, a hash that is not there is always new. */
int ledtwin_is_new(uint64_t hash) {
    hash |= 1;
    for (size_t tries = 0; tries < 64; tries++) {
        uint64_t *known = &client.known_hashes[((hash >> 32) + tries) % KNOWN_HASHES];
        if (*known == hash) return 0;
        if (*known) continue;
        *known = hash;
        break;
    }
    return 1;
}

int ledtwin_tell(const char *verb, const char *text) {
    if (!ledtwin_is_new(ledtwin_hash((uint64_t)*verb, text, text + strlen(text)))) return 1;
    if (under_exec()) ledtwin_request("%s %llu %s", verb, (unsigned long long)client.now, text);
    return under_exec();
}
