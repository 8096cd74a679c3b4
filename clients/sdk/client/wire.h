/* What goes through the port: the frames of docs/protocol.md, and under `ledtwin exec` also requests. */
#ifndef LEDTWIN_CLIENT_WIRE_H
#define LEDTWIN_CLIENT_WIRE_H

#include "client/client.h"

enum { PATH_SIZE = 4096 };
enum {
    HELLO = 0x01, SET = 0x10, WAIT_FOR = 0x13, PWM = 0x15, EDGES = 0x17, FAULT = 0x1B, REPAIR = 0x1C, MARK = 0x1D,
    READ = 0x20, EXPECT = 0x21, CLAIM = 0x22, EXPECT_CLEAN = 0x23, ALLOW = 0x24,
    DONE = 0x80, WELCOME = 0x81, VALUES = 0x82, WORKING = 0xC0, NOTICE = 0xC1, REFUSAL = 0xE0
};
enum { INTEGER, REAL, WORD, MEMBERS }; /* the tags of values */

extern struct ledtwin_port {
    int fd, is_socket, in_step, greeted, must_greet, may_refuse;
    char address[PATH_SIZE];
    uint32_t request, crc, crc_table[256];
    size_t out_size, in_size, in_at, reply_size, reply_at;
    int in_frame, escaped;
    unsigned char out[2 * (8 * BATCH + MOST_NETS * (NAME_SIZE + 2)) + 64], in[4096], reply[4096];
} ledtwin_port;

#define port ledtwin_port

/* ---- port.c ---- */

enum { RETRY_MS = 1000 };

void ledtwin_open_port(const char *address);
/* Send what is in `port.out`. */
void ledtwin_transmit(void);
/* The next byte, or -1 at this time of ledtwin_wall_ms(). */
int ledtwin_next_byte(int64_t deadline);
int64_t ledtwin_wall_ms(void);
/* Another RETRY_MS have passed in silence. After ten, it ends the program. */
void ledtwin_count_silence(int *retries);

/* ---- frames.c: begin a frame, put its fields, exchange it, and take those of the reply ---- */

void ledtwin_greet(void);
void ledtwin_begin_frame(int kind);
void ledtwin_put_number(uint64_t number, int size);
void ledtwin_put_text(const char *text, size_t size);
void ledtwin_put_name(const char *name);
/* Returns the reply's kind. */
int ledtwin_exchange(int wanted);
uint64_t ledtwin_take_number(size_t size);
void ledtwin_take_text(size_t length, char *text, size_t size);
/* A whole Read. Returns the value's tag, and leaves the value to be taken. */
int ledtwin_ask(const char *name);

/* ---- requests.c ---- */

/* Each takes the journal's edges to the board first. The answer lasts until the next. */
char *ledtwin_request(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Tell `ledtwin exec` a line, once. Returns 0 if the program runs on its own. */
int ledtwin_tell(const char *verb, const char *text);
uint64_t ledtwin_next_number(char **text);
uint64_t ledtwin_hash(uint64_t hash, const void *from, const void *to);
/* Whether this is the first time for the hash, on this board. */
int ledtwin_is_new(uint64_t hash);

#endif
