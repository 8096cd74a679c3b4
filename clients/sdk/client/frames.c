/* Requests and replies, as docs/protocol.md describes them. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "client/senses.h"
#include "client/wire.h"

enum { START = 0xF8, END = 0xF9, ESCAPE = 0xFA };
enum { FAILED_EXPECTATION = 2, DAMAGED = 4 }; /* causes of a refusal */
enum { MOST_DAMAGE = 20 };

static void make_crc_table(void) {
    for (uint32_t i = 0; i < 256; i++) {
        uint32_t crc = i;
        for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320u : 0);
        port.crc_table[i] = crc;
    }
}

void ledtwin_put_number(uint64_t number, int size) {
    unsigned char *out = port.out + port.out_size;
    uint32_t crc = port.crc;
    for (; size; size--, number >>= 8) {
        unsigned char byte = (unsigned char)number;
        crc = crc >> 8 ^ port.crc_table[(crc ^ byte) & 0xFF];
        if (byte == '\n' || byte == '\r' || (byte >= START && byte <= ESCAPE)) {
            *out++ = ESCAPE;
            byte ^= 0x20;
        }
        *out++ = byte;
    }
    port.out_size = (size_t)(out - port.out);
    port.crc = crc;
}

void ledtwin_put_text(const char *text, size_t size) {
    if (size > 255) ledtwin_fail("%.40s... is too long for a name or a value", text);
    ledtwin_put_number(size, 2);
    while (size--) ledtwin_put_number((unsigned char)*text++, 1);
}

void ledtwin_put_name(const char *name) { ledtwin_put_text(name, strlen(name)); }

void ledtwin_begin_frame(int kind) {
    if (!ledtwin_owns_board()) ledtwin_fail("a forked process used the board; virtual time holds for one only");
    if (port.must_greet) ledtwin_greet();
    if (kind != READ) ledtwin_forget_quiet();
    port.out[0] = START;
    port.out_size = 1;
    port.crc = 0xFFFFFFFFu;
    ledtwin_put_number(1, 1);
    ledtwin_put_number((uint64_t)kind, 1);
    ledtwin_put_number(port.request + 1, 4);
}

uint64_t ledtwin_take_number(size_t size) {
    uint64_t number = 0;
    if (port.reply_size - port.reply_at < size) ledtwin_fail("%s: a reply was too short", port.address);
    for (size_t i = 0; i < size; i++) number |= (uint64_t)port.reply[port.reply_at++] << 8 * i;
    return number;
}

void ledtwin_take_text(size_t length, char *text, size_t size) {
    size_t kept = length < size ? length : size - 1;
    for (size_t i = 0; i < kept; i++) text[i] = (char)ledtwin_take_number(1);
    text[kept] = 0;
}

static int reply_is_whole(void) {
    uint32_t crc = 0xFFFFFFFFu;
    for (size_t i = 0; i < port.reply_size; i++) crc = crc >> 8 ^ port.crc_table[(crc ^ port.reply[i]) & 0xFF];
    /* Any content followed by its own CRC leaves this. */
    return port.reply_size >= 10 && ~crc == 0x2144DF1Cu && port.reply[0] == 1;
}

/* 1 with a frame in `port.reply`, 0 for a damaged one, and -1 at the deadline. */
static int next_frame(int64_t deadline) {
    for (int byte; (byte = ledtwin_next_byte(deadline)) >= 0;) {
        if (byte == START) {
            port.in_frame = 1;
            port.escaped = 0;
            port.reply_size = port.reply_at = 0;
        } else if (port.in_frame && (byte == END || byte == '\n')) {
            port.in_frame = 0;
            if (byte != END || !reply_is_whole()) return 0;
            port.reply_size -= 4;
            return 1;
        } else if (port.in_frame && byte == ESCAPE) {
            port.escaped = 0x20;
        } else if (port.in_frame && port.reply_size < sizeof port.reply) {
            port.reply[port.reply_size++] = (unsigned char)(byte ^ port.escaped);
            port.escaped = 0;
        }
    }
    return -1;
}

