/* Lines to `ledtwin exec`, beside the frames. clients/hosts/journal.py lists them. */

enum { REQUEST = 0xFB };

/* Each takes the journal's edges to the board first. The answer lasts until the next. */
static char *request(const char *format, ...) {
    static char answer[2048];
    char *line = (char *)port.out;
    size_t size = 0;
    va_list arguments;
    refuse_fork();
    va_start(arguments, format);
    vsnprintf(line + 1, PATH_SIZE + 1024, format, arguments);
    va_end(arguments);
    port.out[0] = REQUEST;
    for (char *at = line; (at = strchr(at, '\n'));) *at = ' ';
    port.out_size = strlen(line);
    port.out[port.out_size++] = '\n';
    transmit();
    /* The line end of the last frame may be unread, so an answer has its own mark. */
    for (int byte, begun = 0; (byte = next_byte(wall_ms() + RETRY_MS)) != '\n' || !begun;) {
        if (begun && byte >= 0 && size < sizeof answer - 1) answer[size++] = (char)byte;
        begun |= byte == REQUEST;
    }
    answer[size] = 0;
    if (answer[0] == '!') ledtwin_fail("%s", answer + 1);
    return answer;
}

static uint64_t next_number(char **text) { return strtoull(*text, text, 10); }

/* It may be given the whole of a program's data, of which a sanitizer guards parts. */
#if defined(__GNUC__) && !defined(__clang__)
__attribute__((optimize("O2")))
#endif
__attribute__((no_sanitize_address)) LEDTWIN_UNWATCHED uint64_t ledtwin_core_hash(uint64_t hash, const void *from,
                                                                                 const void *to) {
    typedef uint64_t word __attribute__((aligned(1), may_alias));
    const unsigned char *at = (const unsigned char *)from, *end = (const unsigned char *)to;
    while (at < end) {
        int whole = end - at >= 8;
        hash = (hash ^ hash >> 29 ^ (whole ? *(const word *)at : *at)) * UINT64_C(0x9E3779B97F4A7C15) + 1;
        at += whole ? 8 : 1;
    }
    return hash;
}

static uint64_t known_hashes[1024];

/* Once the table is full, all that are not in it are new. */
int ledtwin_core_is_new(uint64_t hash) {
    const size_t room = sizeof known_hashes / sizeof *known_hashes;
    hash |= 1;
    for (size_t tries = 0; tries < room; tries++) {
        uint64_t *known = &known_hashes[((hash >> 32) + tries) % room];
        if (*known == hash) return 0;
        if (*known) continue;
        *known = hash;
        break;
    }
    return 1;
}

int ledtwin_core_tell(const char *verb, const char *text) {
    if (!host.connected) ledtwin_connect(NULL, NULL);
    if (!ledtwin_core_is_new(ledtwin_core_hash((uint64_t)*verb, text, text + strlen(text)))) return 1;
    if (under_exec()) request("%s %llu %s", verb, (unsigned long long)host.now, text);
    return under_exec();
}