/* The kind of the reply. Sending a request again is safe: it never runs twice. */
static int await_reply(void) {
    int retries = 0, damage = 0;
    int64_t deadline = ledtwin_wall_ms() + RETRY_MS;
    for (;;) {
        int got = next_frame(deadline);
        if (got > 0) {
            int kind = (int)(ledtwin_take_number(2) >> 8);
            uint64_t request = ledtwin_take_number(4);
            int damaged = kind == REFUSAL && port.reply[port.reply_at] == DAMAGED;
            if (kind == WORKING && port.greeted) {
                retries = 0;
                deadline = ledtwin_wall_ms() + RETRY_MS;
            }
            if (kind < DONE || kind == WORKING || kind == NOTICE) continue;
            if (!damaged && request == port.request) return kind;
            if (!damaged) continue;
        }
        if (got < 0 && under_exec()) { /* its socket loses nothing */
            deadline = ledtwin_wall_ms() + RETRY_MS;
            continue;
        }
        if (got < 0)
            ledtwin_count_silence(&retries);
        else if (!port.greeted) /* what an earlier client left */
            continue;
        else if (++damage > MOST_DAMAGE)
            ledtwin_fail("%s: frames keep arriving damaged", port.address);
        ledtwin_transmit();
        deadline = ledtwin_wall_ms() + RETRY_MS;
    }
}

static void fail_expectation(const char *message) {
    if (under_exec()) return; /* which has seen it, and will report it with the rest */
    dprintf(STDERR_FILENO, "ledtwin: failed: %s\n", message);
    ledtwin_end_program(1);
}

int ledtwin_exchange(int wanted) {
    char message[sizeof client.journal->fatal];
    ledtwin_put_number(~port.crc, 4);
    port.out[port.out_size++] = END;
    port.out[port.out_size++] = '\n';
    port.request++;
    port.in_step = 0;
    ledtwin_transmit();
    int kind = await_reply();
    if (kind == REFUSAL) {
        uint64_t cause = ledtwin_take_number(1);
        ledtwin_take_text((size_t)ledtwin_take_number(4), message, sizeof message);
        if (cause == FAILED_EXPECTATION)
            fail_expectation(message);
        else if (!port.may_refuse)
            ledtwin_fail("%s", message);
    } else if (kind != wanted && kind != DONE) {
        ledtwin_fail("%s: a reply was not a ledtwin daemon's", port.address);
    }
    port.in_step = 1;
    return kind;
}

void ledtwin_greet(void) {
    uint64_t nonce = 0;
    int source = open("/dev/urandom", O_RDONLY | O_CLOEXEC);
    if (source < 0 || read(source, &nonce, sizeof nonce) < 0) nonce = (uint64_t)getpid() << 32;
    if (source >= 0) close(source);
    nonce ^= (uintptr_t)&nonce; /* no clock, since a HAL may have made them virtual */
    port.must_greet = 0;
    port.request = (uint32_t)(nonce % (1u << 30)) + 1;
    make_crc_table();
    ledtwin_begin_frame(HELLO);
    ledtwin_put_number(nonce, 8);
    ledtwin_exchange(WELCOME);
    port.in_step = 0;
    if (ledtwin_take_number(8) != nonce) ledtwin_fail("%s: the greeting's answer was not a ledtwin daemon's", port.address);
    if (ledtwin_take_number(1))
        ledtwin_fail("%s follows the wall clock, which would stretch pulses; serve it with --clock virtual",
                     port.address);
    port.greeted = port.in_step = 1;
}

int ledtwin_ask(const char *name) {
    ledtwin_begin_frame(READ);
    ledtwin_put_number(1, 2);
    ledtwin_put_name(name);
    ledtwin_exchange(VALUES);
    ledtwin_take_number(2);
    return (int)ledtwin_take_number(1);
}
